import { rename, rm } from 'node:fs/promises';
import { posix } from 'node:path';
import { concurrencyLimit } from '../base/concurrency.ts';
import { StorageError } from '../base/errors.ts';
import type { DiskBudget } from './disk-budget.ts';
import { type CachedFile, FileCache } from './file-cache.ts';
import type { Store } from './store.ts';

/** A local file that is made from one of the lake's. It has that file's name. */
export interface DerivedFile {
  path: string;
  /** Tells it from others that are made from the same file. */
  variant: string;
  make(original: string, copy: string): Promise<void>;
}

/** Gives an embedded engine the lake's immutable data files as files on this machine. */
export interface LocalFiles {
  /** Set where files must be downloaded, so that large work has to be done in parts. */
  readonly disk?: DiskBudget | undefined;

  /** Calls `use` with a local file for each path. They stay in place until it ends. */
  borrow<T>(paths: readonly string[], use: (files: string[]) => Promise<T>): Promise<T>;

  /** The same for derived files, which are cached too. Only one original is needed at a time. Present with `disk`. */
  borrowDerived?<T>(copies: DerivedFile[], use: (files: string[]) => Promise<T>): Promise<T>;

  /** Stores a new local file in the lake under a path that nobody else uses. The local file is given up. */
  adopt(file: string, path: string): Promise<void>;
}

const parallelDownloads = 32;
const cache = new FileCache();

/** Files in place where the store allows that, and otherwise from one cache that the whole process shares. */
export function localFiles(store: Store, options: { cacheBytes: number; disk?: DiskBudget }): LocalFiles {
  const localPath = store.localPath?.bind(store);
  if (!localPath) return { ...cachedFiles(store, options.cacheBytes), disk: options.disk };
  return {
    borrow: async (paths, use) => use(paths.map((path) => localPath(path))),
    async adopt(file, path): Promise<void> {
      // Nobody else uses the path, so "it exists" is our own write, whose reply was lost.
      await store.create(path, { file });
      await rm(file, { force: true });
    },
  };
}

function cachedFiles(store: Store, cacheBytes: number): LocalFiles {
  const lend = (path: string, fill: (file: string) => Promise<void>, variant = ''): CachedFile =>
    cache.lend(`${store.location}\n${path}\n${variant}`, posix.basename(path), fill);

  async function download(path: string, file: string): Promise<void> {
    if (await store.download(path, file)) return;
    throw new StorageError(`The data file ${path} is missing from ${store.location}.`);
  }

  async function hold<T>(
    wanted: { path: string; variant?: string; fill(file: string): Promise<void> }[],
    fillsAtOnce: number,
    use: (files: string[]) => Promise<T>,
  ): Promise<T> {
    const limited = concurrencyLimit(fillsAtOnce);
    const loans: CachedFile[] = [];
    try {
      // All are claimed at once, so that making room for one never evicts another.
      for (const { path, variant, fill } of wanted)
        loans.push(lend(path, (file) => limited(() => fill(file)), variant));
      await Promise.all(loans.map(({ filled }) => filled.then(() => cache.shrinkTo(cacheBytes))));
      return await use(loans.map(({ file }) => file));
    } finally {
      await Promise.allSettled(loans.map(({ filled }) => filled));
      for (const loan of loans) loan.giveBack();
      cache.shrinkTo(cacheBytes);
    }
  }

  const borrow: LocalFiles['borrow'] = (paths, use) =>
    hold(
      paths.map((path) => ({ path, fill: (file) => download(path, file) })),
      parallelDownloads,
      use,
    );

  return {
    borrow,

    borrowDerived(copies, use) {
      const wanted = copies.map(({ path, variant, make }) => ({
        path,
        variant,
        fill: (copy: string) => borrow([path], ([original = '']) => make(original, copy)),
      }));
      return hold(wanted, 1, use);
    },

    async adopt(file, path): Promise<void> {
      await store.create(path, { file });
      // A file on another disk cannot be moved in. It is fetched when it is needed.
      const loan = lend(path, (cached) => rename(file, cached));
      await Promise.allSettled([loan.filled]);
      loan.giveBack();
      cache.shrinkTo(cacheBytes);
      await rm(file, { force: true });
    },
  };
}
