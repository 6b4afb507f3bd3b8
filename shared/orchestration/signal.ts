import { type Step, steps } from '../catalog/table-name.ts';
import type { Lake } from '../lake/lake.ts';
import { type Run, stepsOf } from '../lake/run.ts';
import { encodeJson } from '../storage/store.ts';
import { recordRun } from './run-records.ts';
import type { PipelineStep } from './step-lease.ts';

/** A signal is a small blob that holds a run. Writing it triggers a step's function, which deletes it when done. */
export const SIGNALS = 'control/signals/';

export function signalFolder(step: Step): string {
  return `${SIGNALS}${step}/`;
}

export function parseSignalPath(path: string): { step: Step; pipeline: string; id: string } | undefined {
  const step = steps.find((each) => path.startsWith(signalFolder(each)));
  const [, pipeline, id] = /\/([\w-]+)\/(\d+-\w+)\.json$/.exec(path) ?? [];
  return step && pipeline && id ? { step, pipeline, id } : undefined;
}

export function sendSignal(lake: Lake, run: Run, step: Step): Promise<void> {
  return lake.store.put(`${signalFolder(step)}${run.pipeline}/${run.id}.json`, encodeJson(run));
}

/** Hands a run to the function of its first step. */
export async function queueRun(lake: Lake, run: Run): Promise<void> {
  await recordRun(lake, run);
  await sendSignal(lake, run, stepsOf(run)[0] ?? 'ingest');
}

/** Writes again the oldest signal that waits for a pipeline's step, whose function may have found the lease held. */
export async function wakeNextSignal({ store }: Lake, { pipeline, step }: PipelineStep): Promise<void> {
  for (const { path } of await store.list(`${signalFolder(step)}${pipeline}/`)) {
    const found = parseSignalPath(path) && (await store.get(path));
    // Conditional, so that a signal which has just been answered does not come back.
    if (found) return void (await store.replace(path, found.bytes, found.etag));
  }
}
