import { DAY_MS } from '../../../base/clock.ts';
import type { TypedCell } from '../typed-rows.ts';

/** A workbook stores dates and codes as numbers. Only the cell's format tells them apart. */
export type NumberFormat =
  { shows: 'number' | 'date' | 'timestamp' | 'time' } | { shows: 'code'; mask: string };

/** A format's code is in the file only if it is not one of the built-in ones, known by their ids. */
export function numberFormat(id: number, code: string | undefined): NumberFormat {
  const within = (low: number, high: number): boolean => id >= low && id <= high;
  if (code === undefined) {
    if (id === 22 || id === 77) return { shows: 'timestamp' };
    if (within(18, 21) || within(32, 33) || within(45, 47) || within(75, 80)) return { shows: 'time' };
    return {
      shows: within(14, 17) || within(27, 36) || within(50, 58) || within(71, 81) ? 'date' : 'number',
    };
  }
  const mask = code.replace(/;.*/, '').replace(/[\\"]/g, '');
  if (/^0[0 -]*0$/.test(mask)) return { shows: 'code', mask };
  const letters = code
    .replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am\/pm/gi, '')
    .replace(/;.*/, '');
  // A currency's letters may stand unquoted, as in `0.00 USD`.
  if (/[0#?]/.test(letters.replace(/s\]?[.,]0+/i, 's'))) return { shows: 'number' };
  const hasTime = /[hs]|\[m/i.test(letters);
  if (/[dy]|mmm/i.test(letters)) return { shows: hasTime ? 'timestamp' : 'date' };
  if (hasTime) return { shows: 'time' };
  return { shows: /m/i.test(letters) ? 'date' : 'number' };
}

export function numberCell(stored: string, format: NumberFormat | undefined, is1904: boolean): TypedCell {
  const value = Number(stored);
  if (!Number.isFinite(value)) return { kind: 'string', text: stored };
  const plain: TypedCell = {
    kind: 'number',
    text: /^-?\d+$/.test(stored) ? stored : significantDigits(value),
  };
  if (!format || format.shows === 'number' || value < 0) return plain;
  if (format.shows === 'code') {
    return /^\d+$/.test(plain.text) ? { kind: 'string', text: masked(plain.text, format.mask) } : plain;
  }
  const millis = Math.round(value * DAY_MS);
  if (format.shows === 'time' && value < 10_000) return { kind: 'string', text: clock(millis) };
  // The 1900 system counts a 29 February 1900, day 60, that never was.
  const epoch = is1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, value < 60 ? 31 : 30);
  if (epoch + millis >= Date.UTC(10_000, 0) || (!is1904 && (value < 1 || Math.floor(value) === 60)))
    return plain;
  const day = new Date(epoch + millis).toISOString().slice(0, 10);
  if (format.shows === 'date' && millis % DAY_MS === 0) return { kind: 'date', text: day };
  // A workbook's times have no zone. Left as text, they get the source's `timezone`.
  return { kind: 'string', text: `${day}T${clock(millis % DAY_MS)}` };
}

/** Excel shows 15 digits, so 0.30000000000000004 is 0.3. Never with an exponent. */
function significantDigits(value: number): string {
  const rounded = Number(value.toPrecision(15));
  const [mantissa = '', exponent] = String(Math.abs(rounded)).split('e');
  if (exponent === undefined) return String(rounded);
  const [digits, shift] = [mantissa.replace('.', ''), Number(exponent)];
  return (
    (value < 0 ? '-' : '') +
    (shift < 0 ? `0.${'0'.repeat(-shift - 1)}${digits}` : digits.padEnd(shift + 1, '0'))
  );
}

function masked(digits: string, mask: string): string {
  const places = mask.replace(/[^0]/g, '').length;
  const padded = digits.padStart(places, '0');
  let at = padded.length - places;
  return padded.slice(0, at) + mask.replace(/0/g, () => padded[at++] ?? '');
}

function clock(millis: number): string {
  const hours = String(Math.floor(millis / 3_600_000)).padStart(2, '0');
  return hours + new Date(millis).toISOString().slice(13, -1).replace('.000', '');
}
