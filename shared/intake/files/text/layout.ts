import { listedInQuotes } from '../../../base/wording.ts';
import { type ByteSource, firstBytes } from '../bytes.ts';
import { commonest, filledWidth, isRule, isTyped, kindOf } from '../cells.ts';
import { checkHeader, findHeader, type Header, namesByPosition } from '../layout/find-header.ts';
import { SampleRows } from '../layout/sample-rows.ts';
import { enforce } from '../limits.ts';
import { FileRefusedError, type ReadContext } from '../reader-types.ts';
import { fromByteText } from './byte-text.ts';
import type { Utf8File } from './encoding.ts';
import { RecordParser, type TextRecord } from './record.ts';

/** How a delimited file is laid out, as its first rows show. */
export interface Layout {
  delimiter: string;
  /** Quotes inside a quoted cell are written \" and not "". */
  backslashes: boolean;
  newline: string;
  /** Differs from `newline` if it lies inside a quoted cell. */
  firstBreak: string;
  headers: string[];
  /** The index and cells of each row that the names come from. */
  headerRows: Map<number, string[]>;
  /** Lines are drawn around the header. They, and the like below, count as empty rows. */
  isRuled: boolean;
  /** Rows above the header. */
  skipped: number;
  /** Rows, and bytes, before the first row of data. */
  rowsBefore: number;
  bytesBefore: number;
  earlyRows: string[][];
}

/** Stands in where a file has one column, so that a comma there is part of the value. */
export const noDelimiter = '\x1f';
const usualDelimiters = [',', ';', '\t', '|'];
/** Too common inside values to be chosen unasked. */
const rareDelimiters = [' ', ':', '^', '~', '\x01'];

interface Attempt {
  delimiter: string;
  records: TextRecord[];
  rows: string[][];
  header: Header;
  /** Compared from the left; the greatest wins. */
  merit: number[];
}

export async function findLayout(file: Utf8File<ByteSource>, context: ReadContext): Promise<Layout> {
  const { config, fields } = context.spec;
  const rowCount = context.limits.headerRows + (config.header_row?.at(-1) ?? 0);
  const { text, complete } = await readHead(file, rowCount, context);
  const [sepLine = '', announced] =
    /^"?sep=([^\r\n"])"?[,;\t|]*(?:\r\n?|\n|$)/i.exec(text.slice(file.start)) ?? [];
  const start = file.start + sepLine.length;
  const given = announced ?? config.delimiter?.replace(/^(\\t|tab)$/i, '\t');
  const parse = (delimiter: string, backslashes: boolean): TextRecord[] =>
    earlyRecords(new RecordParser(delimiter, backslashes), text, start, complete, rowCount);

  const candidates = given ? [given] : [noDelimiter, ...usualDelimiters.filter((one) => text.includes(one))];
  const tryWith = (delimiter: string): Attempt => attempt(delimiter, parse(delimiter, false), context);
  let best = bestAttempt(candidates, tryWith, fields.length);
  if (best.rows.every((cells) => filledWidth(cells) === 0)) {
    if (!complete && best.records.length === 0) enforce(context.limits, 'rowBytes', text.length);
    if (config.header) throw new FileRefusedError('The file has no header: its first rows are empty.');
  }
  best.records.reduce((from, { end }) => {
    enforce(context.limits, 'rowBytes', end - from);
    return end;
  }, start);
  if (config.header && !given && best.header.matched === 0)
    best = withRareDelimiter(best, rareDelimiters.filter((one) => text.includes(one)).map(tryWith), context);

  const { delimiter, records, rows, header } = best;
  const last = header.rows.at(-1) ?? -1;
  const isRuled =
    header.names.length > 1 && [(header.rows[0] ?? 0) - 1, last + 1].some((at) => isRule(rows[at] ?? []));
  const earlyRows = rows.slice(last + 1).map((cells) => (isRuled && isRule(cells) ? [] : cells));
  const headers = config.header ? header.names : positionalHeaders(earlyRows, context);
  enforce(context.limits, 'columns', headers.length);
  if (!config.header && fields.length > 1 && delimiter === noDelimiter) {
    throw new FileRefusedError(
      `No delimiter splits the rows into the ${fields.length} fields. Set \`delimiter\`.`,
    );
  }
  if (records[last]?.fault) throw new FileRefusedError(`The header ${records[last].fault}.`);
  if (headers.some((name) => /^\s*'.+'\s*$/.test(name))) {
    throw new FileRefusedError('The file puts its cells in single quotes. Save it with double quotes.');
  }
  if (config.header) checkHeader(rows, header, context);

  const firstEnd = records[Math.max(last, 0)]?.end ?? start;
  return {
    delimiter,
    backslashes: text.includes('\\"') && hasFaults(records) && !hasFaults(parse(delimiter, true)),
    newline: /\r\n?$|\n$/.exec(text.slice(Math.max(0, firstEnd - 2), firstEnd))?.[0] ?? '\n',
    firstBreak: /\r\n?|\n/.exec(text)?.[0] ?? '\n',
    headers,
    headerRows: new Map(header.rows.map((index) => [index, rows[index] ?? []])),
    isRuled,
    // A spreadsheet obeys the sep= line and does not show it.
    skipped: last + 1 - header.rows.length,
    rowsBefore: last + 1,
    bytesBefore: records[last]?.end ?? start,
    earlyRows,
  };
}

