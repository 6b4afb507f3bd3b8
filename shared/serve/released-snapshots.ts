import { LogFiles } from '../delta/log-files.ts';
import type { Snapshot } from '../delta/table.ts';
import { type Lake, tableRoot } from '../lake/lake.ts';
import { pinnedSnapshot } from '../lake/pinned.ts';
import type { Pin } from '../lake/table-state.ts';
import { MemoryCache } from './memory-cache.ts';

const MOST_FILES = 20_000;

const snapshots = new MemoryCache<Snapshot>(MOST_FILES, ({ files }) => files.length + 10);

/**
 * The version that a release pins, which a warm instance reads from the log only once. One request shows that
 * its log entry is still the same file, so a table that was deleted, restored or erased is read afresh.
 */
export async function releasedSnapshot(lake: Lake, table: string, pin: Pin): Promise<Snapshot> {
  const { store } = lake;
  const entry = await store.stat(new LogFiles(store, tableRoot(table)).path(pin.version, 'json'));
  const read = (): Promise<Snapshot> => pinnedSnapshot(lake, table, pin);
  return entry ? snapshots.get(JSON.stringify([store.location, table, pin, entry.etag]), read) : read();
}
