import { maintain as maintainLake } from '../../shared/maintenance/maintain.ts';
import { describeOrphans, findOrphans } from '../../shared/reconciliation/orphans.ts';
import { type LocationFlags, withWritableWorkspace } from '../open.ts';
import { textTable } from '../output/table.ts';
import { print, printError, warn } from '../output/terminal.ts';

interface Flags extends LocationFlags {
  dryRun?: boolean;
  deleteOrphans?: true | string[];
}

export default function maintain(flags: Flags): Promise<number> {
  const { dryRun, deleteOrphans } = flags;
  return withWritableWorkspace(flags, async (workspace) => {
    const { tasks, problems } = await maintainLake(workspace, {
      dryRun,
      orphans: deleteOrphans === true ? [] : deleteOrphans,
    });
    for (const problem of problems) printError(`error: ${problem}`);
    const headings = [{ title: 'where' }, { title: dryRun ? 'would' : 'done' }];
    const rows = tasks.map(({ subject, action }) => [subject, action]);
    if (rows.length > 0) print(textTable(headings, rows));
    else if (problems.length === 0) print('Nothing needs maintenance.');
    if (!deleteOrphans)
      for (const line of describeOrphans(workspace.project, await findOrphans(workspace))) warn(line);
    return problems.length > 0 ? 1 : 0;
  });
}
