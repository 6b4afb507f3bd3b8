import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { copyTable } from '../../foreign-delta/copy-table.ts';
import { logSegment } from '../../foreign-delta/log-segment.ts';
import { readLog } from '../../foreign-delta/read-log.ts';
import type { RemoteContext, RemoteTable } from '../remote.ts';
import { openTableFolder } from './table-folders.ts';

/** Finds a Delta table's version from a listing of its log and the newest entry. */
export async function findDelta(context: RemoteContext): Promise<RemoteTable> {
  const { source, duckdb } = context;
  const name = source.location ?? '';
  const folder = await openTableFolder(name, context);
  const segment = logSegment(await folder.listLog(), folder.location, source.config.version ?? undefined);
  const newest = await readFile(await folder.localFile(`_delta_log/${segment.newest}`));
  const version = { number: segment.version, identity: createHash('sha256').update(newest).digest('hex') };
  return {
    name,
    version,
    async copyTo(file): Promise<RemoteTable['version']> {
      const { protocol, metadata, adds } = await readLog(folder, segment, duckdb);
      const files = [...adds.values()];
      await copyTable(
        {
          name: folder.location,
          protocol,
          metadata,
          files,
          localFile: folder.localFile,
          isLocal: folder.isLocal,
        },
        file,
        context,
      );
      return version;
    },
  };
}
