import { listedInQuotes } from '../../../base/wording.ts';
import type { Field } from '../../../catalog/field.ts';
import { filledCount, filledWidth, isBlank, isRule, isTyped, kindOf } from '../cells.ts';
import { bestHeaders } from '../headers.ts';
import { FileRefusedError, type FileSpec, type ReadContext } from '../reader-types.ts';
import { isLabelLine, SampleRows } from './sample-rows.ts';

export interface Header {
  /** The indexes of its rows, in order. Empty if the file has no header. */
  rows: number[];
  names: string[];
  /** How many fields it names. */
  matched: number;
  /** How regular the rows under it are. Worked out only if it names no field. */
  score: number;
  /** It has numbers and dates just where the rows under it have. */
  isData: boolean;
}

/** Whether the cell to the left runs on over this blank one. Only a workbook can say that it does not. */
export type RunsOn = (row: number, column: number) => boolean;

const MAX_HEADER_ROWS = 3;

/** The early rows that name most fields. If none names any, those under which the table is most regular. */
export function findHeader(rows: string[][], spec: FileSpec, runsOn: RunsOn = () => true): Header {
  const fields = spec.fields.filter(({ column }) => column === undefined);
  const headerAt = (indexes: number[]): Header => {
    const names = joinedNames(rows, indexes, runsOn);
    return { rows: indexes, names, matched: bestHeaders(names, fields).size, score: 0, isData: false };
  };
  const given = spec.config.header_row?.map((row) => row - 1);
  if (given) {
    const header = headerAt(given);
    return header.matched > 0
      ? header
      : { ...header, score: new SampleRows(rows.slice(given.at(-1))).regularity };
  }
  const named = byFields(rows, fields, headerAt);
  if (named) return named;

  const sample = new SampleRows(rows);
  const { index, score } = sample.bestHeader();
  if (index < 0) return headerAt([]);
  if (sample.role(index) === 'data') return { ...headerAt([index]), score, isData: true };
  const header = headerAt(spanOf(rows, index, sample, runsOn));
  const fuller = fullerHeaderBelow(rows, header, sample);
  return { ...(fuller === undefined ? header : headerAt([fuller])), score };
}

/** Notes spread over the cells above a table can pass for its header, but leave columns unnamed that it names. */
function fullerHeaderBelow(rows: string[][], header: Header, sample: SampleRows): number | undefined {
  for (let next = (header.rows.at(-1) ?? 0) + 1; next < rows.length && sample.role(next) !== 'data'; next++) {
    if (sample.role(next) !== 'heading') continue;
    const cells = rows[next] ?? [];
    const columns = sample.kindsBelow(next).flatMap((kind, at) => (kind === 'blank' ? [] : at));
    const names = columns.map((at) => cells[at]);
    if (names.every((name) => kindOf(name) === 'word') && new Set(names).size === names.length)
      return columns.slice(1).some((at) => isBlank(header.names[at])) ? next : undefined;
  }
  return undefined;
}

function byFields(
  rows: string[][],
  fields: Field[],
  headerAt: (rows: number[]) => Header,
): Header | undefined {
  let best: Header | undefined;
  for (let height = 1; height <= MAX_HEADER_ROWS; height++) {
    for (let top = 0; top + height <= rows.length; top++) {
      const isLabel = best !== undefined && isLabelLine(best.names);
      if (fields.length === 0 || (best?.matched === fields.length && !isLabel)) return best;
      // Rows that are joined lie in or next to the row that names most fields by itself.
      if (height > 1 && best && Math.abs(top - (best.rows[0] ?? 0)) >= height) continue;
      const indexes = Array.from({ length: height }, (_, at) => top + at);
      if (indexes.some((index) => filledWidth(rows[index] ?? []) === 0)) continue;
      const header = headerAt(indexes);
      const isTie = isLabel && height === 1 && header.matched === best?.matched;
      if (header.matched > (best?.matched ?? 0) || isTie) best = header;
    }
  }
  return best;
}

