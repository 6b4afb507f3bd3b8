import { z } from 'zod';
import { concurrencyLimit } from '../base/concurrency.ts';
import { storedRuleSchema } from '../catalog/access.ts';
import { encodeJson } from '../storage/store.ts';
import { type Lake, parseRecord, readRecord } from './lake.ts';
import { pinsSchema } from './table-state.ts';

const releaseSchema = z.object({
  pipeline: z.string(),
  number: z.number(),
  createdAt: z.string(),
  runId: z.string(),
  runStartedAt: z.string(),
  asOf: z.string(),
  /** Every table of the pipeline. */
  tables: pinsSchema,
  /** The tables of other pipelines that those were computed from. */
  inputs: pinsSchema,
  /** A fingerprint of the checks that it passed, with all that they read. */
  checked: z.string(),
  /** A fingerprint of the deliveries and definitions behind it. */
  origin: z.string(),
  /** The origin in parts: this pipeline's own, and for each table of another pipeline its rows and their origin. */
  origins: z
    .object({
      own: z.string(),
      upstream: z.record(z.string(), z.object({ rows: z.string(), origin: z.string() })),
    })
    .optional(),
  /** The row rules that it was made under, and those of the releases that it read. Format 1 has none. */
  access: z.array(storedRuleSchema).optional(),
  /** On a rollback: the release that it repeats. It stays current while the origin stays the same. */
  restores: z.number().optional(),
});

/** A small record that pins the version of each of a pipeline's tables. Creating it is what publishes. */
export type Release = z.output<typeof releaseSchema>;

const hintSchema = z.object({ number: z.number() });

const RELEASES = 'control/releases/';

const folderOf = (pipeline: string): string => `${RELEASES}${pipeline}/`;
const hintPath = (pipeline: string): string => `${folderOf(pipeline)}latest.json`;

export function releasePath(pipeline: string, number: number): string {
  return `${folderOf(pipeline)}${String(number).padStart(10, '0')}.json`;
}

/** The release that was last read of each pipeline. Readers share it, so nothing in one may be changed. */
const lastRead = new Map<string, { bytes: Uint8Array; release: Release }>();

/** Always asks storage. Each request for a view reads the same release, so the same bytes are not parsed again. */
export async function readRelease(
  { store }: Lake,
  pipeline: string,
  number: number,
): Promise<Release | undefined> {
  const path = releasePath(pipeline, number);
  const { bytes } = (await store.get(path)) ?? {};
  if (!bytes) return undefined;
  const last = lastRead.get(pipeline);
  if (last && Buffer.compare(last.bytes, bytes) === 0) return last.release;
  const release = parseRecord(store, path, bytes, releaseSchema);
  lastRead.set(pipeline, { bytes, release });
  return release;
}

/** The numbers of the releases still kept, rising. */
export async function releaseNumbers(lake: Lake, pipeline: string): Promise<number[]> {
  const entries = await lake.store.list(folderOf(pipeline));
  return entries.flatMap(({ path }) => /(\d+)\.json$/.exec(path)?.[1] ?? []).map(Number);
}

/** The pipelines that have a release, also those that the project no longer has. */
export async function releasedPipelines(lake: Lake): Promise<string[]> {
  const entries = await lake.store.list(RELEASES);
  return [...new Set(entries.map(({ path }) => path.slice(RELEASES.length).split('/')[0] ?? ''))];
}

/** The kept releases below a number, newest first. */
export async function* releasesBefore(lake: Lake, pipeline: string, number: number): AsyncGenerator<Release> {
  for (let next = number - 1; next > 0; next--) {
    const release = await readRelease(lake, pipeline, next);
    if (!release) return;
    yield release;
  }
}

/** Every release in the lake, also those of pipelines that the project no longer has. */
export async function allReleases(lake: Lake): Promise<Release[]> {
  const paths = (await lake.store.list(RELEASES)).map(({ path }) => path);
  const releases: Release[] = [];
  const inTurn = concurrencyLimit(16);
  const read = async (path: string): Promise<void> => {
    const release = await readRecord(lake.store, path, releaseSchema);
    if (release) releases.push(release);
  };
  await Promise.all(
    paths.filter((path) => /\/\d+\.json$/.test(path)).map((path) => inTurn(() => read(path))),
  );
  return releases;
}

/** Hints that were read ahead, each for one use. */
const prefetchedHints = new WeakMap<Lake, Map<string, number | undefined>>();

async function readHint(lake: Lake, pipeline: string): Promise<number | undefined> {
  return (await readRecord(lake.store, hintPath(pipeline), hintSchema))?.number;
}

/** A hint may lag in any case, so it can be read long before it is needed. */
export async function prefetchReleaseHint(lake: Lake, pipeline: string): Promise<void> {
  const hints = prefetchedHints.get(lake) ?? new Map();
  prefetchedHints.set(lake, hints);
  if (!hints.has(pipeline)) hints.set(pipeline, await readHint(lake, pipeline));
}

/** The hint may lag. Releases are deleted oldest first, so all that follow one which exists are there too. */
export async function currentRelease(lake: Lake, pipeline: string): Promise<Release | undefined> {
  const hints = prefetchedHints.get(lake);
  const hint = hints?.get(pipeline) ?? (await readHint(lake, pipeline));
  hints?.delete(pipeline);
  const pair = hint === undefined ? [] : [hint, hint + 1];
  const [hinted, following] = await Promise.all(pair.map((each) => readRelease(lake, pipeline, each)));
  if (hinted && !following) return hinted;
  let current = following;
  let number = current ? current.number + 1 : (await releaseNumbers(lake, pipeline)).at(-1);
  while (number !== undefined) {
    const next = await readRelease(lake, pipeline, number++);
    if (!next) break;
    current = next;
  }
  return current;
}

/** False if another run took the number. */
export async function createRelease(lake: Lake, release: Release): Promise<boolean> {
  const { pipeline, number } = release;
  await lake.recordFormat();
  if (!(await lake.store.create(releasePath(pipeline, number), encodeJson(release)))) {
    // After a lost reply, the record that is in the way is this one.
    const existing = await readRelease(lake, pipeline, number);
    if (existing?.runId !== release.runId || existing.createdAt !== release.createdAt) return false;
  }
  await lake.store.put(hintPath(pipeline), encodeJson({ number }));
  return true;
}
