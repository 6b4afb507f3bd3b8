import { rm, writeFile } from 'node:fs/promises';
import type { Column } from '../../base/columns.ts';
import { StorageError } from '../../base/errors.ts';
import { sqlType } from '../../base/quote.ts';
import type { ColumnStats, DataFile } from '../../delta/data-file.ts';
import type { Entry, Store } from '../../storage/store.ts';
import { type DuckDb, fileLiteral } from '../duckdb/connection.ts';
import { statisticCell } from '../duckdb/types.ts';
import { requireStorableRange } from '../storable-values.ts';

const MAGIC = Buffer.from('PAR1');
const LENGTH_AND_MAGIC = 8;

/** A Parquet file with no data, only its footer: all that is needed to describe it, and all that is fetched. */
export async function fetchFooter(store: Store, { path, size }: Entry): Promise<Buffer> {
  const tail = async (length: number): Promise<Buffer> => {
    const bytes = await store.getRange(path, size - length, length);
    if (bytes?.length !== length)
      throw new StorageError(`${path}, which Spark wrote, is missing or cut short.`);
    return Buffer.from(bytes);
  };
  return Buffer.concat([MAGIC, await tail((await tail(LENGTH_AND_MAGIC)).readUInt32LE() + LENGTH_AND_MAGIC)]);
}

/** A file's rows and bounds, from those of its row groups. */
export async function readFooter(
  duckdb: DuckDb,
  footer: Buffer,
  columns: Column[],
): Promise<Pick<DataFile, 'rows' | 'stats'>> {
  const file = duckdb.scratchPath('.parquet');
  await writeFile(file, footer);
  const summaries = columns.map(({ type }, index) => {
    const bound = (side: string): string =>
      `arg_${side}(stats_${side}_value, TRY_CAST(stats_${side}_value AS ${sqlType(type)}))`;
    const isBounded = `stats_null_count = num_values OR (stats_min_value IS NOT NULL AND stats_max_value IS NOT NULL)`;
    return `SELECT ${index} AS at, sum(num_values) AS rows, ${bound('min')} AS min, ${bound('max')} AS max,
        bool_and(coalesce(${isBounded}, FALSE)) AS bounded,
        CASE WHEN count(stats_null_count) = count(*) THEN sum(stats_null_count) END AS nulls
      FROM chunks WHERE column_id = ${index}`;
  });
  const found = await duckdb
    .all(
      `WITH chunks AS MATERIALIZED (FROM parquet_metadata(${fileLiteral(file)})) ${summaries.join(' UNION ALL ')} ORDER BY 1`,
    )
    .finally(() => rm(file));

  const stats = columns.map(({ name, type }, index): [string, ColumnStats] => {
    const { min, max, nulls, bounded } = found[index] ?? {};
    requireStorableRange({ name, type }, [min, max]);
    const isSound = bounded && !(type === 'double' && /nan/i.test(`${min}${max}`));
    const cell = (bound: unknown): string | undefined =>
      isSound && typeof bound === 'string' ? statisticCell(bound, type) : undefined;
    return [name, { min: cell(min), max: cell(max), nulls: nulls === null ? undefined : Number(nulls) }];
  });
  return { rows: Number(found[0]?.rows ?? 0), stats: Object.fromEntries(stats) };
}
