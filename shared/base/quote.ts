import type { Cell, Column, ColumnType } from './columns.ts';

/** Every name and value enters generated SQL through this file. */

export function name(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}

export function names(columns: readonly (string | { name: string })[], qualifier?: string): string {
  const prefix = qualifier ? `${qualifier}.` : '';
  return columns.map((column) => prefix + name(typeof column === 'string' ? column : column.name)).join(', ');
}

export function text(value: string): string {
  const quoted = `'${value.replaceAll("'", "''")}'`;
  // A parser written in C takes a NUL for the end of the statement.
  return value.includes('\0') ? `(${quoted.replaceAll('\0', "' || chr(0) || '")})` : quoted;
}

export function sqlType(type: ColumnType): string {
  if (type === 'long') return 'BIGINT';
  if (type === 'timestamp') return 'TIMESTAMPTZ';
  return type.toUpperCase();
}

export function literal(value: Cell, type: ColumnType): string {
  return `CAST(${value === null ? 'NULL' : text(value)} AS ${sqlType(type)})`;
}

/** A query that gives exactly these rows. */
export function literalRows(columns: readonly Column[], rows: readonly (readonly Cell[])[]): string {
  const tuple = (row: readonly Cell[]): string =>
    `(${columns.map(({ type }, index) => literal(row[index] ?? null, type)).join(', ')})`;
  const values = rows.length > 0 ? rows.map(tuple).join(', ') : tuple([]);
  return `SELECT * FROM (VALUES ${values}) AS t(${names(columns)})${rows.length > 0 ? '' : ' WHERE FALSE'}`;
}

/** A user's SQL in brackets. The line break ends a comment on its last line. */
export function nested(sql: string): string {
  return `(${sql}\n)`;
}

/** A join condition on these columns, under which a null equals a null. */
export function sameValues(columns: readonly string[], left: string, right: string): string {
  return columns
    .map((column) => `${left}.${name(column)} IS NOT DISTINCT FROM ${right}.${name(column)}`)
    .join(' AND ');
}
