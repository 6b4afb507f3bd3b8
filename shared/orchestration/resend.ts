import { z } from 'zod';
import type { Step } from '../catalog/table-name.ts';
import { readRecord } from '../lake/lake.ts';
import { type Run, runSchema } from '../lake/run.ts';
import { encodeJson } from '../storage/store.ts';
import type { Workspace } from '../workspace.ts';
import { attemptStatus, readAttempt } from './attempts.ts';
import { giveUp, settingsOf } from './execute-step.ts';
import { runPath } from './run-path.ts';
import { recordStep } from './run-records.ts';
import { parseSignalPath, SIGNALS, sendSignal } from './signal.ts';

/** Six hours of the timer. A signal may rightly wait behind several long steps. */
const MOST_RESENDS = 72;

/** Writes again each signal that no function is working on, and gives the pipelines of the others. */
export async function resendSignals(workspace: Workspace): Promise<Set<string>> {
  const { lake } = workspace;
  const busy = new Set<string>();
  for (const { path } of await lake.store.list(SIGNALS)) {
    const signal = parseSignalPath(path);
    if (!signal) continue;
    const mark = await readAttempt(lake, signal.id, signal.step);
    if (mark && attemptStatus(lake, mark, settingsOf(workspace, signal.pipeline)) === 'running') {
      busy.add(signal.pipeline);
      continue;
    }
    const run = await readRecord(lake.store, path, runSchema);
    if (run && !(await resend(workspace, run, signal.step))) await lake.store.delete(path);
  }
  return busy;
}

/** False if the run has been ended instead. Tries are counted by the function; this is for when it never starts. */
async function resend(workspace: Workspace, run: Run, step: Step): Promise<boolean> {
  const { lake } = workspace;
  const path = runPath(run.id, `${step}.resent`);
  const count = (await readRecord(lake.store, path, z.number())) ?? 0;
  if (count >= MOST_RESENDS) {
    const message = `No function took up the ${step} step, though its signal was sent ${count} more times. Check the function's log and its Event Grid subscription.`;
    await recordStep(lake, step, await giveUp(workspace, run, step, { kind: 'timeout', message }));
    return false;
  }
  await lake.store.put(path, encodeJson(count + 1));
  await sendSignal(lake, run, step);
  return true;
}
