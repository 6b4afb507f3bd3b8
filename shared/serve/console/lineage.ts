import { DefinitionError } from '../../base/errors.ts';
import { text } from '../../base/quote.ts';
import type { Pipeline } from '../../catalog/project.ts';
import type { TableOwner } from '../../catalog/table-owners.ts';
import type { Graph } from '../../compiler/graph.ts';
import { isLoaded, readLedger } from '../../lake/ledger.ts';
import { RELEASE } from '../../lake/outcome.ts';
import { rowCount, stateOf } from '../../lake/table-state.ts';
import { type PipelineStatus, pipelineStatus } from '../../reconciliation/status.ts';
import type { Workspace } from '../../workspace.ts';
import { auditRows } from './audit-rows.ts';
import { type Checks, checksSchema, type Lineage, type LineageTable } from './replies.ts';

/** How a pipeline stands, table by table, with the tables of other pipelines that it reads. */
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
  const rejectReasons = verdictsOn(reads, status);
  const tables = Array.from(reads, async ([table, inputs]): Promise<LineageTable> => {
    const owner = graph.owners.get(table);
    const snapshot = await workspace.lake.table(table).latest();
    const ledger = owner?.kind === 'bronze' ? await readLedger(workspace.lake, snapshot) : [];
    const hasLanded =
      owner?.kind === 'bronze' && landed.some((path) => path.split('/')[1] === owner.feed.name);
    const state = rejectReasons.get(table) ?? (hasLanded ? 'due' : snapshot ? 'current' : 'empty');
    return {
      table,
      pipeline: owner?.pipeline,
      description: owner && descriptionOf(owner),
      inputs,
      state: owner?.pipeline === pipeline.name ? state : undefined,
      rows: rowCount(snapshot?.files ?? []),
      quarantined: status.sources.find(({ silver }) => silver === table)?.rows.quarantined ?? 0,
      updatedAt:
        ledger.findLast(isLoaded)?.recordedAt ?? (snapshot && stateOf(snapshot).recipe?.runStartedAt),
      checks: checks.get(table) ?? [],
      columns: snapshot?.columns ?? graph.columnsOf(table) ?? [],
    };
  });
  return { ...sourceState, tables: await Promise.all(tables) };
}

/** A quarantine or history table is drawn as the table that it belongs with. */
function inputsByTable({ owners, pipelines }: Graph, pipeline: Pipeline): Map<string, string[]> {
  const inputs = new Map<string, string[]>();
  for (const { table, rows } of pipelines.find((each) => each.pipeline === pipeline)?.nodes ?? []) {
    const read = new Set(rows.tables.map((input) => owners.get(input)?.table ?? input));
    read.delete(table);
    for (const input of read) if (!inputs.has(input)) inputs.set(input, []);
    inputs.set(table, [...read]);
  }
  return inputs;
}

/** The tables that are not up to date. In `reads`, each comes after all that it reads. */
function verdictsOn(
  reads: Map<string, string[]>,
  { failing, due }: PipelineStatus,
): Map<string, LineageTable['state']> {
  const rejectReasons = new Map<string, LineageTable['state']>();
  const isStopped = (table: string): boolean =>
    ['failing', 'blocked'].includes(rejectReasons.get(table) ?? '');
  for (const [table, inputs] of reads) {
    if (failing.some(({ subject }) => subject === table)) rejectReasons.set(table, 'failing');
    else if (due.includes(table)) rejectReasons.set(table, 'due');
    else if (inputs.some(isStopped)) rejectReasons.set(table, 'blocked');
  }
  return rejectReasons;
}

function descriptionOf(owner: TableOwner): string | null | undefined {
  if (owner.kind === 'job') return owner.job.description;
  return (owner.kind === 'source' ? owner.version.source : owner.feed.newest).description;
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
