import { z } from 'zod';
import { MINUTE_MS } from '../base/clock.ts';
import type { PipelineSettings } from '../catalog/pipeline-settings.ts';
import type { Step } from '../catalog/table-name.ts';
import { type Lake, readRecord } from '../lake/lake.ts';
import { encodeJson } from '../storage/store.ts';
import { runPath } from './run-path.ts';

/** A step stops itself at its limit. One that is still silent this much later was stopped by the host. */
const HOST_MARGIN_MINUTES = 5;

const attemptSchema = z.object({
  /** When the step was last begun, in milliseconds since 1970. */
  startedAt: z.number(),
  /** Those that count against `retries`. One that met an outage does not. */
  tries: z.number(),
  /** What the last try threw. */
  fault: z.string().optional(),
  /** When the outage began that every try since has met. */
  outageSince: z.number().optional(),
});

/** What is known of a step that has begun. It is in the lake, because each try may be on another instance. */
export type Attempt = z.output<typeof attemptSchema>;

const pathOf = (id: string, step: Step): string => runPath(id, `${step}.started`);

export function readAttempt(lake: Lake, id: string, step: Step): Promise<Attempt | undefined> {
  return readRecord(lake.store, pathOf(id, step), attemptSchema);
}

export function writeAttempt(lake: Lake, id: string, step: Step, attempt: Attempt): Promise<void> {
  return lake.store.put(pathOf(id, step), encodeJson(attempt));
}

/** The record of a try that an outage ended, which is given back. */
export function afterOutage(attempt: Attempt, fault: string, outageSince: number): Attempt {
  return { ...attempt, tries: attempt.tries - 1, fault, outageSince };
}

/**
 * What became of a try that is no longer running, and left its step with no record. One that is `silent`
 * either died or could not reach storage to say what it threw.
 */
export function attemptStatus(
  lake: Lake,
  attempt: Attempt,
  { timeout_minutes }: Pick<PipelineSettings, 'timeout_minutes'>,
): 'outage' | 'threw' | 'silent' | 'killed' {
  if (attempt.fault !== undefined) return attempt.outageSince === undefined ? 'threw' : 'outage';
  const minutes = (lake.clock().getTime() - attempt.startedAt) / MINUTE_MS;
  return minutes < timeout_minutes + HOST_MARGIN_MINUTES ? 'silent' : 'killed';
}
