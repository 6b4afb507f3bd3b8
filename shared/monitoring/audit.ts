import type { Cell } from '../base/columns.ts';
import { literalRows } from '../base/quote.ts';
import { AUDIT_TABLE, layerOf, stepOf } from '../catalog/table-name.ts';
import { tableOwners } from '../catalog/table-owners.ts';
import type { DataFile } from '../delta/data-file.ts';
import { tableRoot } from '../lake/lake.ts';
import { isFailure, type Outcome, RELEASE } from '../lake/outcome.ts';
import { auditColumns } from '../lake/platform-columns.ts';
import { type Run, stepsOf } from '../lake/run.ts';
import type { Workspace } from '../workspace.ts';
import { type AuditEntry, withUnauditedCommits } from './audit-recovery.ts';
import { finishAudit, startAudit, type WriteRows } from './background-audit.ts';

/**
 * Adds a row to the audit table for each table that a step wrote, checked or failed on. At the end of a run
 * that has added any, each of its other tables gets one too. A run with nothing to do writes nothing.
 */
export async function audit(
  workspace: Workspace,
  run: Run,
  outcomes: Outcome[],
  { endsRun = false, inBackground = false } = {},
): Promise<void> {
  if (!endsRun && !outcomes.some(isNews)) return;
  const commit = (write: WriteRows): Promise<void> => commitRows(workspace, run, outcomes, endsRun, write);
  const writeNow: WriteRows = async (sql, root) =>
    (await (await workspace.embedded()).engine.write({ sql }, { root })).files;
  try {
    await finishAudit(run);
  } catch (error) {
    // An earlier step's fault must not cost this one its rows.
    await commit(writeNow).catch(() => {});
    throw error;
  }
  await (inBackground ? startAudit(workspace, run, commit) : commit(writeNow));
}

async function commitRows(
  workspace: Workspace,
  run: Run,
  outcomes: Outcome[],
  endsRun: boolean,
  write: WriteRows,
): Promise<void> {
  const { lake } = workspace;
  const news = outcomes.filter(isNews);
  const audited = [...(run.audited ?? []), ...news.map(({ table }) => table)];
  const tables = endsRun ? tablesOfRun(workspace, run, outcomes) : [];
  const others = audited.length > 0 ? tables.filter((table) => !audited.includes(table)) : [];
  const own = [...news, ...others.map((table) => outcomeWithoutWork(run, table, outcomes))];
  if (own.length + tables.length === 0) return;

  const now = lake.clock();
  let written: { sql: string; files: DataFile[] } | undefined;
  await lake.table(AUDIT_TABLE).append(async (base) => {
    const { entries, properties } = await withUnauditedCommits(lake, base, { run, own, tables });
    if (entries.length === 0) return undefined;
    const sql = literalRows(
      auditColumns,
      entries.map((entry) => rowOf(entry, now)),
    );
    if (written?.sql !== sql) written = { sql, files: await write(sql, tableRoot(AUDIT_TABLE)) };
    await lake.recordFormat();
    return {
      columns: auditColumns,
      add: written.files,
      properties,
      operation: 'WRITE',
      info: { runId: run.id },
    };
  });
  if (audited.length > 0) run.audited = [...new Set([...audited, ...others])];
}

function isNews({ table, status, isRepeat, checks = [], warnings = [] }: Outcome): boolean {
  if (status === 'failed' || status === 'refused') return !isRepeat;
  if (status === 'written' && table !== RELEASE) return true;
  // No rows changed, but checks were run, or a file was found to be a duplicate.
  return checks.length + warnings.length > 0;
}

/** The tables that a run was to bring up to date. */
function tablesOfRun({ project }: Workspace, run: Run, outcomes: Outcome[]): string[] {
  const met = new Set([
    ...Object.keys(run.pins),
    ...Object.keys(run.stopped),
    ...outcomes.map(({ table }) => table),
  ]);
  return [...tableOwners(project)]
    .filter(([table, { pipeline }]) => pipeline === run.pipeline && stepsOf(run).includes(stepOf(table)))
    .filter(([table]) => met.has(table) || met.has(RELEASE))
    .map(([table]) => table);
}

/** Why a table needed no work, or got none. A view that was not looked at shares the fate of the release. */
function outcomeWithoutWork(run: Run, table: string, outcomes: Outcome[]): Outcome {
  const step = stepOf(table);
  const version = run.pins[table]?.version;
  const known = outcomes.find((outcome) => outcome.table === table);
  if (known) return { version, ...known };
  const isCompanion = layerOf(table) === 'quarantine';
  const release = step === 'publish' ? outcomes.find((outcome) => outcome.table === RELEASE) : undefined;
  const stop = isCompanion && run.stopped[table] === 'failed' ? 'blocked' : run.stopped[table];
  const status = release ? (isFailure(release) ? 'blocked' : release.status) : stop;
  if (!status || status === 'written' || status === 'unchanged')
    return { step, table, status: 'unchanged', version };
  const failed = Object.keys(run.stopped).filter(
    (each) => run.stopped[each] === 'failed' && layerOf(each) !== 'quarantine',
  );
  const message =
    status === 'failed' ? undefined : (release?.message ?? `held back: ${failed.join(', ')} failed`);
  return { step, table, status, message };
}

function rowOf({ run, outcome }: AuditEntry, now: Date): Cell[] {
  const json = (value: object | undefined): string | undefined =>
    Object.keys(value ?? {}).length > 0 ? JSON.stringify(value) : undefined;
  const values: Record<string, string | number | undefined> = {
    run_id: run.id,
    pipeline: run.pipeline,
    step: outcome.step,
    table_name: outcome.table,
    status: outcome.status === 'written' ? 'succeeded' : outcome.status,
    table_version: outcome.version,
    input_versions: json(outcome.inputs),
    rows_in: outcome.rowsIn,
    rows_out: outcome.rowsOut,
    rows_quarantined: outcome.quarantined ?? 0,
    values_rounded: outcome.rounded ?? 0,
    schema_mismatch_count: outcome.schemaMismatches ?? 0,
    check_results: json(outcome.checks),
    warnings: json(outcome.warnings),
    error: isFailure(outcome) ? outcome.message : undefined,
    as_of_date: run.asOf,
    started_at: outcome.startedAt ?? now.toISOString(),
    duration_ms: outcome.milliseconds,
    memory_mb: outcome.memoryMb,
  };
  return auditColumns.map(({ name }) => values[name]?.toString() ?? null);
}
