import type { Data } from 'apache-arrow';
import { DAY_MS } from '../../base/clock.ts';
import { type Cell, type ColumnType, decimalOf, timestampCell } from '../../base/columns.ts';
import { parseTimestamp } from '../../delta/timestamps.ts';

/** A value as Arrow stores it: a date is days, a timestamp microseconds, and a decimal its digits with no point. */
export type Value = string | number | bigint | boolean;

/** JavaScript's dates end here. Anything later is an engine's infinity. */
const MOST_DAYS = 100_000_000;

/** Reads a column by row. Arrow's own getters would cut a timestamp to milliseconds. */
export function valuesOf(data: Data | undefined, type: ColumnType): (row: number) => Value | null {
  if (!data) return () => null;
  const read = readerOf(data, type);
  return data.nullCount === 0 ? read : (row) => (data.getValid(row) ? read(row) : null);
}

function readerOf({ values, valueOffsets, offset }: Data, type: ColumnType): (row: number) => Value {
  if (type === 'boolean') return (row) => (values[(offset + row) >> 3] & (1 << ((offset + row) & 7))) !== 0;
  const bytes = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
  if (type === 'string') return (row) => bytes.toString('utf8', valueOffsets[row], valueOffsets[row + 1]);
  if (decimalOf(type))
    return (row) => (bytes.readBigInt64LE(row * 16 + 8) << 64n) | bytes.readBigUInt64LE(row * 16);
  return (row) => values[row];
}

export function cellOf(value: Value | null, type: ColumnType): Cell {
  if (value === null || typeof value === 'string') return value;
  if (type === 'date' || type === 'timestamp') {
    const days = type === 'date' ? Number(value) : Number(value) / 1000 / DAY_MS;
    if (Math.abs(days) >= MOST_DAYS) return days > 0 ? 'infinity' : '-infinity';
    return type === 'date'
      ? new Date(days * DAY_MS).toISOString().slice(0, -14)
      : timestampCell(BigInt(value));
  }
  const scale = typeof value === 'bigint' ? decimalOf(type)?.scale : 0;
  if (!scale) return String(value);
  const digits = String(value)
    .replace('-', '')
    .padStart(scale + 1, '0');
  return `${Number(value) < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** The value that a text spells exactly, if it spells one of this type. */
export function parseValue(text: string, type: ColumnType): Value | undefined {
  if (type === 'string') return text;
  if (type === 'boolean') return /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined;
  if (type === 'double') {
    // Number() knows only the spelling `Infinity`, and takes any other for NaN.
    if (/^-?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
    if (/^nan$/i.test(text)) return Number.NaN;
    const isNumber = /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text));
    return isNumber ? Number(text) : undefined;
  }
  if (type === 'date' || type === 'timestamp') {
    const day = text.slice(0, 10);
    const days = Date.parse(day) / DAY_MS;
    // JavaScript takes 30 February for a day in March.
    if (!Number.isInteger(days) || cellOf(days, 'date') !== day) return undefined;
    if (type === 'date') return text === day ? days : undefined;
    return parseTimestamp(text === day ? `${day}T00:00:00` : text);
  }
  const scale = decimalOf(type)?.scale ?? 0;
  const [, whole, fraction = ''] = /^(-?\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined || /[1-9]/.test(fraction.slice(scale))) return undefined;
  const digits = BigInt(whole + fraction.slice(0, scale).padEnd(scale, '0'));
  return type === 'integer' ? Number(digits) : digits;
}
