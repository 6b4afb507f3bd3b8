import {
  type Cell,
  type Column,
  type ColumnType,
  isStorableName,
  timestampCell,
} from '../../base/columns.ts';
import { name, sqlType } from '../../base/quote.ts';
import { QueryError } from '../engine.ts';

/** A column of a result, with the type that DuckDB gave it. */
export interface NativeColumn {
  name: string;
  native: string;
}

const storedAs: Record<string, ColumnType> = {
  VARCHAR: 'string',
  JSON: 'string',
  UUID: 'string',
  TIME: 'string',
  '"NULL"': 'string',
  BOOLEAN: 'boolean',
  TINYINT: 'integer',
  SMALLINT: 'integer',
  UTINYINT: 'integer',
  USMALLINT: 'integer',
  INTEGER: 'integer',
  UINTEGER: 'long',
  BIGINT: 'long',
  // sum(integer) is a HUGEINT, which DuckDB would write to Parquet as a double.
  HUGEINT: 'long',
  UBIGINT: 'decimal(20,0)',
  FLOAT: 'double',
  DOUBLE: 'double',
  DATE: 'date',
  TIMESTAMP: 'timestamp',
  TIMESTAMP_S: 'timestamp',
  TIMESTAMP_MS: 'timestamp',
  TIMESTAMP_NS: 'timestamp',
  'TIMESTAMP WITH TIME ZONE': 'timestamp',
};

function columnType(native: string): ColumnType | undefined {
  if (/^DECIMAL\(\d+,\d+\)$/.test(native)) return native.toLowerCase() as ColumnType;
  return /^ENUM\(.*\)$/s.test(native) ? 'string' : storedAs[native];
}

/** The column type that is exactly this type of DuckDB's, with no conversion between them. */
export function exactColumnType(native: string): ColumnType | undefined {
  const type = columnType(native);
  const spelled = native.replace('VARCHAR', 'STRING').replace('TIMESTAMP WITH TIME ZONE', 'TIMESTAMPTZ');
  return type && sqlType(type) === spelled ? type : undefined;
}

/** The columns of a result that is only read: anything can be shown as text. */
export function readableColumns(columns: NativeColumn[]): Column[] {
  return columns.map(({ name, native }) => ({
    name,
    type: native === 'HUGEINT' ? 'decimal(38,0)' : (columnType(native) ?? 'string'),
  }));
}

/** The columns of a result that is to become a table. */
export function storableColumns(columns: NativeColumn[]): Column[] {
  const seen = new Set<string>();
  return columns.map(({ name, native }) => {
    const type = columnType(native);
    if (!type)
      throw new QueryError(
        `The column ${name} is a ${native}, which a table cannot hold. Cast it, or use to_json().`,
      );
    if (!isStorableName(name))
      throw new QueryError(`The column ${name} needs a plain name: give it one with AS.`);
    if (seen.has(name.toLowerCase()))
      throw new QueryError(`Two columns are named ${name}. Rename one with AS.`);
    seen.add(name.toLowerCase());
    return { name, type };
  });
}

/** The select list that gives a result these types. It goes by position, since names may repeat. */
export function castList(columns: Column[]): string {
  return columns
    .map((column, index) => {
      const value = `CAST(#${index + 1} AS ${sqlType(column.type)})`;
      return `${column.type === 'double' ? canonicalDouble(value) : value} AS ${name(column.name)}`;
    })
    .join(', ');
}

/** One zero and one NaN. Other readers' filters compare a file's bits, and would miss -0.0 or a negative NaN. */
function canonicalDouble(value: string): string {
  return `CASE WHEN isnan(${value}) THEN CAST('nan' AS DOUBLE) ELSE ${value} + 0e0 END`;
}

/** A value as DuckDB's client gives it, as a cell. */
export function toCell(value: unknown, type: ColumnType): Cell {
  if (value === null) return null;
  if (type !== 'timestamp' && type !== 'date') return String(value);
  const moment = value as { micros?: bigint; days?: number; isFinite: boolean };
  if (!moment.isFinite) return Number(moment.micros ?? moment.days) > 0 ? 'infinity' : '-infinity';
  return moment.micros === undefined ? String(value) : timestampCell(moment.micros);
}

/** A bound from DuckDB's Parquet statistics, as a cell. One that may not be a true bound is dropped. */
export function statisticCell(bound: string | undefined, type: ColumnType): string | undefined {
  if (bound === undefined || type === 'string') return bound;
  if (type === 'boolean') return String(bound === '1' || bound === 'true');
  if (type === 'date') return /^\d{4}-\d\d-\d\d$/.test(bound) ? bound : undefined;
  if (type !== 'timestamp') return Number.isFinite(Number(bound)) ? bound : undefined;
  const [, day, time, fraction = ''] = /^(\d{4}-\d\d-\d\d) ([\d:]{8})(?:\.(\d+))?\+00$/.exec(bound) ?? [];
  return (
    day && timestampCell(BigInt(Date.parse(`${day}T${time}Z`)) * 1000n + BigInt(fraction.padEnd(6, '0')))
  );
}
