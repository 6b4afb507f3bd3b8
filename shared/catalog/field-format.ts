import { isNumeric } from '../base/columns.ts';
import { compileDateFormat } from './date-format.ts';
import type { Field } from './field.ts';

/** Each format of a number, with its decimal mark. */
export const numberFormats = new Map<string | undefined, '.' | ','>([
  ['1,234.56', '.'],
  ['1.234,56', ','],
]);

/** The formats of an amount that ends in CR or DR: the positive side, then the negative. */
export const sideFormats = ['DR/CR', 'CR/DR'];

/** Formats that write a moment as a number. */
export const epochFormats = [
  'unix_seconds',
  'unix_millis',
  'unix_micros',
  'excel_serial',
  'excel_serial_1904',
];

/** The words for true and false in a format such as `ja/nein`. */
export function booleanWords(format: string): string[] | undefined {
  const words = format.split('/').map((word) => word.trim().toLowerCase());
  return words.length === 2 && !words.includes('') && words[0] !== words[1] ? words : undefined;
}

/** Why a field's `format` is not valid, if it is not. */
export function formatProblem({ type, format }: Field): string | undefined {
  if (format === undefined) return undefined;
  if (type === 'string') return 'a string field takes no format';
  if (type === 'boolean') {
    return booleanWords(format)
      ? undefined
      : 'the format of a boolean is its word for true, then for false: "ja/nein"';
  }
  if (isNumeric(type)) {
    if (format === 'percent' && (type === 'integer' || type === 'long'))
      return '12.5% is 0.125, so a percentage is a decimal or a double';
    return numberFormats.has(format) || format === 'percent' || sideFormats.includes(format)
      ? undefined
      : 'the format of a number is "1,234.56" or "1.234,56", percent, DR/CR or CR/DR';
  }
  if (epochFormats.includes(format)) return undefined;
  const compiled = compileDateFormat(format);
  if (!('problem' in compiled)) return undefined;
  return format.includes('%')
    ? `the format "${format}" cannot be used: ${compiled.problem}`
    : `the format of a ${type} is a pattern such as "%d/%m/%Y %H:%M", or one of ${epochFormats.join(', ')}`;
}
