import { z } from 'zod';
import { encodeJson } from '../storage/store.ts';
import { type Lake, readRecord } from './lake.ts';
import type { Run } from './run.ts';

const failureSchema = z.object({
  /** A fingerprint of the inputs and definitions that it failed on. */
  attempt: z.string(),
  message: z.string(),
  runId: z.string(),
  failedAt: z.string(),
});

/** Remembered so that events and the timer do not repeat work that bad data is certain to fail again. */
export type Failure = z.output<typeof failureSchema>;

const FOLDER = 'control/failures/';

/** A subject is a table, or `releaseSubject(pipeline)`. */
const pathOf = (subject: string): string => `${FOLDER}${subject}.json`;

export function releaseSubject(pipeline: string): string {
  return `release.${pipeline}`;
}

export function readFailure(lake: Lake, subject: string): Promise<Failure | undefined> {
  return readRecord(lake.store, pathOf(subject), failureSchema);
}

const listings = new WeakMap<Run, Set<string>>();

/** The failure records that there were when a run first asked. */
export async function listFailuresOnce(lake: Lake, run: Run): Promise<Set<string>> {
  const paths = listings.get(run) ?? new Set((await lake.store.list(FOLDER)).map(({ path }) => path));
  listings.set(run, paths);
  return paths;
}

/** In a storage account one listing serves all of a run's tables. Missing a newer failure only repeats its work. */
export async function readFailureBefore(lake: Lake, run: Run, subject: string): Promise<Failure | undefined> {
  const mayExist = !lake.isRemote || (await listFailuresOnce(lake, run)).has(pathOf(subject));
  return mayExist ? readFailure(lake, subject) : undefined;
}

export function recordFailure(
  lake: Lake,
  subject: string,
  failure: Omit<Failure, 'failedAt'>,
): Promise<void> {
  return lake.store.put(pathOf(subject), encodeJson({ ...failure, failedAt: lake.clock().toISOString() }));
}

export async function clearFailure(lake: Lake, subject: string): Promise<void> {
  await lake.store.delete(pathOf(subject));
}
