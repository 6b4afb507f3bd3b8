import { WorkError } from '../../../base/errors.ts';
import { tableParts } from '../../../catalog/remote-config.ts';
import { copyTable } from '../../foreign-delta/copy-table.ts';
import type { RemoteContext, RemoteTable } from '../remote.ts';
import { downloadSigned } from '../signed-link.ts';
import { FileLinks } from './file-links.ts';
import { readProfile } from './profile.ts';
import { SharedTable } from './shared-table.ts';
import { SharingServer } from './sharing-server.ts';
import type { TableReply } from './table-reply.ts';

/** Finds a shared table's version from its metadata, whose id tells a table from one that replaced it. */
export async function findShare(context: RemoteContext): Promise<RemoteTable> {
  const { source, downloads } = context;
  const table = new SharedTable(new SharingServer(await readProfile(context), context), tableParts(source));
  const { name } = table;
  const pinned = source.config.version ?? undefined;
  const described = await table.describe();
  const versionOf = ({ version: number, metadata }: TableReply): RemoteTable['version'] =>
    number === undefined ? undefined : { number, identity: metadata.id };

  return {
    name,
    version: versionOf({ ...described, version: pinned ?? described.version }),
    async copyTo(file): Promise<RemoteTable['version']> {
      const query = { version: pinned };
      const listing = await table.files(described.format, query);
      if (pinned !== undefined && listing.version !== pinned)
        throw new WorkError(
          `The share did not give version ${pinned} of ${name}. Its provider must share the table's history.`,
        );
      const links = new FileLinks(table, listing, query);
      const localFile = (key: string): Promise<string> =>
        downloads.once(key, (toFile) =>
          downloadSigned((expired) => links.get(key, expired), toFile, name, context),
        );
      await copyTable({ ...listing, name, files: links.files, localFile }, file, context);
      return versionOf(listing);
    },
  };
}
