import { fingerprint } from '../base/fingerprint.ts';
import type { Feed } from '../catalog/feed.ts';
import { type Entry, encodeJson } from '../storage/store.ts';
import { nextWriteTime } from '../storage/write-time.ts';
import type { Lake } from './lake.ts';
import type { Delivery } from './ledger.ts';

export const RECEIPTS = 'control/receipts/';

/**
 * What a listing of landing cannot tell about a file that is not in the ledger yet. A `drop` receipt says
 * that it was delivered on purpose, and when; a `close` receipt, that its writer has finished. All of that
 * is in the receipt's own name, so one listing reads them all, and a copy of the lake keeps their order.
 */
export interface Receipt {
  /** Ids sort in the order of writing. */
  id: string;
  kind: 'drop' | 'close';
  pathHash: string;
  /** Stands for the file's size in a drop, which is written before the file has an ETag, and else for its ETag. */
  versionHash: string;
}

const folderOf = (feed: Feed): string => `${RECEIPTS}${feed.name}/`;

/** Gives the receipt's id. */
export async function writeReceipt(
  lake: Lake,
  feed: Feed,
  kind: Receipt['kind'],
  path: string,
  version: number | string,
): Promise<string> {
  const id = [nextWriteTime(), kind, fingerprint(path), fingerprint(version)].join('-');
  await lake.recordFormat();
  await lake.store.create(folderOf(feed) + id, encodeJson({ path }));
  return id;
}

export async function deleteReceipt(lake: Lake, feed: Feed, id: string): Promise<void> {
  // One that stays behind is harmless: the ledger names it as used, and maintenance deletes it.
  await lake.store.delete(folderOf(feed) + id).catch(() => {});
}

/** The receipts that no delivery has used, oldest first. */
export async function openReceipts(lake: Lake, feed: Feed, ledger: Delivery[]): Promise<Receipt[]> {
  const used = new Set(ledger.map(({ receipt }) => receipt));
  return (await lake.store.list(folderOf(feed))).flatMap(({ path }) => {
    const id = path.slice(folderOf(feed).length);
    const [, kind, pathHash = '', versionHash = ''] = id.split('-');
    return (kind === 'drop' || kind === 'close') && !used.has(id) ? { id, kind, pathHash, versionHash } : [];
  });
}

export function receiptsAt(receipts: Receipt[], path: string): Receipt[] {
  const wanted = receipts.length > 0 && fingerprint(path);
  return receipts.filter(({ pathHash }) => pathHash === wanted);
}

/** The receipt of this very file. A drop says more than a close. */
export function receiptOf(receipts: Receipt[], { path, size, etag }: Entry): Receipt | undefined {
  const own = receiptsAt(receipts, path);
  const find = (wanted: Receipt['kind'], version: number | string): Receipt | undefined =>
    own.findLast(({ kind, versionHash }) => kind === wanted && versionHash === fingerprint(version));
  return find('drop', size) ?? find('close', etag);
}
