/**
 * Finds a table's state with few requests. A log only grows, so listing it gets ever dearer: entries
 * are asked for by number instead, from a known state or a checkpoint. Listing is the last resort.
 */
import { NotFoundError, WorkError } from '../base/errors.ts';
import type { Action } from './actions.ts';
import type { LogFiles, LogListing } from './log-files.ts';
import { allRemoves, type LogState, replay } from './replay.ts';

export const checkpointInterval = 10;

const probeWidth = 4;
const parallelReads = 16;

export async function readLatest(log: LogFiles): Promise<LogState | undefined> {
  const hint = await log.readHint();
  const start = hint === undefined ? undefined : await fromCheckpoint(log, hint);
  if (start) {
    const state = await rollForward(log, start);
    // Old entries are cleaned up oldest first. If the checkpoint's entry still exists, so do all later ones.
    if (state && (state !== start || (await isKept(log, start.version)))) return state;
  }
  return readListed(log);
}

/** A state can be cached only once the checksum of its entry is known, so there the entry is read. */
async function isKept(log: LogFiles, version: number): Promise<boolean> {
  return log.hasChecksums ? (await log.readEntry(version)) !== undefined : log.hasEntry(version);
}

/** Brings a state up to date. One request, if it is. */
export async function readNewer(log: LogFiles, known: LogState): Promise<LogState | undefined> {
  const next = await log.readEntry(known.version + 1);
  if (!next) return known;
  const state = replay(known, next, known.version + 1, log.table);
  return (await rollForward(log, state, checkpointInterval)) ?? readLatest(log);
}

/** A version by way of a nearby state or checkpoint. Undefined if there is none: it may still exist. */
export async function readNearby(
  log: LogFiles,
  version: number,
  known: LogState | undefined,
): Promise<LogState | undefined> {
  if (known && version - known.version <= checkpointInterval) return extend(log, known, version);
  const nearest = version - (version % checkpointInterval);
  for (const candidate of [nearest, nearest - checkpointInterval]) {
    if (candidate === 0) return extend(log, undefined, version);
    const start = await fromCheckpoint(log, candidate);
    if (start) return extend(log, start, version);
  }
  return undefined;
}

/** A version, or else the latest, by way of a listing. Undefined if there is no log. */
export async function readListed(log: LogFiles, wanted?: number): Promise<LogState | undefined> {
  const listing = await log.list();
  const last = Math.max(listing.entries.at(-1) ?? -1, listing.checkpoints.at(-1) ?? -1);
  if (last < 0 && !listing.hasOtherCheckpoints) return undefined;
  const version = wanted ?? Math.max(last, 0);

  let start: LogState | undefined;
  for (const candidate of listing.checkpoints.filter((each) => each <= version).reverse()) {
    start ??= await fromCheckpoint(log, candidate);
  }
  const state = await extend(log, start, version);
  if (state) return state;
  throw missingHistory(log.table, listing, start, wanted);
}

function missingHistory(table: string, listing: LogListing, start?: LogState, wanted?: number): Error {
  if (listing.hasOtherCheckpoints) {
    return new WorkError(
      `Cannot read ${table}: it needs multi-part or V2 checkpoints, which are not supported.`,
    );
  }
  const present = new Set(listing.entries);
  let gap = (start?.version ?? -1) + 1;
  while (present.has(gap)) gap++;
  return wanted !== undefined && gap < (listing.entries[0] ?? Infinity)
    ? new NotFoundError(`Version ${wanted} of ${table} is no longer kept.`)
    : new WorkError(`The log of ${table} has a gap: version ${gap} is missing.`);
}

/** A state with all its tombstones, which one that began with a cached state lacks. */
export async function readWithRemoves(log: LogFiles, state: LogState): Promise<LogState> {
  const { version, removesAfter, metadata } = state;
  if (!state.lacksRemoves || removesAfter === -1) return state;
  const start = removesAfter === undefined ? undefined : await fromCheckpoint(log, removesAfter);
  if (start?.metadata.id === metadata.id) {
    const earlierRemoves = async (): Promise<Action[]> =>
      Array.from((await allRemoves(start)).values(), (remove) => ({ remove }));
    return { ...state, earlierRemoves, lacksRemoves: false };
  }
  const whole = (await readNearby(log, version, undefined)) ?? (await readListed(log, version));
  if (whole?.metadata.id === metadata.id) return whole;
  throw new NotFoundError(`Version ${version} of ${log.table} is no longer kept.`);
}

async function fromCheckpoint(log: LogFiles, version: number): Promise<LogState | undefined> {
  const checkpoint = await log.readCheckpoint(version);
  return (
    checkpoint && {
      ...replay(undefined, checkpoint.actions, version, log.table),
      earlierRemoves: checkpoint.tombstones,
      removesAfter: version,
    }
  );
}

function readEntries(log: LogFiles, first: number, count: number): Promise<(Action[] | undefined)[]> {
  return Promise.all(Array.from({ length: count }, (_, index) => log.readEntry(first + index)));
}

/** Undefined if an entry on the way is missing. */
export async function extend(
  log: LogFiles,
  start: LogState | undefined,
  to: number,
): Promise<LogState | undefined> {
  const entries: Action[][] = [];
  for (let next = (start?.version ?? -1) + 1; next <= to; next += parallelReads) {
    for (const entry of await readEntries(log, next, Math.min(parallelReads, to - next + 1))) {
      if (!entry) return undefined;
      entries.push(entry);
    }
  }
  return entries.length === 0 ? start : replay(start, entries.flat(), to, log.table);
}

/** Reads on until two entries in a row are missing. Undefined at a gap, or if there are over `limit`. */
async function rollForward(log: LogFiles, start: LogState, limit = Infinity): Promise<LogState | undefined> {
  const first = start.version + 1;
  const found: (Action[] | undefined)[] = [];
  do {
    if (found.length > limit) return undefined;
    found.push(...(await readEntries(log, first + found.length, probeWidth)));
  } while (found.at(-1) || found.at(-2));

  const entries: Action[][] = [];
  for (const [index, probed] of found.slice(0, found.findLastIndex(Boolean) + 1).entries()) {
    // Two commits may have landed between two probes.
    const entry = probed ?? (await log.readEntry(first + index));
    if (!entry) return undefined;
    entries.push(entry);
  }
  return entries.length === 0
    ? start
    : replay(start, entries.flat(), start.version + entries.length, log.table);
}
