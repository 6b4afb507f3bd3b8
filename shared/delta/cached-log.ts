/**
 * A table's state can be kept outside its log, to spare reading that again. A version number does not identify
 * a state: a table that was deleted or restored gives the same numbers to other commits. So a cached state
 * carries the checksum of its last entry, which holds a random id, and counts only while the log has that entry.
 */
import type { Action } from './actions.ts';
import type { LogFiles } from './log-files.ts';
import { extend, readNewer } from './log-reader.ts';
import { type LogState, replay } from './replay.ts';

export interface CachedLog {
  version: number;
  checksum: string;
  /** What a checkpoint would hold, less the older tombstones. */
  actions: Action[];
  /** The checkpoint that has those, or -1 if there are none. Without it, the next checkpoint reads the log. */
  removesAfter?: number;
}

/** For a table with more files, writing the cache would cost more than reading the log. */
const MOST_FILES = 2000;

export function cachedLogOf(log: LogFiles, state: LogState): CachedLog | undefined {
  const { version, protocol, metadata, adds, removes, txns } = state;
  const checksum = log.checksumOf(version);
  // Only other writers record transactions, whose numbers may be too large for JSON.
  if (!checksum || adds.size > MOST_FILES || txns.size > 0) return undefined;
  const removesAfter = removes.size > MOST_FILES ? undefined : state.removesAfter;
  const actions: Action[] = [
    { protocol },
    { metaData: metadata },
    ...Array.from(adds.values(), (add) => ({ add })),
    ...(removesAfter === undefined ? [] : Array.from(removes.values(), (remove) => ({ remove }))),
  ];
  return { version, checksum, actions, removesAfter };
}

export function stateOfCached({ version, actions, removesAfter }: CachedLog, table: string): LogState {
  return { ...replay(undefined, actions, version, table), removesAfter, lacksRemoves: true };
}

/** The cached state and the latest, in one request if they are the same. Undefined if the cache does not count. */
export async function readFromCache(
  log: LogFiles,
  offered: CachedLog,
): Promise<{ cached: LogState; latest: LogState } | undefined> {
  const { version, checksum } = offered;
  const { entries, checkpoints, first, last } = await log.listDecade(version);
  if (log.checksumOf(version) !== checksum || !entries.includes(version)) return undefined;
  // A reader with no cache starts from a checkpoint or from entry 0. A gap that would stop it must not be hidden.
  const start = checkpoints.findLast((each) => each <= version) ?? first;
  const newest = entries.at(-1) ?? version;
  if (entries.filter((each) => each >= start).length !== newest - start + 1) return undefined;

  const cached = stateOfCached(offered, log.table);
  const listed = await extend(log, cached, newest);
  const latest = listed && newest === last ? await readNewer(log, listed) : listed;
  return latest && { cached, latest };
}
