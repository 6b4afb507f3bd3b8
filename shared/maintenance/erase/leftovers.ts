import { MINUTE_MS } from '../../base/clock.ts';
import { listed } from '../../base/wording.ts';
import { SCRATCH } from '../../engine/engine.ts';
import { type Lake, tableRoot } from '../../lake/lake.ts';

/** Spark's results are found by listing, so deleting those of a live run could lose rows without a sign. */
const ABANDONED_MS = 60 * MINUTE_MS;

/**
 * Deletes what killed writers left outside any table's log: staged files, scratch folders, and the files of a
 * first build that never committed. Gives a warning for those that are too recent to be called abandoned.
 */
export async function deleteLeftovers(lake: Lake, reached: string[]): Promise<string[]> {
  const { store } = lake;
  const entries = await store.list(`${SCRATCH}/`);
  for (const table of reached)
    if (!(await lake.table(table).latest())) entries.push(...(await store.list(`${tableRoot(table)}/`)));
  const folderOf = (path: string): string => `${path.split('/', 3).join('/')}/`;
  const now = lake.clock().getTime();
  const inUse = new Set(
    entries.filter(({ modifiedAt }) => now - modifiedAt < ABANDONED_MS).map(({ path }) => folderOf(path)),
  );
  for (const { path } of entries) if (!inUse.has(folderOf(path))) await store.delete(path);
  await store.clearStaging?.();
  return inUse.size > 0
    ? [
        `A run that is under way, or was killed, has files in ${listed([...inUse])}. Repeat the command in an hour to delete them.`,
      ]
    : [];
}
