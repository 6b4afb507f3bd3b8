import { z } from 'zod';
import { NotFoundError } from '../base/errors.ts';
import type { Step } from '../catalog/table-name.ts';
import { type Lake, readRecord } from '../lake/lake.ts';
import { type Outcome, outcomeSchema, statusOf } from '../lake/outcome.ts';
import { type Run, runSchema, stepsOf } from '../lake/run.ts';
import { encodeJson } from '../storage/store.ts';
import { readAttempt } from './attempts.ts';
import { runPath } from './run-path.ts';

const stepRecordSchema = z.object({
  /** As the step left it. */
  run: runSchema,
  outcomes: z.array(outcomeSchema),
  /** The step could not be carried out at all, and the run ended here. */
  error: z.string().optional(),
});
export type StepRecord = z.output<typeof stepRecordSchema>;

export async function recordRun(lake: Lake, run: Run): Promise<void> {
  await lake.recordFormat();
  await lake.store.create(runPath(run.id, 'run.json'), encodeJson(run));
}

export function readStep(lake: Lake, id: string, step: Step): Promise<StepRecord | undefined> {
  return readRecord(lake.store, runPath(id, `${step}.json`), stepRecordSchema);
}

/** Where a repeated signal ran a step twice, the first record wins, and is returned. */
export async function recordStep(lake: Lake, step: Step, record: StepRecord): Promise<StepRecord> {
  const isFirst = await lake.store.create(runPath(record.run.id, `${step}.json`), encodeJson(record));
  return isFirst ? record : ((await readStep(lake, record.run.id, step)) ?? record);
}

type Status = 'queued' | 'running' | ReturnType<typeof statusOf>;

export interface RunStatus {
  id: string;
  status: Status;
  pipeline: string;
  trigger: Run['trigger'];
  startedAt: string;
  asOf: string;
  steps: { step: Step; status: Status; error?: string; tables: Outcome[] }[];
}

/** How far a run that signals drive has come. */
export async function readRunStatus(lake: Lake, id: string): Promise<RunStatus> {
  const run = /^\d+-\w+$/.test(id)
    ? await readRecord(lake.store, runPath(id, 'run.json'), runSchema)
    : undefined;
  if (!run) throw new NotFoundError(`There is no run ${JSON.stringify(id)}.`);
  const seen: RunStatus['steps'] = [];
  for (const step of stepsOf(run)) {
    const record = await readStep(lake, id, step);
    const unfinished = record || !(await readAttempt(lake, id, step)) ? 'queued' : 'running';
    const status = record ? (record.error ? 'failed' : statusOf(record.outcomes)) : unfinished;
    seen.push({ step, status, error: record?.error, tables: record?.outcomes ?? [] });
    if (record?.error) break;
  }
  const some = (status: Status): boolean => seen.some((step) => step.status === status);
  const status = seen.every((step) => step.status === 'queued')
    ? 'queued'
    : some('queued') || some('running')
      ? 'running'
      : ((['failed', 'waiting'] as const).find(some) ?? 'succeeded');
  return {
    id,
    status,
    pipeline: run.pipeline,
    trigger: run.trigger,
    startedAt: run.startedAt,
    asOf: run.asOf,
    steps: seen,
  };
}
