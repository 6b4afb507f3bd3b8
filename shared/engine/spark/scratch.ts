import { randomUUID } from 'node:crypto';
import { DAY_MS } from '../../base/clock.ts';
import { StorageError, UsageError } from '../../base/errors.ts';
import type { Entry, Store } from '../../storage/store.ts';
import { SCRATCH } from '../engine.ts';

/** Longer than any run that is still alive. */
const ABANDONED_MS = 7 * DAY_MS;

/** Where Spark sees the lake's `tables` folder. */
export function tablesUrl(store: Store, setting: string | undefined): string {
  if (setting) return setting.replace(/\/+$/, '');
  // Hadoop takes a path as it is written, with no percent escapes.
  if (store.localPath) return `file:${store.localPath('tables').replaceAll('\\', '/').replace(/^\/?/, '/')}`;
  const { host } = new URL(store.location);
  if (host.includes('.blob.')) return `abfss://tables@${host.replace('.blob.', '.dfs.')}`;
  throw new UsageError(
    `Set MILLRACE_SPARK_TABLES to the URL at which Spark sees the tables of ${store.location}.`,
  );
}

/** One engine's folder in the lake. Spark writes only here, so a query that is cut off leaves no file in a table. */
export class Scratch {
  private readonly root = `${SCRATCH}/${randomUUID()}`;
  private folders = 0;

  constructor(
    private readonly store: Store,
    private readonly tables: string,
  ) {}

  newFolder(): string {
    return `${this.root}/${++this.folders}`;
  }

  url(path: string): string {
    if (!path.startsWith('tables/'))
      throw new StorageError(`Spark is given only the lake's tables, not ${path}.`);
    return this.tables + path.slice('tables'.length);
  }

  /** The data files in a folder, in the order of their rows, without Spark's markers and checksums. */
  async dataFiles(folder: string): Promise<Entry[]> {
    return (await this.store.list(`${folder}/`)).filter(({ path }) => /\/part-[^/]*\.parquet$/.test(path));
  }

  /** Never throws: what cannot be deleted now is swept later, and must not fail a commit. */
  async clear(): Promise<void> {
    if (this.folders > 0) await this.store.deleteFolder(`${this.root}/`).catch(() => {});
  }

  /** Removes what killed runs left behind. Never throws. */
  sweep(): Promise<void> {
    return this.deleteAbandoned().catch(() => {});
  }

  private async deleteAbandoned(): Promise<void> {
    const newest = new Map<string, number>();
    for (const { path, modifiedAt } of await this.store.list(`${SCRATCH}/`)) {
      const folder = `${path.split('/', 3).join('/')}/`;
      newest.set(folder, Math.max(modifiedAt, newest.get(folder) ?? 0));
    }
    for (const [folder, time] of newest)
      if (Date.now() - time > ABANDONED_MS) await this.store.deleteFolder(folder);
  }
}
