import { counted } from '../../shared/base/wording.ts';
import { type Finding, verify as verifyLake } from '../../shared/reconciliation/verify.ts';
import { type LocationFlags, withWorkspace } from '../open.ts';
import { textTable } from '../output/table.ts';
import { print, writeJson } from '../output/terminal.ts';

export default function verify(
  pipeline: string | undefined,
  flags: LocationFlags & { json?: boolean },
): Promise<number> {
  return withWorkspace(flags, async (workspace) => {
    const found = await verifyLake(workspace, pipeline);
    const wrong = new Set(found.problems.map(({ table }) => table));
    if (flags.json) await writeJson(found);
    else {
      for (const { table, message } of found.notes) print(`note: ${table}: ${message}.`);
      for (const problem of found.problems) printProblem(problem);
      print(
        wrong.size === 0
          ? `Verified ${counted(found.tables.length, 'table')}: nothing differs.`
          : `Found problems in ${counted(wrong.size, 'table')}. "millrace run --full" rebuilds those that are computed from bronze, and "--reset TABLE" one that accumulates.`,
      );
    }
    return wrong.size > 0 ? 1 : 0;
  });
}

function printProblem({ table, message, samples }: Finding): void {
  print(`${table}: ${message.replace(/\.$/, '')}.`);
  const rows = Object.entries(samples ?? {}).flatMap(([side, some]) => some.map((row) => ({ side, row })));
  if (!rows[0]) return;
  const headings = ['only in', ...Object.keys(rows[0].row)].map((title) => ({ title }));
  const cells = rows.map(({ side, row }) => [
    side === 'stored' ? 'the lake' : 'a rebuild',
    ...Object.values(row).map((cell) => cell ?? 'null'),
  ]);
  print(`${textTable(headings, cells)}\n`);
}
