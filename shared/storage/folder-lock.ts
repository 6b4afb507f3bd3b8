/**
 * A lock between processes that is safe to break, so that a killed holder blocks nobody for long.
 *
 * The lock is a folder that holds one folder, the holder's work folder. It is taken by a rename, which fails
 * while a work folder is inside. The holder's one change is a rename out of that folder or into it. Breaking the
 * lock removes that folder, so a holder that had merely stalled finds its rename fail, and starts again.
 */
import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rename, rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, unlessMissing } from './disk.ts';

const breakAfterMs = 1000;
const attempts = 10;
const heldCodes = ['ENOTEMPTY', 'EEXIST', ...(process.platform === 'win32' ? ['EPERM'] : [])];

interface LockedWork<T> {
  /** Fills the work folder before the lock is taken: the place for anything slow. */
  prepare?(workDir: string): Promise<void>;
  change(workDir: string): Promise<T>;
}

export async function withLock<T>(lock: string, work: LockedWork<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    const holder = randomUUID();
    const claim = join(dirname(lock), holder);
    try {
      await mkdir(join(claim, holder), { recursive: true });
      await work.prepare?.(join(claim, holder));
      await take(lock, claim);
    } catch (error) {
      await rm(claim, { recursive: true, force: true });
      throw error;
    }
    try {
      return await work.change(join(lock, holder));
    } catch (error) {
      if (!hasCode(error, 'ENOENT') || attempt === attempts) throw error;
    } finally {
      await release(lock, holder);
    }
  }
}

async function take(lock: string, claim: string): Promise<void> {
  let seen = { holder: '', since: 0 };
  for (;;) {
    try {
      return await rename(claim, lock);
    } catch (error) {
      if (!hasCode(error, ...heldCodes)) throw error;
    }
    const [holder = 'nobody'] = (await unlessMissing(readdir(lock))) ?? [];
    if (holder !== seen.holder) seen = { holder, since: performance.now() };
    if (performance.now() - seen.since > breakAfterMs) await release(lock, holder);
    else await sleep(1 + Math.random() * 5);
  }
}

async function release(lock: string, holder: string): Promise<void> {
  try {
    await rm(join(lock, holder), { recursive: true, force: true });
    await rmdir(lock);
  } catch (error) {
    // The next holder may have moved in already.
    if (!hasCode(error, 'ENOENT', ...heldCodes)) throw error;
  }
}
