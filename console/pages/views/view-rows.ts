import type { Cell } from '../../../shared/base/columns.ts';
import { call } from '../../data/api.ts';

export interface Preview {
  records: Record<string, Cell>[];
  /** The view has rows beyond these. */
  hasMore: boolean;
}

/** Keeps the rows in which a column has a value. Several values of one column are alternatives. */
export interface RowFilter {
  column: string;
  /** Empty for null. */
  value: string;
}

export function rowsPath(
  view: string,
  filters: RowFilter[],
  options: Record<string, string | number | undefined>,
): string {
  const query = new URLSearchParams(filters.map(({ column, value }) => [`where.${column}`, value]));
  for (const [name, value] of Object.entries(options))
    if (value !== undefined) query.set(name, String(value));
  return `views/${encodeURIComponent(view)}?${query}`;
}

export async function getPreview(path: string): Promise<Preview> {
  const response = await call(path);
  return { records: recordsIn(await response.text()), hasMore: response.headers.has('link') };
}

export function recordsIn(json: string): Preview['records'] {
  // JSON.parse would make doubles of the numbers, and lose cents and the last digits of ids. So they are quoted first.
  return JSON.parse(
    json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|(-?\d[\d.eE+-]*|true|false)/g, (token, bare) =>
      bare ? `"${bare}"` : token,
    ),
  );
}

/** The text of every page, all of one release. */
export async function* pagesOf(path: string): AsyncGenerator<string> {
  for (let next: string | undefined = path; next; ) {
    const response = await call(next);
    yield await response.text();
    const query: string | undefined = /\?([^>]*)>/.exec(response.headers.get('link') ?? '')?.[1];
    next = query && `${path.split('?')[0]}?${query}`;
  }
}
