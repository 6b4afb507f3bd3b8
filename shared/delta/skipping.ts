import { type ColumnType, isNumeric } from '../base/columns.ts';
import type { ColumnStats } from './data-file.ts';

/** False only where a file's bounds prove that it holds no value from `low` to `high`. */
export function mayHoldBetween(
  stats: ColumnStats | undefined,
  type: ColumnType,
  low: string,
  high: string,
): boolean {
  const isBefore = (a: string | undefined, b: string | undefined): boolean => {
    if (a === undefined || b === undefined || type === 'boolean') return false;
    // Rounding to a double, or to a millisecond, can hide a difference but never invent one.
    if (isNumeric(type)) return Number(a) < Number(b);
    if (type === 'date' || type === 'timestamp') return Date.parse(a) < Date.parse(b);
    // Engines order strings by their UTF-8 bytes; JavaScript does not.
    return Buffer.compare(Buffer.from(a), Buffer.from(b)) < 0;
  };
  return !isBefore(stats?.max, low) && !isBefore(high, stats?.min);
}
