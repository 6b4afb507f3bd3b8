import { randomUUID } from 'node:crypto';

/** Named like a hidden file, so that no ingest loads it and no step takes it for a signal. */
const PREFIX = '.millrace-doctor-';

/** A path of its own in a folder, for a file that `millrace doctor` writes to see what becomes of it. */
export function newCanaryPath(folder: string): string {
  return `${folder}${PREFIX}${randomUUID()}`;
}

export function isCanary(path: string): boolean {
  return path.includes(`/${PREFIX}`);
}
