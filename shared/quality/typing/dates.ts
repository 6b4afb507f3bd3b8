import { isoClock, isoDate } from '../../base/canonical-text.ts';
import {
  ambiguousDayMonth,
  beforeDate,
  type DateOrder,
  dateTimePattern,
  month,
  monthNames,
  sameInEitherOrder,
  shortYearFirst,
  type YearLastOrder,
} from '../../base/date-spellings.ts';
import { literal, text } from '../../base/quote.ts';
import { anyOf, type Branch, extract, firstOf, matches, replaceAll } from '../../base/sql-patterns.ts';
import { type Months, withEnglishMonths } from './month-names.ts';

/**
 * Dates and timestamps. An engine's own cast sees only ISO text that has been checked, as it would take
 * `infinity`, read `3-4-25` as the year 3, or drop an offset. Other spellings are checked against one
 * strict pattern, so the patterns that then pick out their parts can be loose, and quick.
 */

const isoOffset = String.raw`[-+](?:0\d|1[0-4])(?::?[0-5]\d)?`;

/** How a file writes its dates. */
export interface DateStyle {
  order?: DateOrder | undefined;
  months?: Months | undefined;
}

export function dateValue(cell: string, style: DateStyle): string {
  const { spelled, order } = normalized(cell, style);
  return firstOf([
    [matches(cell, isoDate), `TRY_CAST(${cell} AS DATE)`],
    [
      matches(cell, `${isoDate}${isoClock}(?:Z|${isoOffset})?`),
      `TRY_CAST(substring(${cell}, 1, 10) AS DATE)`,
    ],
    spelledDate(spelled, order),
  ]);
}

export function timestampValue(cell: string, style: DateStyle, timezone: string): string {
  const { spelled, order } = normalized(cell, style);
  const clock = `TRY_CAST(${cell} AS TIMESTAMP)`;
  const local = `${isoDate}(?:${isoClock})?`;
  const utc = `${isoDate}${isoClock}(?:Z|[+]00:00)`;
  const branches: Branch[] = [
    [matches(cell, timezone === 'UTC' ? anyOf(local, utc) : utc), inZone(clock, 'UTC')],
  ];
  if (timezone !== 'UTC') branches.push([matches(cell, local), inZone(clock, timezone)]);
  branches.push([matches(cell, isoDate + isoClock + isoOffset), `TRY_CAST(${cell} AS TIMESTAMPTZ)`]);
  if (order) {
    // How spreadsheets write a time. One rewrite does it, in place of the many below.
    const common = String.raw`\d\d?(?:/\d\d?/|\.\d\d?\.|-\d\d?-)[1-9]\d\d\d (?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d)?`;
    const iso = replaceAll(cell, String.raw`^(\d+)\D(\d+)\D(\d+)`, order === 'dmy' ? '$3-$2-$1' : '$3-$1-$2');
    branches.push([matches(cell, common), inZone(`TRY_CAST(${iso} AS TIMESTAMP)`, timezone)]);
  }
  return firstOf([...branches, spelledTimestamp(spelled, order, timezone)]);
}

/** The cell in lower case, with English months, and with its century if it begins with a short year. */
function normalized(
  cell: string,
  { order, months }: DateStyle,
): { spelled: string; order?: YearLastOrder | undefined } {
  const lower = `lower(${cell})`;
  // As in "13 de enero de 2025" and "1er janvier 2025".
  const spelled = months ? withEnglishMonths(replaceAll(lower, '(1)(?:er|º) | del? ', '$1 '), months) : lower;
  if (order !== 'ymd') return { spelled, order };
  const mark = '(?:[-/]|[.] ?)';
  const withCentury = (sql: string, years: string, century: string): string =>
    replaceAll(
      sql,
      String.raw`^(${beforeDate})(${years}${mark}(?:\d\d?|[a-z]+)${mark}\d\d?(?:\D|\z))`,
      `$1${century}$2`,
    );
  return {
    spelled: withCentury(withCentury(spelled, String.raw`(?:69|[7-9]\d)`, '19'), String.raw`\d\d`, '20'),
  };
}

/** SQL: the instant at which a zone's clocks show this TIMESTAMP. */
export function inZone(clock: string, timezone: string): string {
  if (timezone === 'UTC') return `_in_utc(${clock})`;
  // A definition may write `europe/berlin`, which an engine would not know.
  const known = new Intl.DateTimeFormat('en', { timeZone: timezone }).resolvedOptions().timeZone;
  return `_in_zone(${clock}, ${text(known)})`;
}

/** A branch that reads lower-case text in any usual spelling as a DATE. */
export function spelledDate(spelled: string, order: YearLastOrder | undefined): Branch {
  return [isReadable(spelled, order), `TRY_CAST(${yearMonthDay(spelled, order)} AS DATE)`];
}

