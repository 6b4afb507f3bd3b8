import { type ColumnType, decimalOf } from './columns.ts';

/** The spellings that need no tidying before a cast. These patterns mean the same to JavaScript, RE2 and Java. */

export const isoDate = String.raw`[1-9]\d\d\d-\d\d-\d\d`;
export const isoClock = String.raw`[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?`;

/** Digits, a minus and the decimal mark, and no more digits than the type holds. */
export function bareNumber(type: ColumnType, mark = '.'): string {
  if (type === 'double') return String.raw`-?\d{1,20}(?:[${mark}]\d+)?`;
  const decimal = decimalOf(type);
  if (!decimal) return String.raw`-?\d+`;
  const { precision, scale } = decimal;
  const units = precision > scale ? String.raw`\d{1,${precision - scale}}` : '0';
  return `-?${units}${scale > 0 ? String.raw`(?:[${mark}]\d{1,${scale}})?` : ''}`;
}

/** A type's canonical text. That of a string is any text which begins and ends with a visible ASCII character. */
export function canonicalPattern(type: Exclude<ColumnType, 'string'>): string {
  if (type === 'boolean') return '(?:true|false)';
  if (type === 'date') return isoDate;
  return type === 'timestamp' ? `${isoDate}(?:${isoClock}Z?)?` : bareNumber(type);
}
