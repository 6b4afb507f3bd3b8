import { DAY_MS } from '../../base/clock.ts';
import { isNumeric } from '../../base/columns.ts';
import type { SourceField } from '../../catalog/define-source.ts';
import { matchHeaders } from '../files/headers.ts';
import type { LowerBound } from '../foreign-delta/lower-bound.ts';

/** Where an incremental read starts: a field, and a whole number or an instant in ISO 8601. */
export interface Watermark {
  field: SourceField;
  value: string;
}

/**
 * Puts a start in the other system's terms. Fetching too much is harmless, since rows are upserted, so
 * a column that cannot be compared there, such as dates kept as text, gives no bound at all.
 */
export function lowerBound(
  { field, value }: Watermark,
  columns: { name: string; type: string }[],
): LowerBound | undefined {
  const position = matchHeaders(
    columns.map(({ name }) => name),
    [{ ...field, required: false }],
  ).get(field.name);
  const { name: column = '', type = '' } = columns[position ?? -1] ?? {};
  if (isNumeric(field.type)) {
    return /^(byte|short|int|integer|long|decimal.*)$/.test(type)
      ? { column, type: 'long', value }
      : undefined;
  }
  if (type === 'timestamp') return { column, type, value };
  if (type !== 'date' && type !== 'timestamp_ntz') return undefined;
  // These have no zone, and in some zone the instant falls on the day before.
  const day = new Date(Date.parse(value) - (field.type === 'date' ? 0 : DAY_MS));
  return { column, type: 'date', value: day.toISOString().slice(0, 10) };
}
