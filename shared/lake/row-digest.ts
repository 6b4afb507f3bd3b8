/**
 * A file's digest is the sum of its rows' hashes, so it does not depend on their order, and the digests of a
 * table's files add up to the same however the rows are spread over files. It is written `scheme:sum`. Only
 * digests of one scheme can be compared: that stands for the columns and for DuckDB's hash function, which
 * may change between its versions.
 */
import { posix } from 'node:path';
import { type Column, decimalOf } from '../base/columns.ts';
import { fingerprint } from '../base/fingerprint.ts';
import { literal, name } from '../base/quote.ts';
import type { DataFile } from '../delta/data-file.ts';
import type { DuckDbEngine } from '../engine/duckdb/duckdb-engine.ts';
import { relationOf, rowCount, type TableContents } from './table-state.ts';

type Files = Pick<TableContents, 'columns' | 'files'>;

/**
 * DuckDB's hash is made for joins, and has cheap collisions that real data meets. A wide decimal gives 0.00
 * and -0.01 the same hash, so its sign is added. Text is mixed 8 bytes at a time, and a change in the 8th
 * byte can cancel one in the 16th, so it is hashed again, shifted by 4.
 */
function rowHash(values: { sql: string; type: Column['type'] }[]): string {
  const parts = values.map(({ sql, type }) => {
    if (type === 'string') return `${sql}, '1234' || ${sql}`;
    return (decimalOf(type)?.precision ?? 0) > 18 ? `${sql}, ${sql} < 0` : sql;
  });
  return `hash(hash(${parts.join(', ')}))`;
}

const probe = rowHash(
  (
    [
      ['a text of more than 16 bytes', 'string'],
      ['7', 'integer'],
      ['7', 'long'],
      ['7.5', 'double'],
      ['true', 'boolean'],
      ['2000-01-02', 'date'],
      ['2000-01-02T03:04:05Z', 'timestamp'],
      ['7.5', 'decimal(4,1)'],
      ['7.5', 'decimal(38,1)'],
      [null, 'long'],
    ] as const
  ).map(([value, type]) => ({ sql: literal(value, type), type })),
);

const columnsTag = (columns: Column[]): string =>
  fingerprint(columns.map(({ name, type }) => [name, type])).slice(0, 8);

/** Reads the files, and gives them with their digests and the number of rows that they were found to hold. */
export async function digestFiles(
  engine: DuckDbEngine,
  table: string,
  { columns, files }: Files,
): Promise<DataFile[]> {
  if (files.length === 0) return [];
  const hash = rowHash(columns.map((column) => ({ sql: name(column.name), type: column.type })));
  const { rows } = await engine.rows({
    sql: `SELECT _data_file, count(*), CAST(sum(${hash}) AS STRING), CAST(${probe} AS STRING) FROM stored GROUP BY _data_file`,
    tables: { stored: { ...relationOf(table, { columns, files }), withFileName: true } },
  });
  const found = new Map(rows.map(([file, ...rest]) => [file, rest]));
  return files.map((file) => {
    const [count, sum, probed] = found.get(posix.basename(file.path)) ?? [];
    const scheme = `${columnsTag(columns)}${fingerprint(probed ?? '').slice(0, 4)}`;
    const digest = sum ? `${scheme}:${BigInt.asUintN(64, BigInt(sum)).toString(16)}` : undefined;
    return { ...file, rows: Number(count ?? 0), digest };
  });
}

export function schemeOf({ digest }: DataFile): string | undefined {
  return digest?.split(':')[0];
}

/** The digest of all these files' rows. Undefined unless each has one, of the same scheme and for these columns. */
export function sumOfDigests({ columns, files }: Files): string | undefined {
  const tag = columnsTag(columns);
  const scheme = files[0] ? schemeOf(files[0]) : tag;
  if (!scheme?.startsWith(tag) || files.some((file) => schemeOf(file) !== scheme)) return undefined;
  const sum = files.reduce((total, { digest }) => total + BigInt(`0x${digest?.split(':')[1]}`), 0n);
  return `${scheme}:${rowCount(files)}:${BigInt.asUintN(64, sum).toString(16)}`;
}
