import { access } from 'node:fs/promises';
import { resolve } from 'node:path';
import { UsageError, WorkError } from '../../../base/errors.ts';
import { decodePath } from '../../../delta/actions.ts';
import { linkOrCopy } from '../../../storage/disk.ts';
import { FolderStore } from '../../../storage/folder-store.ts';
import { openStore } from '../../../storage/open-store.ts';
import type { Store } from '../../../storage/store.ts';
import type { TableFolder } from '../../foreign-delta/table-folder.ts';
import { blobLocation, isBlobScheme, schemeOf } from '../../foreign-delta/table-location.ts';
import { connectionOf } from '../connection.ts';
import type { RemoteContext } from '../remote.ts';

export async function openTableFolder(location: string, context: RemoteContext): Promise<TableFolder> {
  const { source, projectDir, env } = context;
  const connection = connectionOf(context);
  const scheme = schemeOf(location);
  if (scheme === 'file') return onDisk(diskPath(location), context);
  if (!scheme && !connection) return onDisk(resolve(projectDir, location), context);

  const { account, path } = scheme
    ? blobLocation(location)
    : { account: '', path: location.replace(/^\/+|\/+$/g, '') };
  const store = await openStore(connection ?? account, env).catch((error: unknown) => {
    if (!(error instanceof UsageError)) throw error;
  });
  if (store && !store.localPath && (!account || account === store.location))
    return inBlobStorage(store, path, context);
  throw new UsageError(
    connection
      ? `The setting ${source.config.connection} must hold the connection string, or the URL with a SAS, of the account that has ${location}.`
      : `${location} is not a table's URL, such as https://ACCOUNT.blob.core.windows.net/CONTAINER/FOLDER.`,
  );
}

function diskPath(uri: string): string {
  return decodePath(uri.replace(/^file:(\/\/(localhost)?(?=\/))?(\/(?=[a-z]:))?/i, ''));
}

/** The engine can open no file of another folder, so each is linked or copied into scratch. */
function onDisk(dir: string, { downloads }: RemoteContext): TableFolder {
  return {
    location: dir,
    isLocal: true,
    listLog: () => logNames(new FolderStore(dir), '_delta_log/'),
    async localFile(uri): Promise<string> {
      if ((schemeOf(uri) ?? 'file') !== 'file') throw elsewhere(uri, dir);
      const file = resolve(dir, diskPath(uri));
      await access(file).catch(() => Promise.reject(missing(uri, dir)));
      return downloads.once(file, (copy) => linkOrCopy(file, copy));
    },
  };
}

/** The log is another party's writing: it may send neither our credentials to another account, nor us to this disk. */
function inBlobStorage(store: Store, root: string, { downloads }: RemoteContext): TableFolder {
  const location = `${store.location}/${root}`;
  function pathOf(uri: string): string {
    const scheme = schemeOf(uri);
    if (!scheme) return `${uri.startsWith('/') ? root.split('/')[0] : `${root}/`}${decodePath(uri)}`;
    const named = isBlobScheme(scheme) ? blobLocation(uri) : undefined;
    if (named?.account !== store.location) throw elsewhere(uri, location);
    return named.path;
  }
  return {
    location,
    listLog: () => logNames(store, `${root}/_delta_log/`),
    localFile: (uri) =>
      downloads.once(uri, async (file) => {
        const entry = await store.download(pathOf(uri), file);
        if (!entry) throw missing(uri, location);
        downloads.count(file, entry.size);
      }),
  };
}

async function logNames(store: Store, folder: string): Promise<string[]> {
  return (await store.list(folder)).map(({ path }) => path.slice(folder.length));
}

function elsewhere(uri: string, table: string): Error {
  return new WorkError(
    `Cannot read ${table}: its file ${uri.split('?')[0]} lies in other storage than the table does.`,
  );
}

function missing(uri: string, table: string): Error {
  return new WorkError(`The file ${uri.split('?')[0]} of ${table} is missing. It may have been vacuumed.`);
}
