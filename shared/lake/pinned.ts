/**
 * A version number says little by itself: a table that was deleted, or restored from a backup, gives the same
 * numbers to other rows. So whatever follows a pin does it here, where the table and its history are checked.
 */
import { WorkError } from '../base/errors.ts';
import type { DataFile } from '../delta/data-file.ts';
import { filePaths, type Snapshot } from '../delta/table.ts';
import type { Lake } from './lake.ts';
import { type Pin, REMEMBERED_COMMITS, stateOf } from './table-state.ts';

/** The version that a pin names. Undefined if it is no longer kept, or the table now has another history. */
export async function pinnedIfKept(lake: Lake, table: string, pin: Pin): Promise<Snapshot | undefined> {
  return ifPinned(await lake.table(table).atIfKept(pin.version), pin);
}

/**
 * The version that a pin names, if it is in memory. What it records cannot change, but the table may have lost
 * it since, so no row may be read through it. Only a commit's random name tells that it is the very version.
 */
export function pinnedInMemory(lake: Lake, table: string, pin: Pin): Snapshot | undefined {
  return pin.commit === undefined ? undefined : ifPinned(lake.table(table).inMemory(pin.version), pin);
}

function ifPinned(snapshot: Snapshot | undefined, pin: Pin): Snapshot | undefined {
  if (snapshot?.id !== pin.id) return undefined;
  const { commits, dataVersion } = stateOf(snapshot);
  return commits?.[0] === pin.commit && dataVersion === pin.dataVersion ? snapshot : undefined;
}

export async function pinnedSnapshot(lake: Lake, table: string, pin: Pin): Promise<Snapshot> {
  const snapshot = await pinnedIfKept(lake, table, pin);
  if (snapshot) return snapshot;
  throw new WorkError(
    `Version ${pin.version} of ${table} is no longer kept, or the table was deleted or replaced since. Run its pipeline to make a new release.`,
  );
}

/** Whether a version is the pinned one or was reached from it. */
export async function descendsFrom(
  lake: Lake,
  table: string,
  snapshot: Snapshot,
  pin: Pin,
): Promise<boolean> {
  if (snapshot.id !== pin.id || snapshot.version < pin.version) return false;
  const { commits = [], dataVersion } = stateOf(snapshot);
  if (pin.commit === undefined && dataVersion === pin.dataVersion) return true;
  if (pin.commit !== undefined && (commits.includes(pin.commit) || commits.length < REMEMBERED_COMMITS))
    return commits.includes(pin.commit);
  return (await pinnedIfKept(lake, table, pin)) !== undefined;
}

/** Maintenance deletes the files of old versions long before their log entries. */
export async function areStored(
  lake: Lake,
  snapshot: Snapshot,
  files: readonly DataFile[],
): Promise<boolean> {
  const entries = await Promise.all(filePaths(snapshot, files).map((path) => lake.store.stat(path)));
  return !entries.includes(undefined);
}
