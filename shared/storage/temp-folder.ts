import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hasCode } from './disk.ts';

let own: string | undefined;

/** The folder that holds all of this process's temporary folders. */
export function ownTempFolder(): string {
  own ??= makeOwnFolder();
  // A system may clear its temporary disk under a process that lives long.
  mkdirSync(own, { recursive: true, mode: 0o700 });
  return own;
}

/** A new folder on this machine's temporary disk. At the latest, it goes when the process has ended. */
export function newTempFolder(purpose: string): string {
  return mkdtempSync(join(ownTempFolder(), `${purpose}-`));
}

/** A killed process cannot tidy up, so a later one does. */
export function clearAbandonedFolders(): void {
  for (const name of existsSync(tmpdir()) ? readdirSync(tmpdir()) : []) {
    const owner = /^millrace-pid-(\d+)-/.exec(name)?.[1];
    if (owner && hasEnded(Number(owner))) removeQuietly(join(tmpdir(), name));
  }
}

function makeOwnFolder(): string {
  clearAbandonedFolders();
  const folder = mkdtempSync(join(tmpdir(), `millrace-pid-${process.pid}-`));
  process.once('exit', () => removeQuietly(folder));
  return folder;
}

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return hasCode(error, 'ESRCH');
  }
}

export function removeQuietly(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true });
  } catch {
    // Another user's folder, or a file still open on Windows: it costs room, and nothing else.
  }
}
