import type { Snapshot } from '../delta/table.ts';
import type { Lake } from './lake.ts';
import {
  commitTable,
  dataIdentity,
  type Pin,
  pinOf,
  sameContents,
  stateOf,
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
  /** The version that belongs with the owner. */
  agreed: Snapshot | undefined;
  /** False if the latest version is another. */
  isInStep: boolean;
}

export async function companionOf(
  lake: Lake,
  table: string,
  owner: Snapshot | undefined,
): Promise<Companion> {
  const named = owner && stateOf(owner).companion;
  const latest = await lake.table(table).latest();
  if (dataIdentity(pinOf(latest)) === dataIdentity(named)) return { table, agreed: latest, isInStep: true };
  const agreed = named && latest?.id === named.id ? await lake.table(table).at(named.version) : undefined;
  return { table, agreed, isInStep: false };
}

/** Makes the companion hold these contents, whatever was committed meanwhile, and gives the version to name. */
export async function commitCompanion(
  lake: Lake,
  { table, agreed }: Companion,
  contents: TableContents,
  { info, isSameData }: { info: Record<string, unknown>; isSameData?: boolean },
): Promise<Pin> {
  const unchanged = isSameData || sameContents(agreed, contents) ? pinOf(agreed) : null;
  for (;;) {
    const latest = await lake.table(table).latest();
    if (unchanged && !isSameData && dataIdentity(pinOf(latest)) === dataIdentity(unchanged))
      return pinOf(latest) ?? unchanged;
    const state = { dataVersion: unchanged?.dataVersion };
    const pin = pinOf(await commitTable(lake, table, latest, { contents, state, operation: 'WRITE', info }));
    if (pin) return pin;
  }
}
