/**
 * Reads a table that another system wrote, which may use much that Millrace's own tables never do.
 * JavaScript handles the log; every row goes through one DuckDB query.
 */
import { appendFile } from 'node:fs/promises';
import { findColumn } from '../../base/columns.ts';
import { literal, name, names, text } from '../../base/quote.ts';
import type { Add, Metadata, Protocol } from '../../delta/actions.ts';
import { checkReadable } from '../../delta/protocol.ts';
import { type DuckDb, fileLiteral } from '../../engine/duckdb/connection.ts';
import { parquetOptions } from '../../engine/duckdb/parquet-options.ts';
import type { Limits } from '../files/limits.ts';
import { enforceSizeOfAll } from '../files/parquet/size.ts';
import type { Downloads } from '../remote/downloads.ts';
import { byNaming, physicalNaming } from './column-mapping.ts';
import { deletedRows } from './deletion-vector.ts';
import { duckDbType, type ForeignField, foreignFields, type Naming, withOwnNames } from './fields.ts';
import { isBelow, type LowerBound, partitionValue } from './lower-bound.ts';

export const foreignFeatures = [
  'columnMapping',
  'deletionVectors',
  'timestampNtz',
  'typeWidening',
  'typeWidening-preview',
  'v2Checkpoint',
  'vacuumProtocolCheck',
];

export interface ForeignTable {
  /** For messages. */
  name: string;
  protocol: Protocol;
  metadata: Metadata;
  files: Add[];
  /** A data file or a deletion vector's file, on this machine. */
  localFile(uri: string): Promise<string>;
  isLocal?: boolean | undefined;
}

export interface CopyOptions {
  duckdb: DuckDb;
  limits: Limits;
  downloads: Downloads;
  /** Given the table's columns with their Delta types, says which rows are wanted. */
  boundFor?: ((columns: { name: string; type: string }[]) => LowerBound | undefined) | undefined;
}

interface LocalFile {
  add: Add;
  local: string;
}

/** Writes the table's rows to one Parquet file, under the table's own names and types. */
export async function copyTable(table: ForeignTable, toFile: string, options: CopyOptions): Promise<void> {
  checkReadable(table, table.name, foreignFeatures);
  const fields = foreignFields(table.metadata, table.name);
  const physical = physicalNaming(table.metadata, table.name);
  const bound = options.boundFor?.(
    fields.map(({ name, type }) => ({ name, type: typeof type === 'string' ? type : type.type })),
  );
  const bounded = bound && findColumn(fields, bound.column);
  const wanted = table.files.filter((add) => !(bounded && isBelow(add, physical(bounded), bound)));
  const statedBytes = wanted.reduce((sum, { size }) => sum + size, 0);
  await options.downloads.expect(statedBytes, { isWhole: !bound, isLocal: table.isLocal });
  const files = await Promise.all(
    wanted.map(async (add) => ({ add, local: await table.localFile(add.path) })),
  );

  // A row that is too long may be one that was deleted. Such a file is judged in the copy alone.
  await enforceSizeOfAll(
    files.filter(({ add }) => !add.deletionVector).map(({ local }) => local),
    options,
  );

  const scans: string[] = [];
  for (const group of files.length > 0 ? await byNaming(files, table, options.duckdb) : [])
    scans.push(await scanSql(table, fields, group, options));
  const noRows = `SELECT ${fields.map(({ type }) => `CAST(NULL AS ${duckDbType(type)})`).join(', ')} LIMIT 0`;
  const filter =
    bound &&
    `${name(bound.column)} >= ${literal(bound.value, bound.type === 'long' ? 'decimal(38,0)' : bound.type)}`;
  await options.duckdb.run(`COPY (
    FROM (${scans.join(' UNION ALL ') || noRows}) AS t(${names(fields)}) WHERE coalesce(${filter ?? 'TRUE'}, TRUE)
  ) TO ${text(toFile)} (${parquetOptions(fields.length)})`);
}

async function scanSql(
  table: ForeignTable,
  fields: ForeignField[],
  { files, naming }: { files: LocalFile[]; naming: Naming },
  { downloads }: CopyOptions,
): Promise<string> {
  const physical = physicalNaming(table.metadata, table.name);
  const partitions = table.metadata.partitionColumns.map((column) => findColumn(fields, column));
  // With a schema given, DuckDB widens an older file's types, and fills what it lacks with null.
  const stored = fields.map(
    (field, at) =>
      `${text(naming(field))}: {name: 'c${at}', type: ${text(duckDbType(field.type, naming))}, default_value: NULL}`,
  );
  const values = fields.map((field, at) =>
    partitions.includes(field)
      ? partitionSql(field, physical(field), files)
      : withOwnNames(`c${at}`, field.type, naming),
  );
  const scan = `SELECT ${values.join(', ')} FROM read_parquet([${files.map(({ local }) => fileLiteral(local)).join(', ')}],
    hive_partitioning = false, schema = MAP {${stored.join(', ')}}) AS stored`;
  if (!files.some(({ add }) => add.deletionVector)) return `(${scan})`;

  const ranges = downloads.scratch();
  await writeDeletedRanges(table, files, ranges);
  return `(${scan} ANTI JOIN (
      SELECT file, unnest(range(first, beyond)) AS position FROM read_csv(${fileLiteral(ranges)},
        auto_detect = false, header = true, columns = {file: 'UBIGINT', first: 'BIGINT', beyond: 'BIGINT'})
    ) AS deleted ON deleted.file = stored.file_index AND deleted.position = stored.file_row_number
    ORDER BY stored.file_index, stored.file_row_number)`;
}

/** A partition's value is in the log. A folder's name, or a column in the file, may say otherwise. */
function partitionSql({ type }: ForeignField, physicalName: string, files: LocalFile[]): string {
  const values = files.map(({ add }) => {
    const cell = literal(partitionValue(add, physicalName) ?? null, 'string');
    return type === 'binary' ? `encode(${cell})` : `CAST(${cell} AS ${duckDbType(type)})`;
  });
  return `[${values.join(', ')}][CAST(stored.file_index AS BIGINT) + 1]`;
}

async function writeDeletedRanges(table: ForeignTable, files: LocalFile[], csv: string): Promise<void> {
  await appendFile(csv, 'file,first,beyond\n');
  for (const [index, { add }] of files.entries()) {
    if (!add.deletionVector) continue;
    const ranges = await deletedRows(add.deletionVector, table.localFile, table.name);
    await appendFile(csv, ranges.map((range) => `${index},${range}\n`).join(''));
  }
}
