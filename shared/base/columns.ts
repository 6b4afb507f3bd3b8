/** The types that a table may hold, spelt as Delta Lake spells them. Timestamps are UTC microseconds. */
export type ColumnType =
  | 'string'
  | 'integer'
  | 'long'
  | 'double'
  | 'boolean'
  | 'date'
  | 'timestamp'
  | `decimal(${number},${number})`;

export interface Column {
  name: string;
  type: ColumnType;
}

/**
 * A value outside an engine is text, because JavaScript's numbers and dates would cut longs, decimals
 * and microseconds: `-12.50`, `true`, `2025-01-31`, `2025-01-31T09:30:00Z`, `2025-01-31T09:30:00.000900Z`.
 */
export type Cell = string | null;

/** A few rows in memory. */
export interface Rows {
  columns: Column[];
  rows: Cell[][];
}

export function decimalOf(type: ColumnType): { precision: number; scale: number } | undefined {
  const match = /^decimal\((\d+),(\d+)\)$/.exec(type);
  return match ? { precision: Number(match[1]), scale: Number(match[2]) } : undefined;
}

export function isNumeric(type: ColumnType): boolean {
  return type === 'integer' || type === 'long' || type === 'double' || type.startsWith('decimal');
}

/** Delta Lake allows these characters in a column's name only with column mapping. */
export function isStorableName(name: string): boolean {
  return name !== '' && !/[\s,;{}()=]/.test(name);
}

export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

export function findColumn<T extends { name: string }>(columns: readonly T[], name: string): T | undefined {
  return columns.find((column) => sameName(column.name, name));
}

export function asRecords({ columns, rows }: Rows): Record<string, Cell>[] {
  return rows.map((row) => Object.fromEntries(columns.map(({ name }, index) => [name, row[index] ?? null])));
}

/** A timestamp cell: no fraction, milliseconds or microseconds, whichever is the shortest that is exact. */
export function timestampCell(micros: bigint): string {
  const fraction = ((micros % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const seconds = new Date(Number((micros - fraction) / 1000n)).toISOString().slice(0, -5);
  const digits = String(fraction)
    .padStart(6, '0')
    .replace(/(000){1,2}$/, '');
  return digits ? `${seconds}.${digits}Z` : `${seconds}Z`;
}
