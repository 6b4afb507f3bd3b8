import { NotFoundError } from '../../base/errors.ts';
import type { Feed } from '../../catalog/feed.ts';
import { allFeeds } from '../../catalog/project.ts';
import { companionOf } from '../../lake/companion.ts';
import { sourceAccount } from '../../reconciliation/source-account.ts';
import type { Workspace } from '../../workspace.ts';
import { filtersFor } from '../scan/filter.ts';
import type { Cells, FileReport } from './replies.ts';

/** The account of each file of these sources, newest first. A file counts once for each version of its source. */
export async function fileReports(workspace: Workspace, feeds: Feed[]): Promise<FileReport[]> {
  const reports: FileReport[][] = [];
  for (const feed of feeds)
    for (const version of feed.versions) {
      const { source, silver, quarantine, files } = await sourceAccount(workspace, feed, version);
      reports.push(files.map((file) => ({ source, silver, quarantine, ...file })));
    }
  return reports.flat().sort((a, b) => Date.parse(b.recordedAt) - Date.parse(a.recordedAt));
}

/** The rows of one delivery that are in quarantine, at the version that the account counts. */
export async function quarantinedRows(
  { project, lake }: Workspace,
  table: string,
  { delivery, ...range }: { delivery: number; offset: number; limit: number },
): Promise<Cells> {
  const version = allFeeds(project)
    .flatMap(({ versions }) => versions)
    .find(({ quarantine }) => quarantine === table);
  if (!version) throw new NotFoundError(`Unknown table "${table}".`);
  const { agreed } = await companionOf(lake, table, await lake.table(version.silver).latest());
  if (!agreed) return { columns: [], rows: [] };
  const [{ readPage }, { cellsOf }] = await Promise.all([
    import('../pagination.ts'),
    import('../scan/arrow.ts'),
  ]);
  const { columns } = agreed;
  const filters = filtersFor(columns, [['_delivery', [String(delivery)]]]);
  const { batches } = await readPage(lake.store, agreed, { ...range, columns, filters });
  return { columns, rows: batches.flatMap((batch) => cellsOf(columns, batch)) };
}
