import type { LogFiles } from './log-files.ts';

/**
 * The files of a log that may go: all before the last checkpoint that is older than `before` and no
 * later than the oldest version needed. They must be deleted in this order, oldest first, since readers
 * take an entry that exists as proof that all later ones do.
 */
export async function expiredLogFiles(
  log: LogFiles,
  before: number,
  oldestNeeded: () => Promise<number>,
): Promise<string[]> {
  const { entries, checkpoints } = await log.list();
  const old = await lastCommittedBefore(log, checkpoints, before);
  if (old === undefined || old <= (entries[0] ?? 0)) return [];
  const limit = Math.min(old, await oldestNeeded());
  const start = checkpoints.findLast((version) => version <= limit);
  if (start === undefined || !(await log.readCheckpoint(start))) return [];
  const earlier = (versions: number[], ending: string): string[] =>
    versions.filter((version) => version < start).map((version) => log.path(version, ending));
  return [...earlier(checkpoints, 'checkpoint.parquet'), ...earlier(entries, 'json')].sort();
}

/** Of these versions, given rising, the last that was committed before an instant. */
export async function lastCommittedBefore(
  log: LogFiles,
  versions: readonly number[],
  instant: number,
): Promise<number | undefined> {
  let [low, high] = [0, versions.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    const actions = await log.readEntry(versions[middle] as number);
    // An entry that is missing since the listing was removed by log cleanup.
    const time = actions ? actions.find((each) => each.commitInfo)?.commitInfo?.timestamp : -Infinity;
    if (typeof time === 'number' && time < instant) low = middle + 1;
    else high = middle;
  }
  return versions[low - 1];
}
