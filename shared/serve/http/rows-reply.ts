import { z } from 'zod';
import type { Column } from '../../base/columns.ts';
import { fingerprint } from '../../base/fingerprint.ts';
import { withoutLayer } from '../../catalog/table-name.ts';
import { Reader } from '../reader.ts';
import { resolveForViewer } from '../row-access.ts';
import { filtersFor } from '../scan/filter.ts';
import { BytesResponse } from './bytes-response.ts';
import { wholeNumber } from './request.ts';
import type { Call, Route } from './route.ts';

const mediaTypes = {
  json: 'application/json',
  csv: 'text/csv; charset=utf-8',
  arrow: 'application/vnd.apache.arrow.stream',
  parquet: 'application/vnd.apache.parquet',
};

/** Loaded at the first page, and only once: each `import()` resolves its path anew. */
let pages: Promise<typeof import('../cached-pages.ts')> | undefined;

const pageSchema = z.strictObject({
  format: z.enum(['json', 'csv', 'arrow', 'parquet']).default('json'),
  limit: wholeNumber(1, 100_000).default(10_000).describe('The most rows to give'),
  offset: wholeNumber(0).default(0).describe('How many rows to pass over'),
  release: wholeNumber(1).optional().describe('Default: the current one'),
});

/** What the routes that give pages of rows have in common. */
export const paged = {
  method: 'GET',
  query: pageSchema,
  hasFilters: true,
  replies: {
    200: {
      description: 'A page of rows',
      schema: z.array(z.looseObject({})),
      mediaTypes: Object.values(mediaTypes),
      headers: {
        Link: 'The next page of the same release, if there is one',
        ETag: 'Absent where row security applies',
        'Millrace-Release': 'The release that was read',
      },
    },
    304: { description: 'The page still has the ETag given in If-None-Match' },
  },
} satisfies Partial<Route>;

/** A page of a released table, as the caller may see it. `filterable` picks the columns that `where` may name. */
export async function rowsReply(
  { workspace, caller, url, headers: asked, query, where }: Call<string, z.output<typeof pageSchema>>,
  table: string,
  filterable = (columns: Column[]): Column[] => columns,
): Promise<Response> {
  const reader = new Reader(workspace, query.release ?? 'current');
  const { columns, snapshot, release, restrictions } = await resolveForViewer(caller.viewer, reader, table);
  const wanted = Array.from(where, ([name, texts]): [string, (string | null)[]] => [
    name,
    texts.map((text) => text || null),
  ]);
  const filters = [...filtersFor(filterable(columns), wanted), ...restrictions];

  const headers = new Headers(release && { 'millrace-release': String(release.number) });
  // A user's rows change with the bridge, whatever the release, and are nobody else's to be shown.
  if (release && restrictions.length === 0) {
    const etag = `"${release.number}-${fingerprint([snapshot?.id, release.createdAt, query, wanted])}"`;
    headers.set('etag', etag);
    headers.set('cache-control', 'private, no-cache');
    const held = asked.get('if-none-match') ?? '';
    if (held === '*' || held.includes(etag)) return new Response(null, { status: 304, headers });
  }

  pages ??= import('../cached-pages.ts');
  const { cachedPage } = await pages;
  const page = await cachedPage(workspace.lake.store, snapshot, { ...query, columns, filters });
  if (release && page.next !== undefined) {
    const next = new URL(url);
    next.searchParams.set('offset', String(page.next));
    next.searchParams.set('release', String(release.number));
    headers.set('link', `<${next}>; rel="next"`);
  }
  headers.set('content-type', mediaTypes[query.format]);
  if (query.format !== 'json')
    headers.set('content-disposition', `attachment; filename="${withoutLayer(table)}.${query.format}"`);
  return new BytesResponse(page.bytes, { headers });
}
