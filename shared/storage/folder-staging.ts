import { chmod, copyFile, link, lstat, open, readdir, realpath, rm } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { unlessMissing } from './disk.ts';
import type { Content } from './store.ts';
import { nextWriteTime } from './write-time.ts';

const abandonedAfterMs = 24 * 3600 * 1000;
const graceMs = 2000;

/** Writes a whole, flushed file under a temporary name. */
export async function stage(content: Content, staged: string): Promise<void> {
  if (content instanceof Uint8Array) return seal(staged, content);
  await copyFile(content.file, staged);
  // A copy inherits its source's mode, which may be read-only.
  await chmod(staged, ((await lstat(staged)).mode & 0o666) | 0o600);
  await seal(staged);
}

/** Like `stage`, but a file is linked rather than copied where that is possible. */
export async function stageByLink(content: Content, staged: string, lake: string): Promise<void> {
  const isLinked = !(content instanceof Uint8Array) && (await tryLink(content.file, staged, lake));
  return isLinked ? seal(staged) : stage(content, staged);
}

async function tryLink(file: string, staged: string, lake: string): Promise<boolean> {
  const source = await realpath(file);
  const { nlink, mode } = await lstat(source);
  // Links share one modification time, so sealing this one would change another stored file's ETag.
  const mayBeStored = nlink > 1 || source.startsWith((await realpath(lake)) + sep);
  if (mayBeStored || !(mode & 0o200)) return false;
  return link(source, staged).then(
    () => true,
    () => false,
  );
}

async function seal(file: string, bytes?: Uint8Array): Promise<void> {
  const handle = await open(file, bytes ? 'wx' : 'r+');
  try {
    if (bytes) await handle.writeFile(bytes);
    // The kernel's own stamp moves only every few milliseconds. The half keeps rounding from losing a tick.
    const seconds = (nextWriteTime() + 0.5) / 1e6;
    await handle.utimes(seconds, seconds);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** Removes what killed writers left behind. */
export async function removeAbandoned(staging: string): Promise<void> {
  for (const name of await readdir(staging)) {
    const stats = await unlessMissing(lstat(join(staging, name)));
    if (stats && Date.now() - stats.ctimeMs > abandonedAfterMs) {
      await rm(join(staging, name), { recursive: true, force: true });
    }
  }
}

/** Removes all that is there now, however young. A live writer gets a moment to finish; a slower one fails. */
export async function removeStaged(staging: string): Promise<void> {
  const names = (await unlessMissing(readdir(staging))) ?? [];
  if (names.length > 0) await sleep(graceMs);
  for (const name of names) await rm(join(staging, name), { recursive: true, force: true, maxRetries: 3 });
}
