import { firstBytes } from '../bytes.ts';
import { commonest, filledWidth } from '../cells.ts';
import { findHeader, warnOfTableAbove } from '../find-header.ts';
import { enforce } from '../limits.ts';
import { FileRefusedError, type ReadContext } from '../reading.ts';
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
  header: number;
  /** Compared from the left; the greatest wins. */
  merit: number[];
}

export async function findLayout(file: Utf8File, context: ReadContext): Promise<Layout> {
  const { config, fields } = context.spec;
  const { text, complete } = await readHead(file, context);
  const [sepLine = '', announced] =
    /^"?sep=([^\r\n"])"?[,;\t|]*(?:\r\n?|\n|$)/i.exec(text.slice(file.start)) ?? [];
  const start = file.start + sepLine.length;
  const given = announced ?? config.delimiter?.replace(/^(\\t|tab)$/i, '\t');
  const parse = (delimiter: string, backslashes: boolean): TextRecord[] =>
    earlyRecords(new RecordParser(delimiter, backslashes), text, start, complete, context.limits.headerRows);

  const candidates = given ? [given] : [noDelimiter, ...usualDelimiters.filter((one) => text.includes(one))];
  const { delimiter, records, rows, header, merit } = candidates
    .map((candidate) => attempt(candidate, parse(candidate, false), context))
    .reduce((best, next) => (isGreater(next.merit, best.merit) ? next : best));
  if (rows.every((cells) => filledWidth(cells) === 0)) {
    if (!complete && records.length === 0) enforce(context.limits, 'rowBytes', text.length);
    if (config.header) throw new FileRefusedError('The file has no header: its first rows are empty.');
  }
  if (config.header && !given && merit[0] === 0) {
    const rare = rareDelimiters.find((one) => (attempt(one, parse(one, false), context).merit[0] ?? 0) > 1);
    if (rare)
      throw new FileRefusedError(
        `The header's names are parted by ${JSON.stringify(rare)}. If the rows are too, set \`delimiter\` to that.`,
      );
  }

  const earlyRows = rows.slice(header + 1);
  const headers = config.header ? (rows[header] ?? []) : positionalHeaders(earlyRows, context);
  enforce(context.limits, 'columns', headers.length);
  if (!config.header && fields.length > 1 && delimiter === noDelimiter) {
    throw new FileRefusedError(
      `No delimiter splits the rows into the ${fields.length} fields. Set \`delimiter\`.`,
    );
  }
  if (records[header]?.fault) throw new FileRefusedError(`The header ${records[header].fault}.`);
  if (headers.some((name) => /^\s*'.+'\s*$/.test(name))) {
    throw new FileRefusedError('The file puts its cells in single quotes. Save it with double quotes.');
  }
  if (config.header) warnOfTableAbove(rows, header, context);

  const bytesBefore = records[header]?.end ?? start;
  const firstEnd = records[Math.max(header, 0)]?.end ?? start;
  return {
    delimiter,
    backslashes: text.includes('\\"') && hasFaults(records) && !hasFaults(parse(delimiter, true)),
    newline: /\r\n?$|\n$/.exec(text.slice(Math.max(0, firstEnd - 2), firstEnd))?.[0] ?? '\n',
    firstBreak: /\r\n?|\n/.exec(text)?.[0] ?? '\n',
    headers,
    // A spreadsheet obeys the sep= line and does not show it.
    skipped: Math.max(header, 0),
    rowsBefore: header + 1,
    bytesBefore,
    earlyRows,
  };
}

/** Enough of the file to hold the rows in which a header is looked for. */
async function readHead(
  file: Utf8File,
  { limits }: ReadContext,
): Promise<{ text: string; complete: boolean }> {
  for (let size = 2 ** 16; ; size *= 8) {
    const text = (await firstBytes(file.path, size)).toString('latin1');
    const complete = text.length < size;
    const lines = text.split(/\r\n?|\n/, limits.headerRows + 1).length;
    if (complete || lines > limits.headerRows || size > limits.rowBytes) return { text, complete };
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
  if (!spec.config.header) {
    const width = commonest(widths);
    const fit = share(spec.fields.length) + (width > 1 ? share(spec.fields.length + 1) / 2 : 0);
    return { delimiter, records, rows, header: -1, merit: [fit, width > 1 ? share(width) : 0, width] };
  }
  const { index, matched } = findHeader(rows, spec.fields);
  const header = rows[index] ?? [];
  const isSplit = header.length > 1 && (matched > 0 || index === 0 || /\p{L}/u.test(header.join('')));
  const fit = isSplit ? Math.max(share(header.length), share(header.length + 1)) : 0;
  return { delimiter, records, rows, header: index, merit: [matched, fit, isSplit ? header.length : 0] };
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
  const declared = spec.fields.length;
  const usual = commonest(widths);
  const length = usual === 0 || (widths.includes(declared) && usual !== declared + 1) ? declared : usual;
  const isTrailing =
    length > declared && declared > 0 && rows.every((cells) => filledWidth(cells) <= declared);
  const isUneven = length > declared && widths.includes(declared);
  return Array.from(
    { length: isTrailing || isUneven ? declared : length },
    (_, at) => spec.fields[at]?.name ?? '',
  );
}
