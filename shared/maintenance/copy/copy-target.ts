import { z } from 'zod';
import { UsageError } from '../../base/errors.ts';
import { LANDING } from '../../lake/landing.ts';
import type { Entry, Store } from '../../storage/store.ts';

export const COPY_RECORD = 'control/copy.json';

/** Kept in the copy: what `copy` has put there, or was about to. Anything more is somebody's work. */
export const copyRecordSchema = z.object({
  /** The last number of each table's log, and of each pipeline's releases, by folder. */
  heads: z.record(z.string(), z.number()),
  /** Each raw file, with its ETag in the lake. Both are absent until it has been copied. */
  landing: z.record(z.string(), z.object({ etag: z.string().optional(), size: z.number().optional() })),
});
export type CopyRecord = z.output<typeof copyRecordSchema>;

/** For a log entry, a checkpoint or a release: its folder, and its number there. */
export function sequenceOf(path: string): { folder: string; number: number } | undefined {
  const [, folder, digits] = /^(.+\/_delta_log\/|control\/releases\/[^/]+\/)(\d+)\./.exec(path) ?? [];
  return folder ? { folder, number: Number(digits) } : undefined;
}

export function headsOf(entries: Entry[]): Record<string, number> {
  const heads: Record<string, number> = {};
  for (const { folder, number } of entries.flatMap(({ path }) => sequenceOf(path) ?? []))
    heads[folder] = Math.max(number, heads[folder] ?? -1);
  return heads;
}

interface Sides {
  source: Store;
  target: Store;
  /** The files of the lake, and of the target. */
  wanted: Entry[];
  present: Entry[];
  earlier: CopyRecord | undefined;
}

/** A copy overwrites and deletes, so the target must be empty, or an earlier copy of this lake that nobody has used. */
export async function requireOwnCopy({ source, target, wanted, present, earlier }: Sides): Promise<void> {
  const refuse = (why: string): never => {
    throw new UsageError(
      `Nothing was copied to ${target.location}: ${why}. Copy to an empty folder or storage account.`,
    );
  };
  const [from = '', to = ''] = [source, target].map(({ location }) => `${location.replaceAll('\\', '/')}/`);
  if (to.startsWith(from)) refuse('that is the lake itself, or lies inside it');
  const data = present.filter(({ path }) => !path.startsWith('control/') || sequenceOf(path));
  if (!earlier)
    return data.length > 0
      ? refuse('it already holds a lake, which is not a copy made by this command')
      : undefined;

  for (const { path, size } of data.filter((entry) => entry.path.startsWith(LANDING))) {
    const copied = earlier.landing[path];
    if (!copied || (copied.size ?? size) !== size) refuse(`${path} has landed there since the last copy`);
  }
  const [heads, inLake] = [headsOf(wanted), new Set(wanted.map(({ path }) => path))];
  const theirs = Object.entries(headsOf(data));
  if (theirs.length > 0 && !theirs.some(([folder]) => folder in heads))
    refuse('it is a copy of another lake');
  for (const [folder, head] of theirs) {
    if (head > (earlier.heads[folder] ?? -1))
      refuse(`${folder} has been written to there since the last copy`);
    if (head > (heads[folder] ?? Infinity)) refuse(`it has later versions in ${folder} than the lake has`);
    // Each log entry has a random id, so one that is the same vouches for all before it.
    const { path } =
      data.findLast(
        (each) => each.path.startsWith(folder) && each.path.endsWith('.json') && inLake.has(each.path),
      ) ?? {};
    const [ours, copied] = path ? await Promise.all([source.get(path), target.get(path)]) : [];
    if (ours && copied && Buffer.compare(ours.bytes, copied.bytes) !== 0)
      refuse(
        `${folder} has another history there, so it is a copy of another lake, or the table was replaced`,
      );
  }
}
