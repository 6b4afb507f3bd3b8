import { z } from 'zod';
import type { Step } from '../catalog/table-name.ts';
import { type Lake, readRecord } from '../lake/lake.ts';
import { type Run, runSchema } from '../lake/run.ts';
import { encodeJson } from '../storage/store.ts';
import type { Workspace } from '../workspace.ts';
import { failRun, lastAttempt } from './execute-step.ts';
import { OUTAGE, reportEndedOutage } from './outage.ts';
import { runPath } from './run-path.ts';
import { parseSignalPath, SIGNALS, sendSignal } from './signal.ts';
import { isLeased } from './step-lease.ts';

/** Six hours of the timer. A signal may rightly wait behind several long steps. */
const MOST_RESENDS = 72;

/**
 * Writes again each signal that no function is working on. Gives the pipelines for which the timer need
 * start no run: a function is working on one, or one of the timer's own is still on its way.
 */
export async function resendSignals(workspace: Workspace): Promise<Set<string>> {
  const { lake } = workspace;
  const busy = new Set<string>();
  for (const { path } of await lake.store.list(SIGNALS)) {
    const signal = parseSignalPath(path);
    if (!signal) continue;
    if (await isLeased(lake, signal)) {
      busy.add(signal.pipeline);
      continue;
    }
    const run = await readRecord(lake.store, path, runSchema);
    if (!run) continue;
    await reportEndedOutage(workspace, run.pipeline);
    if (!(await resend(workspace, run, signal.step))) await lake.store.delete(path);
    else if (run.trigger === 'timer') busy.add(run.pipeline);
  }
  return busy;
}

const countPath = (id: string, step: Step): string => runPath(id, `${step}.resent`);

/** How often the timer has written a step's signal again. */
export async function timesResent(lake: Lake, id: string, step: Step): Promise<number> {
  return (await readRecord(lake.store, countPath(id, step), z.number())) ?? 0;
}

/** False if the run has been ended instead. This limit is for a step that never starts, or never leaves an outage. */
async function resend(workspace: Workspace, run: Run, step: Step): Promise<boolean> {
  const { lake } = workspace;
  // Judged before this tick renews the heartbeat, and with that hides the outage.
  const last = await lastAttempt(workspace, run, step);
  const count = await timesResent(lake, run.id, step);
  if (count >= MOST_RESENDS) {
    const unheard = `No function took up the ${step} step, though its signal was sent ${count} more times. Check the function's log and its Event Grid subscription.`;
    const unfinished = `The ${step} step did not end in six hours. At last: ${last?.fault}`;
    const isOutage = last?.outageSince !== undefined;
    await failRun(
      workspace,
      run,
      step,
      isOutage
        ? { kind: 'failure', message: unfinished, identity: OUTAGE }
        : { kind: 'timeout', message: unheard },
    );
    return false;
  }
  await lake.store.put(countPath(run.id, step), encodeJson(count + 1));
  await sendSignal(lake, run, step);
  return true;
}
