import { text } from '../../shared/base/quote.ts';
import { duckdb } from './duckdb.ts';

/** The rows of every Parquet file below a folder, sorted, with partition values taken from the folders' names. */
export async function readFolder(dir: string, columns = '*') {
  const files = `read_parquet(${text(`${dir}/**/*.parquet`)}, hive_partitioning = true, hive_types_autocast = false)`;
  const rows = await duckdb.all(`SELECT ${columns} FROM ${files}`);
  return rows.map((row) => Object.values(row).map(String).join('|')).sort();
}
