import type { Cell } from '../base/columns.ts';
import { literalRows } from '../base/quote.ts';
import { AUDIT_TABLE } from '../catalog/table-name.ts';
import { tableRoot } from '../lake/lake.ts';
import { isFailure, type Outcome, RELEASE } from '../lake/outcome.ts';
import { auditColumns } from '../lake/platform-columns.ts';
import type { Run } from '../lake/run.ts';
import type { Workspace } from '../workspace.ts';

/** Adds a row to the audit table for each table that a step wrote, checked or failed on. */
export async function audit(workspace: Workspace, run: Run, outcomes: Outcome[]): Promise<void> {
  const rows = outcomes.filter(isAudited).map((outcome) => rowOf(run, outcome, workspace.lake.clock()));
  if (rows.length === 0) return;
  const { lake } = workspace;
  const { engine } = await workspace.embedded();
  const { files } = await engine.write(
    { sql: literalRows(auditColumns, rows) },
    { root: tableRoot(AUDIT_TABLE) },
  );
  await lake.recordFormat();
  await lake
    .table(AUDIT_TABLE)
    .append({ columns: auditColumns, add: files, operation: 'WRITE', info: { runId: run.id } });
}

function isAudited({ table, status, isRepeat, checks = [], warnings = [] }: Outcome): boolean {
  if (status === 'failed' || status === 'refused') return !isRepeat;
  if (status === 'written' && table !== RELEASE) return true;
  // No rows changed, but checks were run, or a file was found to be a duplicate.
  return checks.length + warnings.length > 0;
}

function rowOf(run: Run, outcome: Outcome, now: Date): Cell[] {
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
