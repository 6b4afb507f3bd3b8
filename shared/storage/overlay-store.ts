import { createHash } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { StorageError } from '../base/errors.ts';
import { etagOf } from './disk.ts';
import { withLock } from './folder-lock.ts';
import { FolderStore } from './folder-store.ts';
import { byPath } from './paths.ts';
import type { Content, Entry, Store } from './store.ts';
import { newTempFolder } from './temp-folder.ts';

/** What an overlay may do with the store below it. It has no way to write there. */
export type BaseStore = Pick<Store, 'location' | 'get' | 'getRange' | 'download' | 'localPath'>;

/** A file that a branch began with has since been deleted or replaced in the lake below it. */
export class ExpiredBranchError extends StorageError {
  constructor(
    message: string,
    readonly path: string,
  ) {
    super(message);
  }
}

export interface OverlayOptions {
  name: string;
  /** A folder on this machine, for the overlay's own writes. */
  dir: string;
  base: BaseStore;
  /** The base's files as they stood when the overlay was made. Whatever came later is not seen. */
  inherited: readonly Entry[];
}

/**
 * Reads through to a fixed list of another store's files, and keeps every write in a folder of its own.
 * A file of its own hides an inherited one, and so does a tombstone, which is what deleting leaves.
 */
export class OverlayStore implements Store {
  readonly name: string;
  readonly location: string;
  /** Present where the base has it, so that the data files of a lake in a folder are never copied. */
  readonly localPath?: (path: string) => string;
  private readonly base: BaseStore;
  private readonly inherited: Map<string, Entry>;
  private readonly own: FolderStore;
  private readonly tombstones: FolderStore;
  private readonly locks: string;

  constructor({ name, dir, base, inherited }: OverlayOptions) {
    this.name = name;
    this.location = `the branch ${name} of ${base.location}`;
    this.base = base;
    this.inherited = new Map(inherited.map((entry) => [entry.path, entry]));
    this.own = new FolderStore(join(dir, 'files'));
    this.tombstones = new FolderStore(join(dir, 'tombstones'));
    this.locks = join(dir, 'locks');
    if (base.localPath) this.localPath = (path) => this.inPlace(path) ?? this.own.localPath(path);
  }

  async get(path: string): Promise<{ bytes: Uint8Array; etag: string } | undefined> {
    const entry = this.fromBase(path);
    return entry ? this.unchanged(entry, await this.base.get(path)) : this.own.get(path);
  }

  async getRange(path: string, offset: number, length: number): Promise<Uint8Array | undefined> {
    if (!this.fromBase(path)) return this.own.getRange(path, offset, length);
    return (await this.base.getRange(path, offset, length)) ?? this.expired(path);
  }

  async download(path: string, toFile: string): Promise<Entry | undefined> {
    const entry = this.fromBase(path);
    if (!entry) return this.own.download(path, toFile);
    this.unchanged(entry, await this.base.download(path, toFile));
    return entry;
  }

  async stat(path: string): Promise<Entry | undefined> {
    // Whoever reads a file in place asks afterwards whether it stayed the same.
    this.inPlace(path);
    return this.fromBase(path) ?? this.own.stat(path);
  }

  async list(folder: string): Promise<Entry[]> {
    const own = await this.own.list(folder);
    const hidden = new Set([...own, ...(await this.tombstones.list(folder))].map(({ path }) => path));
    const prefix = folder.replace(/[^/]$/, '$&/');
    const inherited = [...this.inherited.values()].filter(
      ({ path }) => path.startsWith(prefix) && !hidden.has(path),
    );
    return [...inherited, ...own].sort(byPath);
  }

  create(path: string, content: Content): Promise<boolean> {
    return this.changing(path, async (entry) => !entry && this.own.create(path, content));
  }

  replace(path: string, bytes: Uint8Array, etag: string): Promise<boolean> {
    return this.changing(path, async (entry) =>
      entry ? entry.etag === etag && this.own.create(path, bytes) : this.own.replace(path, bytes, etag),
    );
  }

  put(path: string, content: Content): Promise<void> {
    return this.changing(path, () => this.own.put(path, content));
  }

  delete(path: string, etag?: string): Promise<boolean> {
    return this.changing(path, async (entry) => {
      if (entry && etag !== undefined && entry.etag !== etag) return false;
      // The tombstone comes first, or deleting a file of its own would uncover the inherited one.
      if (this.inherited.has(path)) await this.tombstones.create(path, new Uint8Array());
      return entry !== undefined || this.own.delete(path, etag);
    });
  }

  async move(from: string, to: string): Promise<void> {
    if (!this.inherited.has(from)) return this.own.move(from, to);
    const folder = newTempFolder('move');
    try {
      const file = join(folder, 'file');
      if (!(await this.download(from, file)))
        throw new StorageError(`Could not move ${from} in ${this.location}: there is no such file.`);
      await this.put(to, { file });
      await this.delete(from);
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  async deleteFolder(folder: string): Promise<void> {
    for (const { path } of await this.list(folder)) if (this.inherited.has(path)) await this.delete(path);
    await this.own.deleteFolder(folder);
  }

  /** The folders on this machine in which `localPath` finds the files of a folder. */
  localFolders(folder: string): string[] {
    return this.localPath ? [...localFolders(this.base, folder), this.own.localPath(folder)] : [];
  }

  /** The inherited file at this path, unless something hides it. */
  private fromBase(path: string): Entry | undefined {
    const entry = this.inherited.get(path);
    const isHidden = (store: FolderStore): boolean => existsSync(store.localPath(path));
    return entry && !isHidden(this.own) && !isHidden(this.tombstones) ? entry : undefined;
  }

  /** Where an inherited file lies on this machine, if it does. */
  private inPlace(path: string): string | undefined {
    const entry = this.fromBase(path);
    const file = entry && this.base.localPath?.(path);
    if (!entry || !file) return undefined;
    const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
    this.unchanged(entry, stats && { etag: etagOf(stats) });
    return file;
  }

  /** An inherited path has its state in two stores, so writers take turns. Any other needs no lock. */
  private async changing<T>(path: string, change: (inherited: Entry | undefined) => Promise<T>): Promise<T> {
    if (!this.inherited.has(path)) return change(undefined);
    await mkdir(this.locks, { recursive: true });
    const lock = join(this.locks, createHash('sha256').update(path).digest('hex'));
    return withLock(lock, { change: () => change(this.fromBase(path)) });
  }

  private unchanged<T extends { etag: string }>(entry: Entry, found: T | undefined): T {
    return found?.etag === entry.etag ? found : this.expired(entry.path);
  }

  private expired(path: string): never {
    throw new ExpiredBranchError(
      `The branch ${this.name} has outlived a file that it reads: ${path} has since been deleted or replaced in ${this.base.location}. ` +
        `Start again with "millrace branch delete ${this.name}". The next use makes the branch anew.`,
      path,
    );
  }
}

/** Where on this machine the files of a store's folder lie, if they do. */
export function localFolders(store: BaseStore, folder: string): string[] {
  if (store instanceof OverlayStore) return store.localFolders(folder);
  return store.localPath ? [store.localPath(folder)] : [];
}
