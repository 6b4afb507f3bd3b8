import { createHash, randomUUID } from 'node:crypto';
import { copyFile, link, open, readFile, rename, rm, stat, utimes } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { MillraceError, messageOf, StorageError, UsageError } from '../base/errors.ts';
import { entryOf, etagOf, flushFolder, hasCode, makeFolder, readIfSmall, statFile } from './disk.ts';
import { listFiles } from './folder-listing.ts';
import { withLock } from './folder-lock.ts';
import { removeAbandoned, removeStaged, stage, stageByLink } from './folder-staging.ts';
import { byPath, folderParts, pathParts } from './paths.ts';
import type { Content, Entry, Store } from './store.ts';
import { nextWriteTime } from './write-time.ts';

const stagingName = '.staging';
const readAttempts = 20;

/** A lake in a folder on one file system, which several processes may share. */
export class FolderStore implements Store {
  readonly location: string;
  private readonly staging: string;
  private swept: Promise<void> | undefined;

  constructor(dir: string) {
    this.location = resolve(dir);
    this.staging = join(this.location, stagingName);
  }

  localPath(path: string): string {
    const parts = pathParts(path);
    if (parts[0] === stagingName) throw new UsageError(`"${path}" is not a path inside the lake.`);
    return join(this.location, ...parts);
  }

  async get(path: string): Promise<{ bytes: Uint8Array; etag: string } | undefined> {
    // A caller that reads in a loop must not keep timers and other requests from running.
    await setImmediate();
    const small = readIfSmall(this.localPath(path));
    if (small !== 'other') return small;
    const read = await this.readSteadily(path, (file) => readFile(file));
    return read && { bytes: read.result, etag: read.entry.etag };
  }

  async getRange(path: string, offset: number, length: number): Promise<Uint8Array | undefined> {
    const read = await this.readSteadily(path, async (file, size) => {
      const buffer = Buffer.alloc(Math.max(0, Math.min(length, size - offset)));
      const handle = await open(file, 'r');
      await handle.read(buffer, 0, buffer.length, offset).finally(() => handle.close());
      return buffer;
    });
    return read?.result;
  }

  async download(path: string, toFile: string): Promise<Entry | undefined> {
    const read = await this.readSteadily(path, async (file) => {
      await rm(toFile, { force: true });
      await copyFile(file, toFile);
    });
    return read?.entry;
  }

  stat(path: string): Promise<Entry | undefined> {
    return this.attempt('read', path, async () => {
      const stats = await statFile(this.localPath(path));
      return stats && entryOf(path, stats);
    });
  }

  list(folder: string): Promise<Entry[]> {
    return this.attempt('list', folder, async () => {
      const parts = folderParts(folder);
      return (await listFiles(join(this.location, ...parts), parts.join('/'), this.staging)).sort(byPath);
    });
  }

  create(path: string, content: Content): Promise<boolean> {
    return this.attempt('write', path, async () => {
      const file = await this.makeRoomFor(path);
      const staged = join(this.staging, randomUUID());
      let isCreated = true;
      try {
        await stageByLink(content, staged, this.location);
        await link(staged, file);
      } catch (error) {
        if (!hasCode(error, 'EEXIST')) throw error;
        isCreated = false;
      } finally {
        await rm(staged, { force: true });
      }
      // The loser flushes too: it is about to rely on a file whose writer may not have got this far.
      await flushFolder(dirname(file));
      return isCreated;
    });
  }

  async replace(path: string, bytes: Uint8Array, etag: string): Promise<boolean> {
    return (await this.stat(path))?.etag === etag && this.overwrite(path, bytes, etag);
  }

  async put(path: string, content: Content): Promise<void> {
    await this.overwrite(path, content);
  }

