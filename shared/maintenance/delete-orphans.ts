import { UsageError, WorkError } from '../base/errors.ts';
import { suggest } from '../base/suggest.ts';
import { renamedTables } from '../catalog/renames.ts';
import { layerOf } from '../catalog/table-name.ts';
import { tableRoot } from '../lake/lake.ts';
import { currentRelease } from '../lake/releases.ts';
import { findOrphans, ORPHAN_CACHE } from '../reconciliation/orphans.ts';
import type { Workspace } from '../workspace.ts';
import { deletion, type MaintenanceTask } from './task.ts';

/** The orphans that these names ask for. With no names, all but bronze, which nothing can compute again. */
export async function chooseOrphans(workspace: Workspace, names: readonly string[]): Promise<string[]> {
  const orphans = await findOrphans(workspace);
  if (names.length === 0) return orphans.filter((table) => layerOf(table) !== 'bronze');
  const chosen = [...new Set(names.map((name) => name.toLowerCase()))];
  const unknown = chosen.find((table) => !orphans.includes(table));
  if (unknown === undefined) return chosen;
  throw new UsageError(
    `${unknown} is no orphan. ${orphans.length > 0 ? suggest(unknown, orphans) : 'The lake has none.'}`,
  );
}

export async function planOrphanDeletion(
  { project, lake }: Workspace,
  table: string,
): Promise<MaintenanceTask[]> {
  const successor = renamedTables(project).get(table);
  if (successor && !(await lake.table(successor).latest()))
    throw new WorkError(
      `It is not deleted, since ${successor} has yet to take its place. Run its pipeline first.`,
    );
  for (const { name } of project.pipelines) {
    const release = await currentRelease(lake, name);
    if (release?.tables[table])
      throw new WorkError(
        `It is not deleted, since release ${release.number} of ${name} still has it. Make a release without it first.`,
      );
  }
  const execute = async (): Promise<boolean> => {
    const folder = `${tableRoot(table)}/`;
    // The log goes last, so that what an interruption leaves is still found as an orphan.
    const data = (await lake.store.list(folder)).filter(({ path }) => !path.includes('/_delta_log/'));
    for (const task of deletion(lake, table, 'file', data)) await task.execute();
    await lake.store.deleteFolder(folder);
    await lake.store.delete(ORPHAN_CACHE);
    return true;
  };
  return [{ subject: table, action: 'delete the orphaned table', execute }];
}
