import { readdir, rmdir } from 'node:fs/promises';
import { join } from 'node:path';
import { hasCode, unlessMissing } from './disk.ts';
import type { Store } from './store.ts';

/** A partition's folder is named after its value and outlives its files, so erasing the value must delete it. */
export async function deleteEmptyFolders(store: Store, folder: string): Promise<void> {
  if (store.localPath) await pruneBelow(store.localPath(folder.replace(/\/$/, '')));
  else await store.pruneFolders?.(folder, Infinity);
}

async function pruneBelow(dir: string): Promise<void> {
  for (const entry of (await unlessMissing(readdir(dir, { withFileTypes: true }))) ?? []) {
    if (!entry.isDirectory()) continue;
    const child = join(dir, entry.name);
    await pruneBelow(child);
    await rmdir(child).catch((error: unknown) =>
      hasCode(error, 'ENOTEMPTY', 'EEXIST', 'ENOENT') ? undefined : Promise.reject(error),
    );
  }
}
