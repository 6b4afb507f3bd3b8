import type { DateOrder } from '../../base/date-spellings.ts';
import type { Evidence, FormatHint } from './evidence.ts';
import type { DecimalMark } from './number-spellings.ts';

export type Inference<Choice> = { choice: Choice | undefined } | { ambiguity: string };

const decimalKey = `Set decimal: "." or decimal: "," in the source's config.`;
const orderKey = `Set date_order: dmy or date_order: mdy in the source's config.`;

/** With fewer cells than this there is no majority, so a single value may decide the convention. */
const MANY = 5;

/** `european` names what else in the file is written as it is where a point parts the thousands. */
export function inferDecimalMark(evidence: Evidence[], european?: string): Inference<DecimalMark> {
  const inference = weighDecimalMarks(evidence);
  if (!('choice' in inference)) return inference;
  if (!inference.choice) return weighLonePoints(evidence, european);
  // A value such as 1.234,5 shows the other separator parting thousands, which a slip of the finger does not.
  const separator = inference.choice === ',' ? '.' : ',';
  if (showing(evidence, inference.choice).some(({ value }) => value.includes(separator))) return inference;
  // One junk 1,5 must not turn a column of weights such as 1.250 into thousands; nor one 1.5 a column of 1,250.
  const [witnesses, thousands] =
    inference.choice === ','
      ? [showing(evidence, ',', 'point in integer'), showing(evidence, 'lone point')]
      : [showing(evidence, '.'), showing(evidence, 'either')];
  const [witness, doubtful] = [witnesses[0], thousands[0]];
  if (!witness || !doubtful || count(thousands) < MANY || !areOutliers(witnesses, thousands))
    return inference;
  return {
    ambiguity:
      `${place(doubtful)} ${numberReadings(doubtful.value)}, and ${count(thousands) - 1} more values are like it. ` +
      `Too few, such as ${place(witness)}, say which, and they may be mistakes. ${decimalKey}`,
  };
}

/** Where nothing shows a mark, 1.250 has a decimal point, unless the file gives cause to think otherwise. */
function weighLonePoints(evidence: Evidence[], european: string | undefined): Inference<DecimalMark> {
  for (const lone of showing(evidence, 'lone point')) {
    // A program that pads 1.25 to 1.250 would write 980 as 980.000.
    const bare =
      lone.endsInZero && showing(evidence, 'small integer').find(({ column }) => column === lone.column);
    const cause =
      european ?? (lone.value.includes('€') ? 'euro signs' : bare && `"${bare.value}" on line ${bare.line}`);
    if (cause)
      return {
        ambiguity: `${place(lone)} ${numberReadings(lone.value)}, in a file with ${cause}. ${decimalKey}`,
      };
  }
  return { choice: undefined };
}

function weighDecimalMarks(evidence: Evidence[]): Inference<DecimalMark> {
  const points = showing(evidence, '.');
  const hints = showing(evidence, 'point in integer');
  const [either] = showing(evidence, 'either');
  if (showing(evidence, ',').length === 0) {
    // One 2.125 among integers is a bad value. Several may be thousands, and then 1.000 is not 1.
    const doubtful = count(hints) > Math.max(1, count(points)) ? hints[0] : points.length === 0 && either;
    if (doubtful) return { ambiguity: `${place(doubtful)} ${numberReadings(doubtful.value)}. ${decimalKey}` };
    return { choice: points.length > 0 ? '.' : undefined };
  }
  const commas = showing(evidence, ',', 'point in integer');
  const ambiguous = showing(evidence, 'either', 'lone point');
  const choice = count(commas) > count(points) ? ',' : '.';
  const [most, rest] = choice === ',' ? [commas, points] : [points, commas];
  const [point, comma, doubtful] = [points[0], commas[0], ambiguous[0]];
  if (!point || !comma || !doubtful || outweighs(most, rest, ambiguous)) return { choice };
  return {
    ambiguity:
      `${place(doubtful)} ${numberReadings(doubtful.value)}, and the file has both marks: ` +
      `${place(point)} needs a decimal point, ${place(comma)} a decimal comma. ${decimalKey}${ownFormat}`,
  };
}

