import { TooLargeError } from '../../engine/engine.ts';
import { discard, relationOf, rowCount, sameColumns, type TableContents } from '../../lake/table-state.ts';
import type { WorkContext } from '../context.ts';
import { differingRows } from '../table-build/changes.ts';
import type { Plan } from '../table-build/staleness.ts';

/**
 * A rebuilt table, or the stored one if that has the very same rows. A new check that every row passes
 * then makes nothing stale, and a job that appends does not add its rows again.
 */
export async function unlessSameRows(
  { engine, lake, run }: WorkContext,
  { node: { table }, base }: Plan,
  rebuilt: TableContents,
): Promise<TableContents> {
  // A full rebuild is also how damaged files are replaced.
  if (!base || run.options.full) return rebuilt;
  if (!sameColumns(base.columns, rebuilt.columns) || rowCount(base.files) !== rowCount(rebuilt.files))
    return rebuilt;
  const tables = { added: relationOf(table, rebuilt), gone: relationOf(table, base) };
  try {
    const { rows } = await engine.rows({ sql: `SELECT 1 FROM (${differingRows(tables)}) LIMIT 1`, tables });
    if (rows.length > 0) return rebuilt;
  } catch (error) {
    if (error instanceof TooLargeError) return rebuilt;
    throw error;
  }
  await discard(lake, table, rebuilt.files);
  return base;
}
