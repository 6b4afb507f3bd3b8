import { listed } from '../../shared/base/wording.ts';
import { findFeed } from '../../shared/catalog/project.ts';
import { type KeyOccurrence, traceKey } from '../../shared/reconciliation/trace.ts';
import { type LocationFlags, withWorkspace } from '../open.ts';
import { textTable } from '../output/table.ts';
import { print, writeJson } from '../output/terminal.ts';

/** With more fields than this, only those that differ from row to row are shown. */
const NARROW = 6;

export default function trace(
  source: string,
  key: string[],
  options: LocationFlags & { json?: boolean },
): Promise<void> {
  return withWorkspace(options, async (workspace) => {
    const feed = findFeed(workspace.project, source);
    const rows = await traceKey(workspace, feed, key);
    if (options.json) return writeJson(rows);
    if (rows.length === 0) return print(`No loaded file of ${feed.name} has the key ${key.join(', ')}.`);

    print(tableOf(rows));
    for (const [file, duplicates] of new Map(rows.map((row) => [row.file, row.duplicates])))
      if (duplicates.length > 0) print(`${file} came again as ${listed(duplicates)}, not loaded twice.`);
    if (!rows.some(({ fate }) => fate === 'current' || fate === 'pending'))
      print(`${feed.versions.at(-1)?.silver} has no current row with this key.`);
  });
}

function tableOf(rows: KeyOccurrence[]): string {
  const all = Object.keys(rows[0]?.cells ?? {});
  const fields = all.filter(
    (field) => all.length <= NARROW || new Set(rows.map(({ cells }) => cells[field])).size > 1,
  );
  return textTable(
    ['#', 'file', 'line', ...fields, 'fate'].map((title, at) => ({ title, isNumber: at === 0 || at === 2 })),
    rows.map(({ delivery, file, line, cells, fate, reason }) => [
      String(delivery),
      file,
      String(line),
      ...fields.map((field) => cells[field] ?? ''),
      reason ? `${fate}: ${reason}` : fate,
    ]),
  );
}
