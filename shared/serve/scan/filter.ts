import { type Cell, type Column, findColumn } from '../../base/columns.ts';
import { UsageError } from '../../base/errors.ts';
import { literal, name } from '../../base/quote.ts';
import { suggest } from '../../base/suggest.ts';
import type { ColumnStats } from '../../delta/data-file.ts';
import { mayHoldBetween } from '../../delta/skipping.ts';
import { cellOf, parseValue, type Value } from './values.ts';

/** Keeps the rows in which a column has one of some values. With no values it keeps none. */
export interface Filter {
  column: Column;
  cells: Cell[];
  ignoresCase: boolean;
  keeps(value: Value | null): boolean;
}

export function filterOn(column: Column, given: readonly Cell[], mode?: 'ignore-case'): Filter {
  const values = given.map((text) => {
    const value = text === null ? null : parseValue(text, column.type);
    if (value !== undefined) return value;
    throw new UsageError(
      `${column.name} has the type ${column.type}, so it cannot be ${JSON.stringify(text)}.`,
    );
  });
  const ignoresCase = mode === 'ignore-case' && column.type === 'string';
  const fold = (value: Value | null): Value | null =>
    ignoresCase && typeof value === 'string' ? lowerCase(value) : value;
  const wanted = new Set(values.map(fold));
  const cells = values.map((value) => cellOf(value, column.type));
  return { column, cells, ignoresCase, keeps: (value) => wanted.has(fold(value)) };
}

/** The filters that a caller asks for, as values by column name. */
export function filtersFor(columns: Column[], where: Iterable<[string, readonly Cell[]]>): Filter[] {
  return Array.from(where, ([wanted, cells]) => filterOn(columnNamed(columns, wanted), cells));
}

export function columnNamed(columns: Column[], wanted: string): Column {
  const column = findColumn(columns, wanted);
  if (column) return column;
  const names = columns.map((each) => each.name);
  throw new UsageError(`"${wanted}" is not a column that can be named here. ${suggest(wanted, names)}`);
}

/** False only where the statistics of a file, or of a row group, prove that it has no row to keep. */
export function mayKeep({ column, cells, ignoresCase }: Filter, stats: ColumnStats | undefined): boolean {
  return cells.some((cell) =>
    cell === null ? stats?.nulls !== 0 : ignoresCase || mayHoldBetween(stats, column.type, cell, cell),
  );
}

/** The same filter as a condition, for one that has no null among its values. */
export function filterSql({ column, cells, ignoresCase }: Filter): string {
  const fold = (sql: string): string => (ignoresCase ? `lower(${sql})` : sql);
  const values = cells.map((cell) => fold(literal(cell, column.type)));
  return values.length > 0 ? `${fold(name(column.name))} IN (${values.join(', ')})` : 'FALSE';
}

/** As SQL's lower(), from which JavaScript's differs in two letters. */
function lowerCase(text: string): string {
  return text.replaceAll('İ', 'i').replaceAll('Σ', 'σ').toLowerCase();
}
