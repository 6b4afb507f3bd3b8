import { MINUTE_MS } from '../base/clock.ts';
import type { Step } from '../catalog/table-name.ts';
import { alertFault } from '../monitoring/report-fault.ts';
import type { Workspace } from '../workspace.ts';
import { LONG_OUTAGE_MS, lastTick } from './heartbeat.ts';

/** The identity of the fault, for alerts. */
export const OUTAGE = 'outage';

/** One alert until the pipeline's next release, whichever run, step or tick meets the outage. */
export async function alertOutage(
  workspace: Workspace,
  name: string,
  fault: { message: string; step?: Step; runId?: string },
): Promise<void> {
  const pipeline = workspace.project.pipelines.find((each) => each.name === name);
  if (pipeline) await alertFault(workspace, pipeline, { ...fault, kind: 'failure', identity: OUTAGE });
}

/**
 * For a pipeline whose work is waiting: whether a long outage has just ended, which is then alerted.
 * Nothing can be recorded while storage is away, so the only trace is the age of the timer's heartbeat.
 */
export async function reportEndedOutage(workspace: Workspace, pipeline: string): Promise<boolean> {
  const now = workspace.lake.clock().getTime();
  const since = await lastTick(workspace.lake);
  if (since === undefined || now - since < LONG_OUTAGE_MS) return false;
  const minutes = Math.floor((now - since) / MINUTE_MS);
  const message =
    `The timer finished no tick for ${minutes} minutes, from ${new Date(since).toISOString()}: storage was ` +
    'away, or the app was stopped. The work that waited is being resumed.';
  await alertOutage(workspace, pipeline, { message });
  return true;
}
