import { rm } from 'node:fs/promises';
import { posix } from 'node:path';
import type { Cell } from '../../base/columns.ts';
import { WorkError } from '../../base/errors.ts';
import { literalRows, names, text } from '../../base/quote.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { parquetOptions } from '../../engine/duckdb/parquet-options.ts';
import { parquetRelation } from '../../engine/duckdb/parquet-relation.ts';
import type { TableContents } from '../../lake/table-state.ts';
import type { LocalFiles } from '../../storage/local-files.ts';
import type { ExternalSink } from './external-sink.ts';

/** Files that have been written to a lake, and are to be copied out of it. */
export interface LakeFiles extends TableContents {
  root: string;
  local: LocalFiles;
  /** Begins the name of each copy, and tells these copies from the folder's other files. */
  tag: string;
}

const dataFile = /^([^/]+=[^/]*\/)*[^/._][^/]*\.parquet$/;

/**
 * Makes a folder hold a copy of each file, laid out as Hive, Spark and pyarrow expect, and no other
 * file with the tag. Doing it again changes nothing. Old files go last, so a crash loses no row.
 */
export async function syncParquetFolder(
  duckdb: DuckDb,
  externalSink: ExternalSink,
  { root, local, tag, columns, partitionBy, files }: LakeFiles,
  others: 'keep' | 'delete',
): Promise<void> {
  const folder = externalSink.pathOf('');
  const present = (await externalSink.store.list(folder)).map(({ path }) => path.slice(folder.length));
  if (present.some((path) => path.startsWith('_delta_log/')))
    throw new WorkError(
      `${externalSink.location} is a Delta table, which plain Parquet files would damage. Use the sink delta_table.`,
    );
  const kept = new Set(
    present.filter(
      (path) => dataFile.test(path) && others === 'keep' && !posix.basename(path).startsWith(tag),
    ),
  );
  const put = async (path: string, sql: string): Promise<void> => {
    const file = duckdb.scratchPath('.parquet');
    await duckdb.run(`COPY (${sql}) TO ${text(file)} (${parquetOptions(columns.length)})`);
    await externalSink.store.put(externalSink.pathOf(path), { file });
    await rm(file);
  };

  // Readers take a partition's value from its folder, and some refuse a file that holds it too.
  const inFiles = names(columns.filter(({ name }) => !partitionBy.includes(name)));
  for (const { path, partitionValues } of files) {
    const folders = partitionBy.map(
      (column) => `${escaped(column)}=${escaped(partitionValues[column] ?? null)}/`,
    );
    const copy = `${folders.join('')}${tag}${posix.basename(path)}`;
    kept.add(copy);
    if (present.includes(copy)) continue;
    await duckdb.borrow(local, [`${root}/${path}`], ([file = '']) => {
      const stored = `SELECT * FROM ${parquetRelation(file)}`;
      return put(copy, `SELECT ${inFiles} FROM (${literalRows(columns, [])} UNION ALL BY NAME ${stored})`);
    });
  }
  // A folder with no file at all would not even show its columns.
  const empty = `${tag}empty.parquet`;
  if (kept.size === 0 && !present.includes(empty)) await put(empty, literalRows(columns, []));
  if (kept.size === 0) kept.add(empty);
  for (const path of present)
    if (dataFile.test(path) && !kept.has(path)) await externalSink.store.delete(externalSink.pathOf(path));
}

/** Hive escapes only some of ASCII. Spark would read an escaped `é` as two other letters. */
function escaped(value: Cell): string {
  const hex = (character: string): string =>
    `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return value?.replace(/[^\w\u0080-\uffff.-]|\.$/g, hex) ?? '__HIVE_DEFAULT_PARTITION__';
}
