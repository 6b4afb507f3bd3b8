import type { Cell } from '../../base/columns.ts';
import { steps } from '../../catalog/table-name.ts';
import { outcomeSchema, statusOf } from '../../lake/outcome.ts';
import { startOfRun } from '../../lake/run.ts';
import { RUNS } from '../../orchestration/run-path.ts';
import { readRunStatus } from '../../orchestration/run-records.ts';
import type { Workspace } from '../../workspace.ts';
import { auditRows } from './audit-rows.ts';
import type { RunReport } from './replies.ts';

/** The latest runs of every pipeline, newest first. Those of `millrace run` have no record, and come from the audit. */
export async function recentRuns(workspace: Workspace, limit: number): Promise<RunReport[]> {
  const { lake } = workspace;
  const audited = await auditRows(
    workspace,
    `SELECT * FROM audit
    WHERE run_id IN (SELECT DISTINCT run_id FROM audit ORDER BY run_id DESC NULLS LAST LIMIT ${limit})
    ORDER BY started_at NULLS LAST, table_name NULLS LAST`,
  );
  const paths = (await lake.store.list(RUNS)).map(({ path }) => path);
  const recorded = new Set(paths.flatMap((path) => /([^/]+)\/run\.json$/.exec(path)?.[1] ?? []));
  const ids = [...new Set([...recorded, ...audited.flatMap(({ run_id }) => run_id ?? [])])]
    .filter((id) => !Number.isNaN(startOfRun(id)))
    .sort()
    .reverse()
    .slice(0, limit);
  return Promise.all(ids.map((id) => (recorded.has(id) ? readRunStatus(lake, id) : fromAudit(id, audited))));
}

function fromAudit(id: string, audited: Record<string, Cell>[]): RunReport {
  const rows = audited.filter(({ run_id }) => run_id === id);
  const number = (cell: Cell | undefined): number | undefined => (cell ? Number(cell) : undefined);
  const outcomes = rows.map((row) => ({
    step: row.step,
    table: row.table_name ?? '',
    status: outcomeSchema.shape.status.parse(row.status === 'succeeded' ? 'written' : row.status),
    message: row.error,
    rowsOut: number(row.rows_out),
    quarantined: number(row.rows_quarantined),
    startedAt: row.started_at,
    milliseconds: number(row.duration_ms),
    warnings: JSON.parse(row.warnings ?? '[]') as string[],
  }));
  return {
    id,
    pipeline: rows[0]?.pipeline ?? '',
    status: statusOf(outcomes),
    startedAt: new Date(startOfRun(id)).toISOString(),
    steps: steps.flatMap((step) => {
      const tables = outcomes.filter((outcome) => outcome.step === step);
      return tables.length > 0 ? { step, status: statusOf(tables), tables } : [];
    }),
  };
}
