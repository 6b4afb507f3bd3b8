import { LANDING } from '../../shared/lake/landing.ts';
import type { Entry, Store } from '../../shared/storage/store.ts';
import type { AppFunction } from './worker.ts';

/** How long a file in a folder must stay the same before it counts as copied. */
const SETTLE_MS = 150;
/** The same, for a file that was seen to grow within this time: its writer takes pauses. */
const SLOW_SETTLE_MS = 3000;

interface Seen {
  etag: string;
  size: number;
  since: number;
  isGrowing?: boolean;
  isFired: boolean;
}

/** Plays Event Grid, which neither a folder nor Azurite has, by listing the folders that the blob triggers name. */
export class BlobWatch {
  /** When the next file that is still settling will count as copied, by `performance.now()`. */
  settlesAt = Infinity;
  private seen = new Map<string, Seen>();

  constructor(
    private readonly store: Store,
    private readonly functions: AppFunction[],
    private readonly fire: (fn: AppFunction, data: object, blob: Entry) => void,
  ) {}

  /** Fires for each blob written since the last look. True if there was none, and none is still being copied. */
  async look(): Promise<boolean> {
    const seen = new Map<string, Seen>();
    const due: [AppFunction, Entry][] = [];
    this.settlesAt = Infinity;
    for (const fn of this.functions) {
      const folder = (fn.trigger.path ?? '').replace(/\{.*/, '');
      // Only a folder shows a file before it is whole.
      const mayBePartial = folder === LANDING && this.store.localPath;
      for (const blob of await this.store.list(folder)) {
        const { path, etag, size } = blob;
        const [before, now] = [this.seen.get(path), performance.now()];
        const isGrowing = before && size > before.size && now - before.since < SLOW_SETTLE_MS;
        const entry =
          before?.etag === etag ? { ...before } : { etag, size, since: now, isGrowing, isFired: false };
        const settle = entry.isGrowing ? SLOW_SETTLE_MS : SETTLE_MS;
        if (!entry.isFired && (!mayBePartial || now - entry.since >= settle)) {
          entry.isFired = true;
          due.push([fn, blob]);
        }
        if (!entry.isFired) this.settlesAt = Math.min(this.settlesAt, entry.since + settle);
        seen.set(path, entry);
      }
    }
    this.seen = seen;
    for (const [fn, blob] of due) this.fire(fn, blobData(blob.path), blob);
    return due.length === 0 && [...seen.values()].every(({ isFired }) => isFired);
  }

  /** Takes what is there now as known. A timer run then finds any of it that is new, once for all. */
  async skipLanded(): Promise<void> {
    for (const { path, etag, size } of await this.store.list(LANDING))
      this.seen.set(path, { etag, size, since: -Infinity, isFired: true });
  }
}

/** What the host sends for an SDK binding: the blob's name, not its bytes. */
function blobData(path: string): object {
  const [container, ...rest] = path.split('/');
  const content = Buffer.from(
    JSON.stringify({ Connection: 'Lake', ContainerName: container, BlobName: rest.join('/') }),
  );
  return {
    modelBindingData: {
      version: '1.0',
      source: 'AzureStorageBlobs',
      contentType: 'application/json',
      content,
    },
  };
}
