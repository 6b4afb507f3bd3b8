import { WorkError } from '../base/errors.ts';
import { counted } from '../base/wording.ts';
import type { DataFile } from '../delta/data-file.ts';
import type { Snapshot } from '../delta/table.ts';
import { companionOf } from '../lake/companion.ts';
import { replacing } from '../lake/contents-stamp.ts';
import { digestFiles } from '../lake/row-digest.ts';
import { discard, filesNotIn, relationOf, rowCount, sameColumns } from '../lake/table-state.ts';
import type { Workspace } from '../workspace.ts';
import { mergeableGroups } from './small-files.ts';
import type { MaintenanceTask } from './task.ts';

const COMMIT_ATTEMPTS = 10;

/** A table property that changes when `erase` deletes every file which the table does not name. */
export const PURGED = 'millrace.purged';

/** Merges a table's small files. `owner` is the table itself, unless it is a companion. */
export async function planCompaction(
  workspace: Workspace,
  table: string,
  owner: string,
): Promise<MaintenanceTask[]> {
  const { lake } = workspace;
  const latest = async (): Promise<Snapshot | undefined> => {
    if (owner === table) return lake.table(table).latest();
    // A companion that is out of step is about to be put back to other files.
    const { agreed, isInStep } = await companionOf(lake, table, await lake.table(owner).latest());
    return isInStep ? agreed : undefined;
  };
  const base = await latest();
  const groups = mergeableGroups(base?.files ?? []);
  if (!base || groups.length === 0) return [];
  const remove = groups.flat();

  async function execute(planned: Snapshot): Promise<boolean> {
    const add: DataFile[] = [];
    for (const group of groups) add.push(...replacing(group, await merge(workspace, table, planned, group)));
    // The files are written once. Rows that were only added meanwhile are no reason to write them again.
    for (let attempt = 0; attempt < COMMIT_ATTEMPTS; attempt++) {
      const now = await latest();
      if (!now || !sameColumns(now.columns, planned.columns) || filesNotIn(remove, now.files).length > 0)
        break;
      if (now.properties[PURGED] !== planned.properties[PURGED]) break;
      // No property is given, so the table's state stays as it is and nothing becomes stale.
      const { kind } = await lake.table(table).commit(now, {
        columns: now.columns,
        add,
        remove,
        dataChange: false,
        operation: 'OPTIMIZE',
        info: { why: `merged ${remove.length} small files into ${add.length}` },
      });
      if (kind === 'committed') return true;
    }
    await discard(lake, table, add);
    return false;
  }
  const action = `merge ${counted(remove.length, 'small file')} into ${groups.length}`;
  return [{ subject: table, action, execute: () => execute(base) }];
}

async function merge(
  workspace: Workspace,
  table: string,
  { root, columns, partitionBy }: Snapshot,
  group: DataFile[],
): Promise<DataFile[]> {
  workspace.progress(`${table}: merging ${group.length} files`);
  const { engine } = await workspace.embedded();
  const small = relationOf(table, { columns, files: group });
  const { files } = await engine.write(
    { sql: 'SELECT * FROM small', tables: { small } },
    { root, partitionBy },
  );
  if (rowCount(files) === rowCount(group))
    return group.some(({ digest }) => digest) ? digestFiles(engine, table, { columns, files }) : files;
  await discard(workspace.lake, table, files);
  throw new WorkError(
    `Its files hold ${counted(rowCount(files), 'row')} where its log records ${rowCount(group)}, so they were not merged.`,
  );
}
