import { grouped } from '../../shared/base/wording.ts';
import { type TableVersion, tableHistory } from '../../shared/reconciliation/history.ts';
import { type LocationFlags, withWorkspace } from '../open.ts';
import { textTable } from '../output/table.ts';
import { print, writeJson } from '../output/terminal.ts';

const headings = ['version', 'committed', 'operation', 'rows', 'releases', 'run', 'from', 'why'].map(
  (title) => ({
    title,
    isNumber: title === 'version' || title === 'rows',
  }),
);

export default function history(
  table: string,
  flags: LocationFlags & { limit: number; json?: boolean },
): Promise<void> {
  return withWorkspace(flags, async (workspace) => {
    const versions = await tableHistory(workspace, table, flags.limit);
    if (flags.json) return writeJson(versions);
    print(
      versions.length > 0 ? textTable(headings, versions.map(cellsOf)) : `${table} has no versions to show.`,
    );
  });
}

function cellsOf({
  version,
  committedAt,
  operation,
  rows,
  releases,
  runId,
  inputs,
  why,
}: TableVersion): string[] {
  const from = Object.entries(inputs).map(([table, at]) =>
    at === null ? `${table} (empty)` : `${table}@${at}`,
  );
  return [
    String(version),
    committedAt.replace(/\.\d+Z$/, 'Z'),
    operation,
    rows === null ? '' : grouped(rows),
    releases.length > 3 ? `${releases[0]} … ${releases.at(-1)}` : releases.join(', '),
    runId ?? '',
    from.join(', '),
    why ?? '',
  ];
}
