import { MINUTE_MS } from '../base/clock.ts';
import { readFailure, recordFailure } from '../lake/failures.ts';
import type { Lake } from '../lake/lake.ts';
import type { Run } from '../lake/run.ts';

const BACKOFF_MS = 60 * MINUTE_MS;

const subjectOf = (pipeline: string): string => `run.${pipeline}`;

/** A run has run out of time or tries. Its work is still due, so the timer would repeat it every five minutes. */
export function startBackoff(lake: Lake, { id, pipeline }: Run, message: string): Promise<void> {
  return recordFailure(lake, subjectOf(pipeline), { attempt: id, runId: id, message });
}

/** Only the timer respects the backoff. A new file or a person starts a run at any time. */
export async function isBackingOff(lake: Lake, pipeline: string): Promise<boolean> {
  const failure = await readFailure(lake, subjectOf(pipeline));
  return failure !== undefined && lake.clock().getTime() - Date.parse(failure.failedAt) < BACKOFF_MS;
}
