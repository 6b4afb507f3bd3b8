import { anyOf, padded, padding, spaces } from './sql-patterns.ts';

/** The patterns here are for text in lower case, and capture nothing. */

export type DateOrder = YearLastOrder | 'ymd';
export type YearLastOrder = 'dmy' | 'mdy';

export const monthNames = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
export const monthName = anyOf(
  'jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?',
  'sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?',
);
export const weekday = '(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?)';
export const fullYear = String.raw`(?:[1-9]\d\d\d|0[1-9]\d\d|00[1-9]\d|000[1-9])`;
export const meridiem = String.raw`[ap]\.?m\.?`;
export const month = '(?:0?[1-9]|1[0-2])';
export const beforeDate = `${padding}(?:${weekday}[.]?,? +)?`;

const space = `[${spaces}]`;
const day = String.raw`\d\d?`;
const year = anyOf(fullYear, String.raw`\d\d`);
const separators = ['-', '/', '[.] ?'];

// A zone's abbreviation is not enough: CST and IST each name several.
const offset = String.raw`[-+](?:(?:0\d|1[0-4])(?::?[0-5]\d)?|\d(?::[0-5]\d)?)`;
export const zone = anyOf('z', 'utc', 'gmt', `(?:utc|gmt)?${offset}`);

const afterHour = String.raw`:[0-5]\d(?::[0-5]\d(?:[.,]\d+)?)?`;
const clock = anyOf(String.raw`(?:[01]?\d|2[0-3])${afterHour}`, `${month}${afterHour}${space}?${meridiem}`);
const afterClock = String.raw`(?:${space}?${zone}(?: \([a-z ]+\))?)?`;

/** One of these dates, with a weekday before it and a time after it if it likes. */
function moment(dates: string[]): string {
  return `${beforeDate}${anyOf(...dates)}(?:(?:t|,?${space}+(?:at )?)${clock}${afterClock})?${padding}`;
}

type Pair = [first: string, second: string];

function yearLast(pairs: Pair[]): string {
  const spelled = separators.flatMap((mark) => pairs.map(([first, second]) => first + mark + second + mark));
  return anyOf(...spelled) + year;
}

/** Days that cannot be months, each with the months that have them. */
const lateDays: Pair[] = [
  [String.raw`(?:1[3-9]|2\d)`, month],
  ['30', '(?:0?[13-9]|1[0-2])'],
  ['31', '(?:0?[13578]|1[02])'],
];

/** Dates that only this order can read. */
export function onlyInOrder(order: YearLastOrder): string {
  return moment([yearLast(lateDays.map(([d, m]) => (order === 'dmy' ? [d, m] : [m, d])))]);
}

/** Dates that both orders can read. */
export const eitherOrder = moment([yearLast([[month, month]])]);

/** Of those, the ones on which they agree, such as 05/05/2024. */
export const sameInEitherOrder = String.raw`(?s)\D*${anyOf(
  ...monthNames.map((_, index) => String.raw`0?${index + 1}\D+0?${index + 1}`),
)}\D.*`;

/** The same as `eitherOrder`, among the dates that `dateTimePattern` matches, and quicker to plan. */
export const ambiguousDayMonth = `(?s)${beforeDate}${month}[-/. ]+${month}[-/.].*`;

/** Dates that may begin with a year of two digits, such as 25-01-13. */
export const shortYearFirst = moment(
  separators.map((mark) => String.raw`\d\d${mark}${month}${mark}(?:0?[1-9]|[12]\d|3[01])`),
);

/** Every usual spelling. Whether the month has such a day is left to the cast. */
export function dateTimePattern(order: YearLastOrder | undefined): string {
  const gap = `(?:[-/.,]|[.,]?${space}+)`;
  const ordinal = `${day}(?:st|nd|rd|th)?`;
  const compact = String.raw`[1-9]\d{7}`;
  const minute = String.raw`(?:[01]\d|2[0-3])[0-5]\d`;
  const second = String.raw`[0-5]\d(?:[.,]\d+)?`;
  const dates = [
    fullYear +
      anyOf(
        ...separators.map((mark) => mark + month + mark + day),
        `年${month}月${day}日`,
        `[.] ?${anyOf(`${month}[.] ?`, monthName + gap)}${day}[.]`,
        gap + monthName + gap + day,
      ),
    compact,
    `${ordinal}${gap}?${monthName}${gap}?${year}`,
    `${monthName}${gap}${ordinal}${gap}${year}`,
    yearLast([[order === 'mdy' ? month : day, order === 'dmy' ? month : day]]),
  ];
  // Twelve bare digits could as well be a count of milliseconds, so with no T the seconds must be there.
  return anyOf(moment(dates), padded(`${compact}(?:[t ]${minute}|[t ]?${minute}${second})${afterClock}`));
}
