import { type Branch, extract, matches, padded } from '../../base/sql-patterns.ts';
import { inZone } from './dates.ts';

/** A branch for the cells that are such a number. */
export function epochMoment(
  cell: string,
  format: string,
  type: 'date' | 'timestamp',
  timezone: string,
): Branch {
  const count = `TRY_CAST(replace(${extract(cell, '([-0-9.,]+)')}, ',', '.') AS DECIMAL(28,11))`;
  const { pattern, clock } = format.startsWith('unix') ? unixTime(count, format) : serial(count, format);
  const zone = format.startsWith('unix') ? 'UTC' : timezone;
  return [matches(cell, padded(pattern)), type === 'date' ? `CAST(${clock} AS DATE)` : inZone(clock, zone)];
}

interface Count {
  pattern: string;
  clock: string;
}

function after(origin: string, micros: string): string {
  return `_plus_micros(CAST('${origin}' AS TIMESTAMP), ${micros})`;
}

/** The limit on digits stops milliseconds from being read as seconds, in the year 55,000. */
function unixTime(count: string, format: string): Count {
  const places = { unix_seconds: 6, unix_millis: 3 }[format] ?? 0;
  return {
    pattern: String.raw`-?\d{1,${16 - places}}(?:\.\d{1,9})?`,
    clock: after('1970-01-01', `CAST(floor(${count} * ${10 ** places}) AS BIGINT)`),
  };
}

/** A serial is a double, good to the millisecond. Those below 61 are off by a 29 February 1900 that never was. */
function serial(count: string, format: string): Count {
  const micros = `CAST(round(${count} * 86400000) AS BIGINT) * 1000`;
  const fraction = String.raw`(?:[.,]\d{1,20})?`;
  return format === 'excel_serial'
    ? {
        pattern: String.raw`(?:6[1-9]|[7-9]\d|[1-9]\d{2,5}|2958465)${fraction}`,
        clock: after('1899-12-30', micros),
      }
    : { pattern: String.raw`\d{1,6}${fraction}`, clock: after('1904-01-01', micros) };
}