/** Of equals, the first. A delimiter that finds every one of several fields needs no rival to be tried. */
function bestAttempt(candidates: string[], tryWith: (delimiter: string) => Attempt, fields: number): Attempt {
  const attempts: Attempt[] = [];
  for (const delimiter of candidates.toReversed()) {
    const found = tryWith(delimiter);
    if (fields > 1 && found.header.matched === fields) return found;
    attempts.unshift(found);
  }
  return attempts.reduce((best, next) => (isGreater(next.merit, best.merit) ? next : best));
}

/** One column of whole lines is rarely what a file means. A draft takes the delimiter that a run can only advise. */
function withRareDelimiter(best: Attempt, rare: Attempt[], { spec, warnings }: ReadContext): Attempt {
  const named = rare.find(({ header }) => header.matched > 1);
  if (named) {
    throw new FileRefusedError(
      `The header's names are parted by ${JSON.stringify(named.delimiter)}. If the rows are too, set \`delimiter\` to that.`,
    );
  }
  if (best.delimiter !== noDelimiter) return best;
  const lines = best.rows.flat().filter((line) => line.trim() !== '');
  if (lines.slice(1).every((line) => isTyped(kindOf(line)))) return best;
  const regular = rare.find(({ delimiter, rows, header }) => {
    const body = rows.slice(header.rows.at(-1)).filter(filledWidth);
    const isCommon = delimiter === ' ' || delimiter === ':';
    return (
      header.names.length > (isCommon ? 2 : 1) &&
      body.length > Math.max(1, lines.length / 2) &&
      body.every((cells) => cells.length === header.names.length) &&
      (!isCommon || body.slice(1).every((cells) => cells.some((cell) => isTyped(kindOf(cell)))))
    );
  });
  if (regular && spec.onDetect) {
    spec.onDetect({ delimiter: regular.delimiter });
    return regular;
  }
  const tabular = lines.filter((line) =>
    /\S(?: {2,}|[,;\t|]).*\S(?: {2,}|[,;\t|])|\S {2,}\S/.test(line.slice(0, 500)),
  );
  if (regular || tabular.length > lines.length / 2) {
    const advice = regular
      ? `If ${JSON.stringify(regular.delimiter)} parts its cells, set \`delimiter\` to that.`
      : 'If it is a table, set `delimiter` and `header_row`, or save it as CSV.';
    warnings.push(
      `The file was read as one column of whole lines, such as ${listedInQuotes(lines.slice(-1))}. ${advice}`,
    );
  }
  return best;
}

/** Enough of the file to hold the rows in which a header is looked for. */
async function readHead(
  file: Utf8File<ByteSource>,
  rowCount: number,
  { limits }: ReadContext,
): Promise<{ text: string; complete: boolean }> {
  for (let size = 2 ** 16; ; size *= 8) {
    const text = (await firstBytes(file.path, size)).toString('latin1');
    const complete = text.length < size;
    const lines = text.split(/\r\n?|\n/, rowCount + 1);
    // Refused now, a line that is too long is not split into cells once for each delimiter.
    for (const line of lines) enforce(limits, 'rowBytes', line.length);
    if (complete || lines.length > rowCount || size > limits.rowBytes) return { text, complete };
  }
}

