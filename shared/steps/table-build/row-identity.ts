import { WorkError } from '../../base/errors.ts';
import { groupsWithin } from '../../base/groups.ts';
import type { DataFile } from '../../delta/data-file.ts';
import type { Snapshot } from '../../delta/table.ts';
import { areStored } from '../../lake/pinned.ts';
import { rowDifferenceSql } from '../../lake/row-difference.ts';
import { digestFiles, sumOfDigests } from '../../lake/row-digest.ts';
import {
  dataIdentity,
  discard,
  filesNotIn,
  pinOf,
  relationOf,
  rowCount,
  sameColumns,
  stateOf,
  type TableChange,
  type TableContents,
} from '../../lake/table-state.ts';
import type { WorkContext } from '../context.ts';

/** What a commit records of its rows. With a `dataVersion`, they are those that the table already held. */
export type RowIdentity = Pick<TableChange['state'], 'dataVersion' | 'rowsId'>;

interface Comparison {
  table: string;
  /** What the table held, as Millrace wrote it. */
  base: Snapshot | undefined;
  /** The definition and inputs are those of the base, so only the rounding of doubles should differ. */
  isRecomputed?: boolean;
}

/** Digests a draft's new files, and tells whether its rows differ from the table's. If not, nothing is woken. */
export async function identifyRows(
  context: WorkContext & { isOnSpark: boolean },
  comparison: Comparison,
  draft: TableContents,
): Promise<{ contents: TableContents; identity: RowIdentity }> {
  const { lake, run, workspace } = context;
  const { table, base } = comparison;
  // A table that needs Spark is too large to read on this machine.
  const fresh = context.isOnSpark ? [] : filesNotIn(draft.files, base?.files).filter(({ digest }) => !digest);
  const { engine } = await workspace.embedded();
  const digested: DataFile[] = [];
  for (const files of groupsWithin(fresh, engine.disk?.inputBytes ?? Infinity, ({ size }) => size))
    digested.push(...(await digestFiles(engine, table, { ...draft, files })));
  const byPath = new Map(digested.map((file) => [file.path, file]));
  const contents = { ...draft, files: draft.files.map((file) => byPath.get(file.path) ?? file) };

  if (!base || !(await holdsSameRows(context, { ...comparison, base }, contents)))
    return { contents, identity: { rowsId: sumOfDigests(contents) } };
  const identity = { dataVersion: stateOf(base).dataVersion, rowsId: dataIdentity(pinOf(base)) };
  // A full rebuild is also how damaged files are replaced.
  if (run.options.full || String(base.partitionBy) !== String(contents.partitionBy))
    return { contents, identity };
  await discard(lake, table, filesNotIn(contents.files, base.files));
  return { contents: base, identity };
}

async function holdsSameRows(
  { engine, lake }: WorkContext,
  { table, base, isRecomputed }: Comparison & { base: Snapshot },
  { columns, files }: TableContents,
): Promise<boolean> {
  if (!sameColumns(base.columns, columns) || rowCount(base.files) !== rowCount(files)) return false;
  const gone = { columns, files: filesNotIn(base.files, files) };
  const added = { columns, files: filesNotIn(files, base.files) };
  const isNoisy = Boolean(isRecomputed) && columns.some(({ type }) => type === 'double');
  if (sumOfDigests({ columns, files: [...gone.files, ...added.files] })) {
    if (sumOfDigests(gone) === sumOfDigests(added)) return true;
    if (!isNoisy) return false;
  }
  // Some files have no digest: format 1 and Spark write none.
  const tables = { these: relationOf(table, added), those: relationOf(table, gone) };
  try {
    const sql = `SELECT 1 FROM (${rowDifferenceSql(columns, { exact: !isNoisy })}) LIMIT 1`;
    return (await engine.rows({ sql, tables })).rows.length === 0;
  } catch (error) {
    // The old files are damaged, missing or too large to compare.
    if (error instanceof WorkError || !(await areStored(lake, base, gone.files))) return false;
    throw error;
  }
}
