import { createHash, randomUUID } from 'node:crypto';
import type { Snapshot } from '../delta/table.ts';
import type { Store } from '../storage/store.ts';
import { MemoryCache } from './memory-cache.ts';
import { encodePage, readPage } from './pagination.ts';

interface EncodedPage {
  bytes: Uint8Array;
  /** The offset of the next page, if there is one. */
  next: number | undefined;
}

type Wanted = Parameters<typeof readPage>[2] & { format: Parameters<typeof encodePage>[1] };

const MOST_BYTES = 32 * 2 ** 20;
const OVERHEAD_BYTES = 2 ** 14;

const pages = new MemoryCache<EncodedPage>(MOST_BYTES, ({ bytes }) => bytes.length + OVERHEAD_BYTES);

/** A page is known by the very snapshot that it came from, so it is never served once that is read afresh. */
const snapshotIds = new WeakMap<Snapshot, string>();

/** The caller has worked out the viewer's filters for this request. They are part of the key, so a changed grant holds at once. */
export function cachedPage(
  store: Store,
  snapshot: Snapshot | undefined,
  wanted: Wanted,
): Promise<EncodedPage> {
  const read = async (): Promise<EncodedPage> => {
    const page = await readPage(store, snapshot, wanted);
    return { bytes: encodePage(page, wanted.format), next: page.next };
  };
  if (!snapshot) return read();
  const id = snapshotIds.get(snapshot) ?? randomUUID();
  snapshotIds.set(snapshot, id);
  return pages.get(`${id} ${createHash('sha256').update(JSON.stringify(wanted)).digest('base64')}`, read);
}
