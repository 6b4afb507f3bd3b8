import { rm } from 'node:fs/promises';
import { basename } from 'node:path';
import { z } from 'zod';
import type { Cell, Column } from '../../base/columns.ts';
import { StorageError } from '../../base/errors.ts';
import { name, text } from '../../base/quote.ts';
import { type ColumnStats, type DataFile, newDataFilePath } from '../../delta/data-file.ts';
import type { LocalFiles } from '../../storage/local-files.ts';
import type { WriteTarget } from '../engine.ts';
import { partitionColumns, partitionKey, partitionValue } from '../partition-key.ts';
import { requireStorableRange } from '../storable-values.ts';
import type { DuckDb } from './connection.ts';
import { takeFinishedFiles } from './finished-files.ts';
import { parquetOptions } from './parquet-options.ts';
import { statisticCell } from './types.ts';

/** Small enough that changing one row rewrites little, large enough for BI tools that count files. */
const FILE_SIZE = '32MB';

const pairs = <Value extends z.ZodType>(value: Value) => z.array(z.object({ key: z.string(), value }));
const writtenFile = z.object({
  filename: z.string(),
  count: z.coerce.number(),
  file_size_bytes: z.coerce.number(),
  column_statistics: pairs(pairs(z.string())),
  partition_keys: pairs(z.string().nullable()).nullable(),
});
type WrittenFile = z.output<typeof writtenFile>;

/** Writes a query whose columns already have their stored types, and moves the files into the lake. */
export async function writeFiles(
  { duckdb, files }: { duckdb: DuckDb; files: LocalFiles },
  { sql, columns }: { sql: string; columns: Column[] },
  target: WriteTarget,
): Promise<DataFile[]> {
  const partitions = partitionColumns(columns, target.partitionBy);
  const keys = partitions.map(
    (column, index) =>
      `, ${isOwnKey(column) ? name(column.name) : partitionKey(name(column.name))} AS _partition_${index}`,
  );
  const layout =
    partitions.length > 0
      ? `PARTITION_BY (${partitions.map((_, index) => `_partition_${index}`)})`
      : `FILE_SIZE_BYTES '${FILE_SIZE}'`;
  const folder = duckdb.scratchPath();
  try {
    const copy = `COPY (SELECT *${keys.join('')} FROM (${sql})) TO ${text(folder)} (${parquetOptions(columns.length)}, RETURN_STATS, ${layout})`;
    const writing = duckdb.all(copy);
    // A result may be larger than the disk. The files of partitions stay open to the end, so this cannot help them.
    const uploaded = new Map<string, string>();
    const upload = async (file: string): Promise<void> => {
      const path = newDataFilePath();
      await files.adopt(file, `${target.root}/${path}`);
      uploaded.set(basename(file), path);
    };
    const [result, taken] = await Promise.allSettled([
      writing,
      files.disk && partitions.length === 0 ? takeFinishedFiles(folder, writing, upload) : undefined,
    ]);
    if (result.status === 'rejected') throw result.reason;
    if (taken.status === 'rejected') throw taken.reason;
    const described = z
      .array(writtenFile)
      .parse(result.value)
      .filter(({ count }) => count > 0)
      .map((file) => ({ file: file.filename, data: describe(file, columns, partitions) }));
    await Promise.all(
      described.map(async ({ file, data }) => {
        const path = uploaded.get(basename(file));
        if (!path) return files.adopt(file, `${target.root}/${data.path}`);
        if (taken.value?.get(basename(file)) !== data.size)
          throw new StorageError(`${target.root}/${path} was uploaded before it was whole.`);
        data.path = path;
      }),
    );
    return described.map(({ data }) => data);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** These need no escaping, so no key has to be spelled out for each row. */
function isOwnKey({ type }: Column): boolean {
  return type === 'date' || type === 'integer' || type === 'long';
}

function describe(file: WrittenFile, columns: Column[], partitions: Column[]): DataFile {
  const keys = new Map(file.partition_keys?.map(({ key, value }) => [key, value]));
  const partitionValues: Record<string, Cell> = Object.fromEntries(
    partitions.map((column, index) => {
      const key = keys.get(`_partition_${index}`) ?? null;
      return [column.name, key === null || isOwnKey(column) ? key : partitionValue(key, column)];
    }),
  );
  const stats: Record<string, ColumnStats> = {};
  for (const column of columns) {
    const entry = file.column_statistics.find(({ key }) => key === name(column.name));
    const found = new Map(entry?.value.map(({ key, value }) => [key, value]));
    requireStorableRange(column, [found.get('min'), found.get('max')]);
    const bound = (side: string): string | undefined =>
      found.get('has_nan') === 'true' ? undefined : statisticCell(found.get(side), column.type);
    const nulls = found.get('null_count');
    stats[column.name] = {
      min: bound('min'),
      max: bound('max'),
      nulls: nulls === undefined ? undefined : Number(nulls),
    };
  }
  return {
    path: newDataFilePath(partitionValues),
    size: file.file_size_bytes,
    rows: file.count,
    partitionValues,
    stats,
  };
}
