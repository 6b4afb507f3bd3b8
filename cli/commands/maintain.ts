import { maintain as maintainLake } from '../../shared/maintenance/maintain.ts';
import { type LocationFlags, withWorkspace } from '../open.ts';
import { textTable } from '../output/table.ts';
import { print, printError } from '../output/terminal.ts';

export default function maintain(flags: LocationFlags & { dryRun?: boolean }): Promise<number> {
  return withWorkspace(flags, async (workspace) => {
    const { tasks, problems } = await maintainLake(workspace, flags);
    for (const problem of problems) printError(`error: ${problem}`);
    const headings = [{ title: 'where' }, { title: flags.dryRun ? 'would' : 'done' }];
    const rows = tasks.map(({ subject, action }) => [subject, action]);
    if (rows.length > 0) print(textTable(headings, rows));
    else if (problems.length === 0) print('Nothing needs maintenance.');
    return problems.length > 0 ? 1 : 0;
  });
}
