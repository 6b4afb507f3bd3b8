import { expandQuery } from '../../shared/catalog/macros/expand-query.ts';
import { csv, json } from '../../shared/serve/formats.ts';
import { query as allRows, streamQuery } from '../../shared/serve/query.ts';
import { type LocationFlags, withWorkspace } from '../open.ts';
import { rowsTable } from '../output/table.ts';
import { print, write } from '../output/terminal.ts';

export default function query(
  written: string,
  options: LocationFlags & {
    format: 'table' | 'csv' | 'json';
    asUser?: string;
    release?: number;
    pipeline?: string;
  },
): Promise<void> {
  return withWorkspace(options, async (workspace) => {
    const sql = expandQuery(workspace.project, written, options.pipeline);
    if (options.format === 'table') return print(rowsTable(await allRows(workspace, sql, options)));
    const format = { csv, json }[options.format];
    let count: number | undefined;
    await streamQuery(
      workspace,
      sql,
      async ({ columns, rows }) => {
        const start = count === undefined ? format.start(columns) : '';
        const before = count ?? 0;
        count = before + rows.length;
        await write(start + rows.map((cells, index) => format.row(columns, cells, before + index)).join(''));
      },
      options,
    );
    await write(format.end(count ?? 0));
  });
}