/** Adds the rows above and below a header that complete its names, as `Sales` over `Units` and `Value`. */
function spanOf(rows: string[][], index: number, sample: SampleRows, runsOn: RunsOn): number[] {
  let span = [index];
  const unnamed = (indexes: number[]): number => {
    const names = joinedNames(rows, indexes, runsOn).map((name) => name.trim());
    return sample
      .kindsBelow(Math.max(...span, ...indexes))
      .filter((kind, at) => kind !== 'blank' && (!names[at] || names.indexOf(names[at]) !== at)).length;
  };
  for (let next = index + 1; span.length < MAX_HEADER_ROWS && sample.role(next) === 'heading'; next++) {
    const cells = rows[next] ?? [];
    const kinds = sample.kindsBelow(next);
    // A row with a value in a column of text may be data with a bad number, so it is joined only if names need it.
    const holdsUnits =
      filledCount(cells) > 1 && kinds.every((kind, at) => isTyped(kind) || isBlank(cells[at]));
    if (!holdsUnits && (filledCount(cells) < 2 || unnamed([...span, next]) >= unnamed(span))) break;
    span = [...span, next];
  }
  for (let above = index - 1; span.length < MAX_HEADER_ROWS && above >= 0; above--) {
    const cells = rows[above] ?? [];
    const isTitle = filledCount(cells) < 2 || isLabelLine(cells) || isRule(cells);
    if (isTitle || unnamed([above, ...span]) >= unnamed(span)) break;
    span = [above, ...span];
  }
  return span;
}

/** A name in an upper row also stands over the blank cells to its right, as far as the lowest row has names. */
function joinedNames(rows: string[][], indexes: number[], runsOn: RunsOn): string[] {
  const lowest = rows[indexes.at(-1) ?? -1] ?? [];
  if (indexes.length < 2) return lowest;
  const width = Math.max(...indexes.map((index) => rows[index]?.length ?? 0));
  let parts: string[] = indexes.map(() => '');
  return Array.from({ length: width }, (_, column) => {
    let isNewGroup = false;
    parts = indexes.map((index, level) => {
      const own = rows[index]?.[column]?.trim() ?? '';
      isNewGroup ||= own !== '';
      const inherits = !isNewGroup && !isBlank(lowest[column]) && runsOn(index, column);
      return inherits ? (parts[level] ?? '') : own;
    });
    return [...new Set(parts.filter(Boolean))].join(' ');
  });
}

/** Refuses, or warns of, a header that would lose rows in silence. */
export function checkHeader(rows: string[][], header: Header, { spec, warnings }: ReadContext): void {
  const { header_row: given } = spec.config;
  if (given && filledWidth(header.names) === 0)
    throw new FileRefusedError(`\`header_row\` is ${given.join(', ')}, where the file has no names.`);
  if (header.isData) {
    const doubt =
      `The header, ${listedInQuotes(header.names.slice(0, 4))}, looks like a row of data. ` +
      'Set `header: false` if it is, or `header_row` if it is not.';
    const isSure = header.names.some((name) => isTyped(kindOf(name)) && !/^\s*\d+\s*$/.test(name));
    if (spec.onDetect) spec.onDetect({ header: false });
    else if (isSure && spec.fields.every(({ column }) => column !== undefined))
      throw new FileRefusedError(doubt);
    else warnings.push(doubt);
  }
  if (given) return;
  const width = Math.max(2, Math.min(3, filledWidth(header.names) - 1));
  const wide = rows
    .slice(0, header.rows[0] ?? 0)
    .filter((cells) => filledCount(cells) >= width && !isLabelLine(cells) && !isRule(cells)).length;
  if (wide > 1) warnings.push(`${wide} rows above the header look like a table too, and were not loaded.`);
}

/** For the file's account: `header on line 3`. */
export function describeHeader({ rows }: Pick<Header, 'rows'>): string {
  if (rows.length === 0) return 'no header';
  return `header on ${rows.length > 1 ? 'lines' : 'line'} ${rows.map((index) => index + 1).join(' and ')}`;
}

/** With no header, each field's name in its place: its `column`, or else its place in the list. */
export function namesByPosition(fields: Field[]): string[] {
  const names: string[] = [];
  for (const [at, { name, column }] of fields.entries())
    if (column || !names[at]) names[(column ?? at + 1) - 1] = name;
  return Array.from(names, (name) => name ?? '');
}
