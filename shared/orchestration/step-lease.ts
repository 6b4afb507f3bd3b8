/**
 * Flex Consumption starts an instance for each waiting blob, and each would do all of its pipeline's due
 * work. A lease lets one do it. Its renewals also tell the timer a running step from one that has died.
 */
import type { Step } from '../catalog/table-name.ts';
import type { Lake } from '../lake/lake.ts';
import { isLeaseHeld, takeLease } from '../lake/lease.ts';

export interface PipelineStep {
  pipeline: string;
  step: Step;
}

const nameOf = ({ pipeline, step }: PipelineStep): string => `${pipeline}/${step}`;

/** Whether some function is working on this step now. */
export function isLeased(lake: Lake, subject: PipelineStep): Promise<boolean> {
  return isLeaseHeld(lake, nameOf(subject));
}

/** Does the work while it holds the step's lease. Gives nothing if another function holds that. */
export async function withStepLease<T>(
  lake: Lake,
  subject: PipelineStep,
  work: () => Promise<T>,
): Promise<T | undefined> {
  const release = await takeLease(lake, nameOf(subject));
  return release && work().finally(release);
}
