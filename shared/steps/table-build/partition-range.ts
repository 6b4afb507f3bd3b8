import { DAY_MS } from '../../base/clock.ts';
import { type Cell, type Column, findColumn } from '../../base/columns.ts';
import { literal, name } from '../../base/quote.ts';
import type { ColumnStats, DataFile } from '../../delta/data-file.ts';
import { mayHoldBetween } from '../../delta/skipping.ts';

/** Where in an input the rows of some partitions lie, in terms that file and row-group statistics can answer. */
export interface PartitionRange {
  mayHold(file: DataFile): boolean;
  /** True for all of those rows, and maybe for others. */
  condition: string;
}

/** Known for a plain column, `month_start(column)` and `CAST(column AS DATE)`. Other SQL must be tried on every row. */
export function partitionRange(
  expression: string,
  inputColumns: Column[],
  partition: Column,
  cells: Cell[],
): PartitionRange | undefined {
  const [, month, day, plain] =
    /^(?:month_start\(\s*(\w+)\s*\)|cast\(\s*(\w+)\s+as\s+date\s*\)|(\w+))$/i.exec(expression.trim()) ?? [];
  const column = findColumn(inputColumns, month ?? day ?? plain ?? '');
  const values = cells.filter((cell) => cell !== null).sort();
  if (!column || values.length < cells.length) return undefined;
  const holdsAny =
    (ranges: string[][]): PartitionRange['mayHold'] =>
    (file) =>
      ranges.some(([low = '', high = '']) => mayHoldBetween(boundsOf(file, column), column.type, low, high));

  if (plain && column.type === partition.type) {
    return {
      mayHold: holdsAny(values.map((value) => [value, value])),
      condition: `${name(column.name)} IN (${values.map((value) => literal(value, column.type))})`,
    };
  }
  const isTime = column.type === 'date' || column.type === 'timestamp';
  // Dates sort as text, and JavaScript writes them as SQL does, only while the year has four digits.
  if (!isTime || partition.type !== 'date' || !values.every((value) => /^[1-8]\d{3}-\d\d-\d\d$/.test(value)))
    return undefined;
  const end = (value: string): Date => {
    const start = new Date(value);
    return new Date(month ? start.setUTCMonth(start.getUTCMonth() + 1) : start.getTime() + DAY_MS);
  };
  const [first = '', last = ''] = [values[0], values.at(-1)];
  return {
    mayHold: holdsAny(values.map((value) => [value, new Date(end(value).getTime() - 1).toISOString()])),
    condition:
      `${name(column.name)} >= ${literal(first, column.type)} AND ` +
      `${name(column.name)} < ${literal(end(last).toISOString().slice(0, 10), column.type)}`,
  };
}

/** A partition column has no statistics: its one value is in the log. Only a date is spelled there as in statistics. */
function boundsOf({ stats, partitionValues }: DataFile, { name, type }: Column): ColumnStats | undefined {
  const value = type === 'date' ? partitionValues[name] : undefined;
  return value ? { min: value, max: value, nulls: 0 } : stats[name];
}
