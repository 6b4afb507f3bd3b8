import { resolve } from 'node:path';
import { UsageError } from '../../base/errors.ts';
import type { Environment } from '../../base/settings.ts';
import { blobLocation, isBlobScheme, schemeOf } from '../../intake/foreign-delta/table-location.ts';
import { FolderStore } from '../../storage/folder-store.ts';
import { openStore } from '../../storage/open-store.ts';
import type { Store } from '../../storage/store.ts';

/** The folder that a sink's `path` names. */
export interface ExternalSink {
  store: Store;
  /** The folder within the store, without a final `/`. Empty where the store is that folder. */
  root: string;
  /** For messages. */
  location: string;
  /** Where a file of this folder is in the store. */
  pathOf(file: string): string;
}

export async function openExternalSink(
  path: string,
  projectDir: string,
  env: Environment,
): Promise<ExternalSink> {
  const scheme = schemeOf(path);
  if (!scheme) {
    const store = new FolderStore(resolve(projectDir, path));
    return { store, root: '', location: store.location, pathOf: (file) => file };
  }
  const { account, path: root } = isBlobScheme(scheme) ? blobLocation(path) : { account: '', path: '' };
  if (!root.includes('/'))
    throw new UsageError(
      `Cannot write to ${path}: a path is a folder, or https://ACCOUNT.blob.core.windows.net/CONTAINER/FOLDER.`,
    );
  return { store: await openStore(account, env), root, location: path, pathOf: (file) => `${root}/${file}` };
}