function earlyRecords(
  parser: RecordParser,
  text: string,
  start: number,
  complete: boolean,
  count: number,
): TextRecord[] {
  const records: TextRecord[] = [];
  for (let at = start; at < text.length && records.length < count; ) {
    const record = parser.parse(text, at, complete) ?? parser.parse(text, at, true);
    if (!record || (!complete && record.end === text.length)) break;
    records.push(record);
    at = record.end;
  }
  return records;
}

function attempt(delimiter: string, records: TextRecord[], { spec, limits }: ReadContext): Attempt {
  const rows = records.map(({ cells }) => cells.slice(0, limits.columns + 1).map(fromByteText));
  const widths = rows.filter((cells) => filledWidth(cells) > 0).map((cells) => cells.length);
  const share = (width: number): number =>
    widths.filter((one) => one === width).length / (widths.length || 1);
  const found = { delimiter, records, rows };
  if (!spec.config.header) {
    const declared = namesByPosition(spec.fields).length;
    const width = commonest(widths);
    // Delimiters at the end of a row add no column.
    const fitting = rows.filter((cells) => cells.length >= declared && filledWidth(cells) === declared);
    const fit =
      Math.max(share(declared), fitting.length / (widths.length || 1)) +
      (width > 1 ? share(declared + 1) / 2 : 0);
    const header = { rows: [], names: [], matched: 0, score: 0, isData: false };
    const regularity = width > 1 ? new SampleRows(rows).regularity : 0;
    return { ...found, header, merit: [Math.min(fit, 1), regularity, width] };
  }
  const header = findHeader(rows, spec);
  const { names, matched } = header;
  const isSplit = names.length > 1;
  if (matched === 0)
    return { ...found, header, merit: [0, evidenceFor(header, rows), isSplit ? names.length : 0] };
  const fit = isSplit ? Math.max(share(names.length), share(names.length + 1)) : 0;
  return { ...found, header, merit: [matched, fit, isSplit ? names.length : 0] };
}

/** The header's score, corrected for the commas that belong to the values of a file of one column. */
function evidenceFor({ names, rows: [first = 0], score }: Header, rows: string[][]): number {
  const [name = '', ...others] = names;
  if (others.length === 0) {
    // Under `price`, 1,5 is a number. Under `a,b` it is two.
    if (rows.some((cells) => cells.length > 1)) return 0;
    const body = rows.slice(first + 1).flat();
    if (/[,;\t|]/.test(name)) return body.filter((line) => /^[^,;\t|]+$/.test(line)).length / 5;
    return body.filter((line) => line.trim() !== '').every((line) => isTyped(kindOf(line)))
      ? 4 * score
      : score / 4;
  }
  // Under `name`, "Smith, John" is not a header.
  const isUnderName = rows[first - 1]?.length === 1 && filledWidth(rows[first - 1] ?? []) === 1;
  const isProse = rows.slice(first).every((cells) => cells.slice(1).every((cell) => /^ \D/.test(cell)));
  return isUnderName && isProse ? score / 100 : score + 1e-3;
}

function isGreater(a: number[], b: number[]): boolean {
  return (a.map((value, index) => value - (b[index] ?? 0)).find((difference) => difference !== 0) ?? 0) > 0;
}

function hasFaults(records: TextRecord[]): boolean {
  return records.some(({ fault }) => fault);
}

/** The fields' names in order, for as many columns as most rows have. */
function positionalHeaders(rows: string[][], { spec }: ReadContext): string[] {
  const widths = rows.filter((cells) => filledWidth(cells) > 0).map((cells) => cells.length);
  const names = namesByPosition(spec.fields);
  const declared = names.length;
  const usual = commonest(widths);
  const length = usual === 0 || (widths.includes(declared) && usual !== declared + 1) ? declared : usual;
  const isTrailing =
    length > declared && declared > 0 && rows.every((cells) => filledWidth(cells) <= declared);
  const isUneven = length > declared && widths.includes(declared);
  return Array.from({ length: isTrailing || isUneven ? declared : length }, (_, at) => names[at] ?? '');
}