/** 25-01-13 is the 25th of January 2013, or the 13th of January 2025. Only other dates can say which. */
export function inferDateOrder(evidence: Evidence[]): Inference<DateOrder> {
  const first = showing(evidence, 'ymd');
  const last = evidence.filter(({ mayBeYearFirst }) => !mayBeYearFirst);
  const both = evidence.filter((item) => item.mayBeYearFirst && item.shows !== 'ymd');
  // One mistyped 31/04/24 must not turn a file of days into years.
  if (outweighs(first, last, both) && (both.length === 0 || !areOutliers(first, both)))
    return { choice: 'ymd' };
  const [doubtful] = both;
  if (!doubtful || outweighs(last, first, both)) return inferDayOrMonthFirst(evidence);
  const orders = doubtful.shows === 'dmy' ? 'dmy' : 'dmy, date_order: mdy';
  return {
    ambiguity: `${place(doubtful)} could have its year first or last. Set date_order: ${orders} or date_order: ymd in the source's config.`,
  };
}

function inferDayOrMonthFirst(evidence: Evidence[]): Inference<DateOrder> {
  const dayFirst = showing(evidence, 'dmy');
  const monthFirst = showing(evidence, 'mdy');
  const ambiguous = showing(evidence, 'either');
  const [dmy, mdy, doubtful] = [dayFirst[0], monthFirst[0], ambiguous[0]];
  const ambiguity = doubtful && `${place(doubtful)} ${dateReadings(doubtful.value)}`;
  if (!dmy && !mdy) return ambiguity ? { ambiguity: `${ambiguity}. ${orderKey}` } : { choice: undefined };

  const choice = count(dayFirst) > count(monthFirst) ? 'dmy' : 'mdy';
  const [most, rest] = choice === 'dmy' ? [dayFirst, monthFirst] : [monthFirst, dayFirst];
  if (!dmy || !mdy || outweighs(most, rest, ambiguous)) return { choice };
  return {
    ambiguity:
      `${ambiguity ? `${ambiguity}, and the` : 'The'} file has both orders: ` +
      `${place(dmy)} puts the day first, ${place(mdy)} the month. ${orderKey}${ownFormat}`,
  };
}

const ownFormat = ' If columns differ, give each field its own format.';

/**
 * Whether the cells that disagree are strays, which will fail their type, rather than a second convention,
 * under which some of the cells at stake would be misread. Strays are one cell, or one in a hundred, and
 * are not the majority of a column that has cells at stake.
 */
function outweighs(most: Evidence[], rest: Evidence[], ambiguous: Evidence[]): boolean {
  const inColumn = (evidence: Evidence[], column: string): number =>
    count(evidence.filter((item) => item.column === column));
  return (
    count(most) > count(rest) &&
    areOutliers(rest, most) &&
    ambiguous.every(({ column }) => inColumn(rest, column) <= inColumn(most, column))
  );
}

function areOutliers(few: Evidence[], many: Evidence[]): boolean {
  return count(few) <= Math.max(1, count(many) / 100);
}

function showing(evidence: Evidence[], ...wanted: FormatHint[]): Evidence[] {
  return evidence.filter(({ shows }) => wanted.includes(shows));
}

function count(evidence: Evidence[]): number {
  return evidence.reduce((sum, { cells }) => sum + cells, 0);
}

export function place({ value, column, line }: Pick<Evidence, 'value' | 'column' | 'line'>): string {
  return `"${value}" (column ${column}, line ${line})`;
}

function numberReadings(value: string): string {
  const [units, places] = value.match(/\d+/g) ?? [];
  return `could be ${units}${places} or ${Number(`${units}.${places}`)}`;
}

function dateReadings(value: string): string {
  const [first = 1, second = 1] = (value.match(/\d+/g) ?? []).map(Number);
  const month = (number: number): string =>
    new Date(Date.UTC(2000, number - 1)).toLocaleString('en', { month: 'long', timeZone: 'UTC' });
  return `could be ${first} ${month(second)} or ${second} ${month(first)}`;
}
