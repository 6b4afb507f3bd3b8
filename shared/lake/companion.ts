import type { Snapshot } from '../delta/table.ts';
import type { Lake } from './lake.ts';
import { areStored, pinnedIfKept } from './pinned.ts';
import {
  commitTable,
  dataIdentity,
  filesNotIn,
  foreignCommit,
  type Pin,
  pinOf,
  sameContents,
  stateOf,
  type TableChange,
  type TableContents,
} from './table-state.ts';

/**
 * A companion is a second table that must change together with its owner: silver's quarantine, a
 * feature table's history. Delta commits one table at a time, so the companion commits first and the
 * owner's commit, which names the companion's version, is the commit point. A version that no owner
 * names, left by a crash or a lost race, is never built upon and is put right by the next run.
 */
export interface Companion {
  table: string;
  /** The version that belongs with the owner. Undefined if there is none yet, or it is lost. */
  agreed: Snapshot | undefined;
  /** False if the latest version is another. */
  isInStep: boolean;
  /** What another writer did to it, if anything. */
  foreign?: string;
}

export async function companionOf(
  lake: Lake,
  table: string,
  owner: Snapshot | undefined,
): Promise<Companion> {
  const named = owner && stateOf(owner).companion;
  const prefetched = await lake.table(table).prefetchedOrLatest();
  // What was read ahead may be from before the owner's commit, so a difference is confirmed.
  const isInDoubt = lake.isRemote && dataIdentity(pinOf(prefetched)) !== dataIdentity(named);
  const latest = isInDoubt ? await lake.table(table).latest() : prefetched;
  const foreign = latest && (await foreignCommit(lake, table, latest));
  if (!foreign && dataIdentity(pinOf(latest)) === dataIdentity(named))
    return { table, agreed: latest, isInStep: true };
  const kept = named && (await pinnedIfKept(lake, table, named));
  const isWhole = kept && (await areStored(lake, kept, filesNotIn(kept.files, latest?.files)));
  return { table, agreed: isWhole ? kept : undefined, isInStep: false, foreign };
}

/** Makes the companion hold these contents, whatever was committed meanwhile, and gives the version to name. */
export async function commitCompanion(
  lake: Lake,
  table: string,
  contents: TableContents,
  { info, state }: Pick<TableChange, 'info' | 'state'>,
): Promise<Pin> {
  for (;;) {
    const latest = await lake.table(table).latest();
    const current = pinOf(latest);
    if (current && sameContents(latest, contents) && dataIdentity(current) === state.rowsId) return current;
    const change = { contents, state, operation: 'WRITE', info, overridesForeign: true };
    const pin = pinOf(await commitTable(lake, table, latest, change));
    if (pin) return pin;
  }
}
