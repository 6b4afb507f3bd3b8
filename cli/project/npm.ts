import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { WorkError } from '../../shared/base/errors.ts';
import { newTempFolder } from '../../shared/storage/temp-folder.ts';

/** Gives what npm prints. On Windows only a shell can start it, so `command` must hold no text from outside. */
export function npm(command: string, cwd: string): string {
  const { status, stdout, stderr } = spawnSync(`npm ${command}`, { cwd, shell: true, encoding: 'utf8' });
  if (status !== 0) throw new WorkError(`npm ${command} failed:\n${stderr}`.trim());
  return stdout;
}

export function inScratchFolder<T>(work: (dir: string) => T): T {
  const dir = newTempFolder('npm');
  try {
    return work(dir);
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}
