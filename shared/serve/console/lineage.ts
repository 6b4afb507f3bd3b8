import { DefinitionError } from '../../base/errors.ts';
import { text } from '../../base/quote.ts';
import type { Pipeline } from '../../catalog/project.ts';
import { type Graph, inputsOf } from '../../compiler/graph.ts';
import { isLoaded, readLedger } from '../../lake/ledger.ts';
import { RELEASE } from '../../lake/outcome.ts';
import { rowCount, stateOf } from '../../lake/table-state.ts';
import { type PipelineStatus, pipelineStatus } from '../../reconciliation/status.ts';
import type { Workspace } from '../../workspace.ts';
import { auditRows } from './audit-rows.ts';
import { type Checks, checksSchema, type Lineage, type LineageTable } from './replies.ts';
import { describedColumns, tableDescription } from './table-details.ts';

/** A pipeline's status, table by table, with the tables of other pipelines that it reads. */
export async function lineageOf(workspace: Workspace, pipeline: Pipeline): Promise<Lineage> {
  const status = await pipelineStatus(workspace, pipeline);
  const checks = await latestChecks(workspace, status);
  const { release, failing, refused, waiting, landed } = status;
  const sourceState = {
    release,
    releaseChecks: checks.get(RELEASE) ?? [],
    failing,
    refused,
    waiting,
    landed,
  };
  // An invalid definition is among the failures already.
  const graph = await workspace
    .graph(pipeline)
    .catch((error) => (error instanceof DefinitionError ? undefined : Promise.reject(error)));
  if (!graph) return { ...sourceState, tables: [] };

  const reads = inputsByTable(graph, pipeline);
  const states = statesOfStaleTables(reads, status);
  const tables = Array.from(reads, async ([table, inputs]): Promise<LineageTable> => {
    const owner = graph.owners.get(table);
    const snapshot = await workspace.lake.table(table).latest();
    const ledger = owner?.kind === 'bronze' ? await readLedger(workspace.lake, snapshot) : [];
    const hasLanded =
      owner?.kind === 'bronze' && landed.some((path) => path.split('/')[1] === owner.feed.name);
    const state = states.get(table) ?? (hasLanded ? 'due' : snapshot ? 'current' : 'empty');
    return {
      table,
      pipeline: owner?.pipeline,
      description: owner && tableDescription(owner),
      inputs,
      checkInputs: owner?.pipeline === pipeline.name ? checkInputsOf(graph, table) : [],
      isSource: owner?.kind === 'source',
      state: owner?.pipeline === pipeline.name ? state : undefined,
      rows: rowCount(snapshot?.files ?? []),
      quarantined: status.sources.find(({ silver }) => silver === table)?.rows.quarantined ?? 0,
      updatedAt:
        ledger.findLast(isLoaded)?.recordedAt ?? (snapshot && stateOf(snapshot).recipe?.runStartedAt),
      checks: checks.get(table) ?? [],
      columns: describedColumns(graph, table, snapshot?.columns ?? graph.columnsOf(table) ?? []),
    };
  });
  return { ...sourceState, tables: await Promise.all(tables) };
}

/** A quarantine or history table is drawn as the table that it belongs with. */
function inputsByTable({ owners, pipelines }: Graph, pipeline: Pipeline): Map<string, string[]> {
  const inputs = new Map<string, string[]>();
  for (const { table, rows, checks } of pipelines.find((each) => each.pipeline === pipeline)?.nodes ?? []) {
    const read = new Set(rows.tables.map((input) => owners.get(input)?.table ?? input));
    read.delete(table);
    for (const input of [...read, ...checks.tables.map((each) => owners.get(each)?.table ?? each)])
      if (!inputs.has(input)) inputs.set(input, []);
    inputs.set(table, [...read]);
  }
  return inputs;
}

/** A source's rows come from its bronze table; whatever else it reads, a check does. */
function checkInputsOf({ owners, pipelines }: Graph, table: string): string[] {
  const node = pipelines.flatMap(({ nodes }) => nodes).find((each) => each.table === table);
  if (!node) return [];
  const mainOf = (input: string): string => owners.get(input)?.table ?? input;
  const forRows = [table, ...(node.kind === 'source' ? [node.feed.bronze] : node.rows.tables.map(mainOf))];
  return [...new Set(inputsOf(node).map(mainOf))].filter((input) => !forRows.includes(input));
}

/** The tables that are not up to date. In `reads`, each comes after all that it reads. */
function statesOfStaleTables(
  reads: Map<string, string[]>,
  { failing, due }: PipelineStatus,
): Map<string, LineageTable['state']> {
  const states = new Map<string, LineageTable['state']>();
  const isStopped = (table: string): boolean => ['failing', 'blocked'].includes(states.get(table) ?? '');
  for (const [table, inputs] of reads) {
    if (failing.some(({ subject }) => subject === table)) states.set(table, 'failing');
    else if (due.includes(table)) states.set(table, 'due');
    else if (inputs.some(isStopped)) states.set(table, 'blocked');
  }
  return states;
}

/** The results of the last time that each table, and the release, was built or checked. */
async function latestChecks(
  workspace: Workspace,
  { pipeline, failing }: PipelineStatus,
): Promise<Map<string, Checks>> {
  // Undoing the cause of a failure leaves nothing to run, so the audit's last word may be a failure that is over.
  const stillFailing = ['', ...failing.map(({ subject }) => subject)].map(text);
  const rows = await auditRows(
    workspace,
    `SELECT table_name, max_by(coalesce(check_results, '[]'), run_id) AS checks
    FROM audit
    WHERE pipeline = ${text(pipeline)}
      AND (check_results IS NOT NULL OR status = 'succeeded')
      AND (status <> 'failed' OR table_name IN (${stillFailing}))
    GROUP BY table_name`,
  );
  return new Map(
    rows.map((row) => [row.table_name ?? '', checksSchema.parse(JSON.parse(row.checks ?? '[]'))]),
  );
}
