import { sep } from 'node:path';
import { UsageError } from '../base/errors.ts';
import type { Entry } from './store.ts';

/** The parts of a file's path. Both a file system and a URL would follow `..` out of the lake. */
export function pathParts(path: string): string[] {
  const parts = path.split('/');
  const isUnsafe = (part: string): boolean =>
    part === '' || part === '.' || part === '..' || part.includes('\0') || part.includes(sep);
  if (parts.some(isUnsafe)) throw new UsageError(`${JSON.stringify(path)} is not a path inside the lake.`);
  return parts;
}

/** The parts of a folder's path. The empty path is the whole lake. */
export function folderParts(folder: string): string[] {
  return folder === '' ? [] : pathParts(folder.replace(/\/$/, ''));
}

export function byPath(a: Entry, b: Entry): number {
  return a.path < b.path ? -1 : 1;
}
