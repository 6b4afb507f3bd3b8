import { type BigIntStats, closeSync, constants, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { copyFile, link, mkdir, open, realpath } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { messageOf, StorageError } from '../base/errors.ts';
import type { Entry } from './store.ts';

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(String(error.code));
}

/** Undefined where the path leads nowhere, as with a broken link. */
export async function unlessMissing<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ENOTDIR', 'ELOOP')) return undefined;
    throw error;
  }
}

export async function statFile(file: string): Promise<BigIntStats | undefined> {
  // One call takes less time than handing it to the thread pool. The pause lets timers run in a caller's loop.
  const stats = await unlessMissing(
    setImmediate().then(() => statSync(file, { bigint: true, throwIfNoEntry: false })),
  );
  return stats?.isFile() ? stats : undefined;
}

const SMALL_BYTES = 2 ** 16;

/**
 * Reads a small file at once, which costs a fraction of seven trips through Node's thread pool. Gives `other`
 * for all but a plain success or a missing file: a large file, a fault, or one that changed meanwhile.
 */
export function readIfSmall(file: string): { bytes: Uint8Array; etag: string } | undefined | 'other' {
  let handle: number | undefined;
  try {
    const before = statSync(file, { bigint: true, throwIfNoEntry: false });
    if (!before?.isFile()) return undefined;
    if (before.size > SMALL_BYTES) return 'other';
    handle = openSync(file, 'r');
    const bytes = Buffer.alloc(Number(before.size));
    const isWhole = readSync(handle, bytes) === bytes.length;
    const after = fstatSync(handle, { bigint: true });
    const etag = etagOf(after);
    return isWhole && after.ino === before.ino && etag === etagOf(before) ? { bytes, etag } : 'other';
  } catch {
    return 'other';
  } finally {
    if (handle !== undefined) closeSync(handle);
  }
}

/** Leaves out the inode, so that a copied lake does not take its old deliveries for new ones. */
export function etagOf({ mtimeNs, size }: BigIntStats): string {
  return `${mtimeNs.toString(16)}-${size.toString(16)}`;
}

export function entryOf(path: string, stats: BigIntStats): Entry {
  const modifiedAt = Number(stats.mtimeNs / 1000n) / 1000;
  return { path, size: Number(stats.size), etag: etagOf(stats), modifiedAt };
}

/** A new name survives a power cut only once its folder is flushed. Windows has no such call. */
export async function flushFolder(folder: string): Promise<void> {
  if (process.platform === 'win32') return;
  const handle = await open(folder, 'r');
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}

export async function makeFolder(folder: string): Promise<void> {
  const first = await mkdir(folder, { recursive: true });
  if (first === undefined) return;
  for (let made = folder; made.length >= first.length; made = dirname(made)) await flushFolder(dirname(made));
}

/** Gives a file that will only be read a second path: a hard link, or a copy where there can be none. */
export async function linkOrCopy(file: string, to: string): Promise<void> {
  try {
    const real = await realpath(file);
    await link(real, to).catch(() => copyFile(real, to, constants.COPYFILE_FICLONE));
  } catch (error) {
    throw new StorageError(`Cannot copy ${file} to the scratch folder: ${messageOf(error)}`);
  }
}
