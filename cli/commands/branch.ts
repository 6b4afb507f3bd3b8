import { UsageError } from '../../shared/base/errors.ts';
import { deleteBranch, listBranches } from '../../shared/storage/branches.ts';
import type { LocationFlags } from '../open.ts';
import { textTable } from '../output/table.ts';
import { print } from '../output/terminal.ts';

const headings = [
  { title: 'branch' },
  { title: 'of' },
  { title: 'made' },
  { title: 'own MB', isNumber: true },
];

export default async function branch(
  action: string,
  name: string | undefined,
  { project }: LocationFlags,
): Promise<void> {
  if (action === 'delete' && name !== undefined) {
    await deleteBranch(project, name);
    return print(`Deleted the branch ${name}.`);
  }
  if (action !== 'list' || name !== undefined)
    throw new UsageError('Write "millrace branch list" or "millrace branch delete NAME".');
  const rows = (await listBranches(project)).map(({ name, lake, createdAt, bytes }) => [
    name,
    lake,
    `${createdAt.slice(0, 19)}Z`,
    (bytes / 1e6).toFixed(1),
  ]);
  print(rows.length > 0 ? textTable(headings, rows) : 'There are no branches. --branch NAME makes one.');
}