/** A branch that reads the same as a TIMESTAMPTZ. */
export function spelledTimestamp(
  spelled: string,
  order: YearLastOrder | undefined,
  timezone: string,
): Branch {
  const clock = `TRY_CAST(${yearMonthDay(spelled, order)} || ' ' || ${timeOfDay(spelled)} AS TIMESTAMP)`;
  const shifted = (minutes: string): string =>
    `_plus_micros(${clock}, CAST(${minutes} AS BIGINT) * 60000000)`;
  const hasZone = matches(spelled, `(?s).*${inTime}.*[-+zug].*`);
  const offset = firstOf([[hasZone, offsetMinutes(spelled)]], '0');
  const inUtc = inZone(shifted(`${halfDayMinutes(spelled)} - ${offset}`), 'UTC');
  return [
    isReadable(spelled, order),
    timezone === 'UTC'
      ? inUtc
      : firstOf([[hasZone, inUtc]], inZone(shifted(halfDayMinutes(spelled)), timezone)),
  ];
}

function isReadable(spelled: string, order: YearLastOrder | undefined): string {
  const isDate = matches(spelled, dateTimePattern(order));
  return order
    ? isDate
    : `${isDate} AND NOT ${matches(spelled, shortYearFirst)} AND (NOT ${matches(spelled, ambiguousDayMonth)} OR ${matches(spelled, sameInEitherOrder)})`;
}

/** `2024-1-31`. Each step names its input once, since an engine computes a repeated expression again. */
function yearMonthDay(spelled: string, order: YearLastOrder | undefined): string {
  const name = monthNames.join('|');
  const nameOrNumber = String.raw`(${name}|\b${month}\b)`;
  const forms = anyOf(
    String.raw`(\d{4})\D*?(${name}|\d\d?)\D*(\d\d?)`,
    String.raw`(\d\d?)\D*?${order === 'mdy' ? `(${name})` : nameOrNumber}\D*(\d+)`,
    String.raw`(${name}|\d\d?)\D+(\d\d?)\D+(\d+)`,
  );
  const ordered = replaceAll(spelled, `(?s)^${beforeDate}${forms}.*`, '$1$6$9-$2$5$7-$3$4$8');
  const numbered = monthNames.reduce(
    (sql, name, index) => `replace(${sql}, '${name}', '${index + 1}')`,
    ordered,
  );
  return replaceAll(replaceAll(numbered, String.raw`^(69|[7-9]\d)-`, '19$1-'), String.raw`^(\d\d)-`, '20$1-');
}

/** `9:30:00.0`. Each part is given a leading zero, in case it is absent, and loses it if it was not. */
function timeOfDay(spelled: string): string {
  const compact = String.raw`\D*\d{8}[t ]?(\d\d)(\d\d)(\d\d)?`;
  const usual = String.raw`[^:]*[^\d:](\d\d?):(\d\d)(?::(\d\d))?`;
  const parts = String.raw`(?s)^(?:${anyOf(compact, usual)}(?:[.,](\d{1,6}))?|.).*`;
  return replaceAll(replaceAll(spelled, parts, '0$1$4:0$2$5:0$3$6.$70'), String.raw`0(\d\d[:.])`, '$1');
}

function halfDayMinutes(spelled: string): string {
  const hour = (digits: string, half: string): string =>
    matches(spelled, String.raw`(?s)[^:]*[^\d:]${digits}:[\d:.,]+\D?${half}[.m].*`);
  return firstOf(
    [
      [hour(String.raw`(?:0?\d|1[01])`, 'p'), '720'],
      [hour('12', 'a'), '-720'],
    ],
    '0',
  );
}

/** After this, a dash is an offset's and not the date's. */
const inTime = String.raw`(?::|\d{8}[t ]?\d{4})`;

function offsetMinutes(spelled: string): string {
  const part = (pattern: string): string =>
    `coalesce(TRY_CAST(${extract(spelled, `${inTime}[^-+]*${pattern}`)} AS INTEGER), 0)`;
  const size = `60 * ${part(String.raw`[-+](\d\d?)`)} + ${part(String.raw`[-+](?:\d\d:?|\d:)(\d\d)`)}`;
  return `${firstOf([[matches(spelled, `(?s).*${inTime}.*-.*`), '-1']], '1')} * (${size})`;
}

/** SQL: a date or timestamp is in the years 1 to 9999, which are all that other readers of Delta tables take. */
export function isInYearRange(value: string, type: 'date' | 'timestamp'): string {
  const [first, last] =
    type === 'date' ? ['0001-01-01', '9999-12-31'] : ['0001-01-01T00:00:00Z', '9999-12-31T23:59:59.999999Z'];
  return `${value} BETWEEN ${literal(first, type)} AND ${literal(last, type)}`;
}
