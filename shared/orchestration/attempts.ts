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
  tries: z.number(),
  /** What that try threw. The timer need not wait for it then. */
  fault: z.string().optional(),
});

/** What is known of a step that has begun. It is in the lake, because each try may be on another instance. */
export type Attempt = z.output<typeof attemptSchema>;

const pathOf = (id: string, step: Step): string => runPath(id, `${step}.started`);

export function readAttempt(lake: Lake, id: string, step: Step): Promise<Attempt | undefined> {
  return readRecord(lake.store, pathOf(id, step), attemptSchema);
}

export function writeAttempt(lake: Lake, id: string, step: Step, mark: Attempt): Promise<void> {
  return lake.store.put(pathOf(id, step), encodeJson(mark));
}

/** What became of the last try of a step that has no record yet. */
export function attemptStatus(
  lake: Lake,
  mark: Attempt,
  { timeout_minutes }: Pick<PipelineSettings, 'timeout_minutes'>,
): 'running' | 'threw' | 'killed' {
  if (mark.fault !== undefined) return 'threw';
  const minutes = (lake.clock().getTime() - mark.startedAt) / MINUTE_MS;
  return minutes < timeout_minutes + HOST_MARGIN_MINUTES ? 'running' : 'killed';
}
