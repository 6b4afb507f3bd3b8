import { DAY_MS } from '../../base/clock.ts';
import { counted, grouped } from '../../base/wording.ts';
import type { Pipeline } from '../../catalog/project.ts';
import { layerOf } from '../../catalog/table-name.ts';
import type { Lake } from '../../lake/lake.ts';
import { readLedger } from '../../lake/ledger.ts';
import { type Outcome, RELEASE } from '../../lake/outcome.ts';
import { currentRelease } from '../../lake/releases.ts';
import type { Run } from '../../lake/run.ts';
import { dataIdentity, pinOf } from '../../lake/table-state.ts';
import type { Alert } from './alert.ts';

/**
 * A failure is one cause for as long as its message stays and nothing succeeds in between. Tables that
 * it holds back are no causes. A repeat counts, since the run that first met it may have crashed.
 */
export async function failureAlerts(lake: Lake, run: Run, outcomes: Outcome[]): Promise<Alert[]> {
  const alerts: Alert[] = [];
  for (const { step, table, message = '' } of outcomes.filter(({ status }) => status === 'failed')) {
    const isRelease = table === RELEASE;
    const lastSuccess = isRelease
      ? (await currentRelease(lake, run.pipeline))?.number
      : dataIdentity(pinOf(await lake.table(table).latest()));
    const title = `${run.pipeline}: ${isRelease ? 'the release' : table} failed`;
    alerts.push({
      kind: 'failure',
      cause: [table, message, lastSuccess],
      title,
      message,
      step,
      table,
      runId: run.id,
    });
  }
  return alerts;
}

/** The run that refuses a file is the only one to report it, and may crash first. So the ledger's last day counts too. */
export async function refusalAlerts(
  lake: Lake,
  pipeline: Pipeline,
  run: Run,
  outcomes: Outcome[],
): Promise<Alert[]> {
  const alerts: Alert[] = [];
  for (const { name, bronze: table } of pipeline.feeds) {
    const title = `${run.pipeline}: a file for ${name} was refused`;
    const add = (message: string, number?: number): unknown =>
      alerts.push({
        kind: 'refused_file',
        cause: [table, message, number],
        title,
        message,
        step: 'ingest',
        table,
        runId: run.id,
      });
    const reported = outcomes
      .filter((each) => each.table === table && each.status === 'refused')
      .map(({ message = '' }) => message);
    const recorded = new Set<string>();
    // Ingest has just read this table, or written it.
    const bronze = lake.table(table).lastSeen() ?? (await lake.table(table).latest());
    for (const { status, number, file, reason, recordedAt } of await readLedger(lake, bronze)) {
      if (status !== 'refused') continue;
      const message = `${file} was refused. ${reason}`;
      recorded.add(message);
      if (reported.includes(message) || lake.clock().getTime() - Date.parse(recordedAt) < DAY_MS)
        add(message, number);
    }
    for (const message of reported) if (!recorded.has(message)) add(message);
  }
  return alerts;
}

/** A large drop moves silver, gold and the views alike. Only a table whose inputs do not explain its move is a cause. */
export function rowCountAlerts(percent: number | null, run: Run, outcomes: Outcome[]): Alert[] {
  return outcomes.flatMap(({ step, table, status, version, inputs = {}, rowsBefore, rowsOut }): Alert[] => {
    // Bronze and models gain rows by design, and an empty table gives nothing to compare with.
    if (percent === null || status !== 'written' || !rowsBefore || rowsOut === undefined) return [];
    const change = rowsOut - rowsBefore;
    if (['bronze', 'models'].includes(layerOf(table)) || Math.abs(change) * 100 <= percent * rowsBefore)
      return [];
    const way = change > 0 ? 'rose' : 'fell';
    run.moved = { ...run.moved, [table]: way };
    if (Object.keys(inputs).some((input) => run.moved?.[input] === way)) return [];
    const title = `${run.pipeline}: the row count of ${table} ${way} by ${Number(((Math.abs(change) * 100) / rowsBefore).toFixed(2))}%`;
    const message = `${table} went from ${grouped(rowsBefore)} to ${counted(rowsOut, 'row')}. The limit is ${percent}%.`;
    return [{ kind: 'row_count', cause: [table, version], title, message, step, table, runId: run.id }];
  });
}
