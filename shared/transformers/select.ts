import { z } from 'zod';
import { type Column, type ColumnType, findColumn, isNumeric, sameName } from '../base/columns.ts';
import { name } from '../base/quote.ts';
import { columnName } from '../catalog/field.ts';
import { ParamError, type TransformerContext } from './transformer.ts';

/** The pieces that the built-in transformers make their SELECT from. */

export const inputColumn = z.string().min(1);
export const outputColumn = columnName;

/** A select list of all the input's columns and some new ones. A new one replaces, in place, one of its name. */
export function withColumns(columns: Column[], added: Record<string, string>, qualifier?: string): string {
  const computed = Object.entries(added).map(([column, sql]) => ({
    name: column,
    sql: `${sql} AS ${name(column)}`,
  }));
  const prefix = qualifier ? `${qualifier}.` : '';
  return [
    ...columns.map((column) => findColumn(computed, column.name)?.sql ?? prefix + name(column.name)),
    ...computed.filter((column) => !findColumn(columns, column.name)).map(({ sql }) => sql),
  ].join(', ');
}

/** Two parameters that name one output would silently lose a column. */
export function requireDistinct(first: string, second: string | undefined, param: string): void {
  if (second !== undefined && sameName(first, second))
    throw new ParamError(param, `two outputs are named ${first}`);
}

const kinds = {
  'a number': isNumeric,
  'a whole number': (type: ColumnType) => type === 'integer' || type === 'long',
  'a date or timestamp': (type: ColumnType) => type === 'date' || type === 'timestamp',
  'a date, a timestamp or its text': (type: ColumnType) => ['date', 'timestamp', 'string'].includes(type),
};

/** The input column that a parameter names, which must be of some kind. */
export function typedColumn(
  context: Pick<TransformerContext, 'column'>,
  wanted: string,
  param: string,
  kind: keyof typeof kinds,
): Column {
  const column = context.column(wanted, param);
  if (!kinds[kind](column.type))
    throw new ParamError(param, `${column.name} must be ${kind}, but its type is ${column.type}`);
  return column;
}

/** The day in UTC of the column that a parameter names. */
export function dayOf(context: TransformerContext, wanted: string, param: string): string {
  const column = typedColumn(context, wanted, param, 'a date, a timestamp or its text');
  return `CAST(${column.type === 'string' ? `CAST(${name(column.name)} AS TIMESTAMPTZ)` : name(column.name)} AS DATE)`;
}
