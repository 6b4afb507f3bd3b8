import { DAY_MS, MINUTE_MS } from '../base/clock.ts';
import { expiredLogFiles, lastCommittedBefore } from '../delta/log-cleanup.ts';
import { LogFiles } from '../delta/log-files.ts';
import { filePaths, type Snapshot } from '../delta/table.ts';
import type { Lake } from '../lake/lake.ts';
import { stateOf } from '../lake/table-state.ts';
import type { Entry } from '../storage/store.ts';
import type { PinnedVersions } from './pinned-versions.ts';
import { deletion, deletionInOrder, type MaintenanceTask } from './task.ts';

/** How far back `millrace history` reaches. */
const LOG_MS = 30 * DAY_MS;

export interface VacuumInputs {
  lake: Lake;
  /** All that is stored below tables/. It was listed before any log is read, so no commit is missed. */
  stored: Entry[];
  needed: PinnedVersions;
}

/**
 * Deletes the files that no kept version needs. Besides the needed ones, every version that was the
 * latest within `graceMs` is kept: for queries under way, outside readers, and runs that send no signals.
 */
export async function planVacuum(
  survey: VacuumInputs,
  table: string,
  graceMs: number,
): Promise<MaintenanceTask[]> {
  const { lake, needed } = survey;
  const latest = await lake.table(table).latest();
  if (!latest) return [];
  const now = lake.clock().getTime();
  const log = new LogFiles(lake.store, latest.root);
  const own = survey.stored.filter(({ path }) => path.startsWith(`${latest.root}/`));

  const unused = [
    ...unusedData(survey, own, latest, await lake.table(table).tombstones(latest), graceMs),
    ...(await unusedSegments(lake, table, own, latest, now - graceMs)),
  ];
  const doomed = new Map(unused.map((entry) => [entry.path, entry]));
  for (const version of doomed.size > 0 ? await needed(table) : []) {
    for (const path of await pathsAt(lake, table, version)) doomed.delete(path);
    if (doomed.size === 0) break;
  }
  const expired = await expiredLogFiles(log, now - LOG_MS, async () => (await needed(table))[0] ?? Infinity);
  return [
    ...deletion(lake, table, 'unused file', [...doomed.values()]),
    ...deletionInOrder(lake, table, 'old log file', expired),
  ];
}

function unusedData(
  { lake, stored }: VacuumInputs,
  own: Entry[],
  latest: Snapshot,
  tombstones: Map<string, number>,
  graceMs: number,
): Entry[] {
  const now = lake.clock().getTime();
  const live = new Set(filePaths(latest, latest.files));
  // A file that no log names may be a write under way. Later writes must vouch for its age, as this clock may be wrong.
  const lastWrite = stored.reduce((last, { modifiedAt }) => Math.max(last, modifiedAt), 0);
  return own.filter(({ path, modifiedAt }) => {
    if (live.has(path) || !/\/part-[^/]+\.parquet$/.test(path)) return false;
    const deletedAt = tombstones.get(path.slice(latest.root.length + 1));
    return deletedAt === undefined
      ? modifiedAt < Math.min(now, lastWrite) - graceMs
      : deletedAt < now - graceMs;
  });
}

/** A later version names only segments of the oldest version in its grace, or ones written since. */
async function unusedSegments(
  lake: Lake,
  table: string,
  own: Entry[],
  latest: Snapshot,
  cutoff: number,
): Promise<Entry[]> {
  const segments = own.filter(({ path }) => path.startsWith(`${latest.root}/_ledger/`));
  if (segments.length <= (stateOf(latest).ledger?.segments.length ?? 0)) return [];
  const log = new LogFiles(lake.store, latest.root);
  const oldest = await lastCommittedBefore(log, (await log.list()).entries, cutoff);
  const commit = oldest === undefined ? undefined : own.find(({ path }) => path === log.path(oldest, 'json'));
  if (oldest === undefined || !commit) return [];
  const named = new Set([...pathsOf(latest), ...(await pathsAt(lake, table, oldest))]);
  const margin = 10 * MINUTE_MS;
  return segments.filter(
    ({ path, modifiedAt }) => !named.has(path) && modifiedAt < commit.modifiedAt - margin,
  );
}

/** The data files and ledger files that a version needs. */
export function pathsOf(snapshot: Snapshot): string[] {
  const segments = stateOf(snapshot).ledger?.segments ?? [];
  return [...snapshot.files, ...segments].map(({ path }) => `${snapshot.root}/${path}`);
}

/** A job may pin a version that never was. */
async function pathsAt(lake: Lake, table: string, version: number): Promise<string[]> {
  const snapshot = await lake.table(table).atIfKept(version);
  return snapshot ? pathsOf(snapshot) : [];
}