  delete(path: string, etag?: string): Promise<boolean> {
    return this.attempt('delete', path, async () => {
      const file = this.localPath(path);
      const isWanted = async (): Promise<boolean> => {
        const stats = await statFile(file);
        return stats !== undefined && (etag === undefined || etagOf(stats) === etag);
      };
      if (!(await isWanted())) return false;
      const isDeleted = await withLock(this.lockOf(path), {
        change: async (workDir) => {
          if (!(await isWanted())) return false;
          await rename(file, join(workDir, 'old'));
          return true;
        },
      });
      if (isDeleted) await flushFolder(dirname(file));
      return isDeleted;
    });
  }

  move(from: string, to: string): Promise<void> {
    return this.attempt('move', from, async () => {
      const file = await this.makeRoomFor(to);
      await rename(this.localPath(from), file);
      // Whoever wrote it may not have flushed it.
      const handle = await open(file, 'r');
      await handle.sync().finally(() => handle.close());
      await flushFolder(dirname(file));
    });
  }

  touch(path: string, etag: string): Promise<void> {
    return this.attempt('write', path, async () => {
      if ((await this.stat(path))?.etag !== etag) return;
      const seconds = nextWriteTime() / 1e6;
      // Only a file's owner may set its time.
      await utimes(this.localPath(path), seconds, seconds).catch((error) =>
        hasCode(error, 'EPERM', 'EACCES', 'ENOENT') ? undefined : Promise.reject(error),
      );
    });
  }

  deleteFolder(folder: string): Promise<void> {
    const options = { recursive: true, force: true, maxRetries: 3 };
    return this.attempt('delete', folder, () => rm(this.localPath(folder.replace(/\/$/, '')), options));
  }

  clearStaging(): Promise<void> {
    return this.attempt('delete', stagingName, () => removeStaged(this.staging));
  }

  private overwrite(path: string, content: Content, etag?: string): Promise<boolean> {
    return this.attempt('write', path, async () => {
      const file = await this.makeRoomFor(path);
      const isWritten = await withLock(this.lockOf(path), {
        prepare: (workDir) => stage(content, join(workDir, 'new')),
        change: async (workDir) => {
          const staged = join(workDir, 'new');
          const old = await statFile(file);
          if (etag !== undefined && (!old || etagOf(old) !== etag)) return false;
          if (old && etagOf(old) === etagOf(await stat(staged, { bigint: true }))) {
            // Some file systems keep only whole seconds, or even ones.
            const later = Number(old.mtimeMs) / 1000 + 2;
            await utimes(staged, later, later);
          }
          await rename(staged, file);
          return true;
        },
      });
      if (isWritten) await flushFolder(dirname(file));
      return isWritten;
    });
  }

  /** People write into landing in place, so a read counts only if the file was the same before and after. */
  private readSteadily<T>(
    path: string,
    read: (file: string, size: number) => Promise<T>,
  ): Promise<{ result: T; entry: Entry } | undefined> {
    return this.attempt('read', path, async () => {
      const file = this.localPath(path);
      for (let attempt = 0; attempt < readAttempts; attempt++) {
        const before = await statFile(file);
        if (!before) return undefined;
        const reading = read(file, Number(before.size));
        await Promise.allSettled([reading]);
        const after = await statFile(file);
        if (after?.ino === before.ino && etagOf(after) === etagOf(before)) {
          return { result: await reading, entry: entryOf(path, before) };
        }
      }
      throw new Error('it is still being written');
    });
  }

  private async makeRoomFor(path: string): Promise<string> {
    const file = this.localPath(path);
    await makeFolder(dirname(file));
    await makeFolder(this.staging);
    this.swept ??= removeAbandoned(this.staging).catch(() => {});
    await this.swept;
    return file;
  }

  private lockOf(path: string): string {
    // Where the file system ignores case, two spellings are one file.
    return join(this.staging, `lock-${createHash('sha256').update(path.toLowerCase()).digest('hex')}`);
  }

  private async attempt<T>(verb: string, path: string, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (error instanceof MillraceError) throw error;
      throw new StorageError(`Could not ${verb} ${path} in ${this.location}: ${messageOf(error)}`);
    }
  }
}
