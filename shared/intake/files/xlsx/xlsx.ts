import { isNumeric } from '../../../base/columns.ts';
import { filledWidth, isBlank } from '../cells.ts';
import type { Expansion } from '../expansion-limit.ts';
import { matchHeaders } from '../headers.ts';
import {
  checkHeader,
  describeHeader,
  findHeader,
  type Header,
  namesByPosition,
} from '../layout/find-header.ts';
import { LateTotals } from '../layout/late-totals.ts';
import { RepeatedHeaders } from '../layout/repeated-headers.ts';
import { markSummaryRows } from '../layout/summary-rows.ts';
import { totalLabel } from '../layout/total-labels.ts';
import { requireColumns } from '../name-columns.ts';
import { FileRefusedError, type FileTable, type ReadContext } from '../reader-types.ts';
import { type TypedRow, TypedRows } from '../typed-rows.ts';
import { Archive } from './archive.ts';
import { MergedCells, type MergedRange, mergedRanges } from './merged-cells.ts';
import { sheetRows } from './sheet.ts';
import { readWorkbook } from './workbook.ts';

interface Sheet {
  name: string;
  batches: AsyncGenerator<TypedRow[]>;
  merges: MergedRange[];
  /** Counts a row against the limits on its length and on the workbook's expansion. */
  measure(row: TypedRow): void;
}

export async function readXlsx(path: string, context: ReadContext, expansion: Expansion): Promise<FileTable> {
  const archive = await Archive.open(path, context.limits, expansion);
  let batches: AsyncGenerator<TypedRow[]> | undefined;
  try {
    const workbook = await readWorkbook(archive, context);
    const { name, part } = workbook.sheet;
    const merges = await mergedRanges(archive, part, context.limits);
    batches = sheetRows(archive, workbook, context.limits);
    const measure = ({ cells }: TypedRow): void =>
      archive.countRow(
        cells.reduce((bytes, cell) => bytes + Buffer.byteLength(cell?.text ?? ''), cells.length),
      );
    return await readSheet({ name, batches, merges, measure }, context);
  } finally {
    await batches?.return(undefined);
    archive.close();
  }
}

async function readSheet(sheet: Sheet, context: ReadContext): Promise<FileTable> {
  const { fields, config } = context.spec;
  const rowCount = context.limits.headerRows + (config.header_row?.at(-1) ?? 0);
  const first: TypedRow[] = [];
  while (first.length < rowCount) {
    const { done, value } = await sheet.batches.next();
    if (done) break;
    first.push(...value);
  }
  // Looking for the header copies texts, so rows that expand too far must be refused before it.
  for (const row of first) sheet.measure(row);
  const top = earlyTexts(first, rowCount);
  const header = sheetHeader(sheet, top, context);
  const { names } = header;
  const headerLine = (header.rows.at(-1) ?? -1) + 1;

  const merged = new MergedCells(sheet.merges, labelColumns(names, context));
  const completed = (row: TypedRow): TypedRow => {
    if (merged.fill(row) || row.line > (first.at(-1)?.line ?? 0)) sheet.measure(row);
    return row;
  };
  const firstOfBody = first.filter(({ line }) => line > headerLine).map(completed);
  const earlyRows = earlyTexts(firstOfBody, rowCount).slice(headerLine);
  const strays = new RepeatedHeaders([names, ...header.rows.map((at) => top[at] ?? [])], fields, earlyRows);
  const firstLine = headerLine + 1;
  const lateTotals = new LateTotals(earlyRows, firstLine);
  const ends = { earlyRows, firstLine, lateTotals, strays, lastRows: [] as string[][], hasOddRows: false };
  let previous = headerLine;
  const checked = (row: TypedRow): TypedRow => {
    if (row.line > previous + 1) strays.noteEmptyRow();
    previous = row.line;
    const texts = textsOf(row);
    const error = strays.check(texts) ?? row.error;
    ends.lastRows = [ends.lastRows.at(-1) ?? [], texts];
    ends.hasOddRows ||= strays.hasFoundAny || totalLabel(texts) !== undefined;
    if (!error) lateTotals.note(texts, row.line);
    return { ...row, error };
  };
  async function* body(): AsyncGenerator<TypedRow[]> {
    yield firstOfBody.map(checked);
    for await (const rows of sheet.batches) yield rows.map(completed).map(checked);
  }
  const staged = new TypedRows(context);
  await staged.write(body());
  if (merged.warning) context.warnings.push(merged.warning);
  const table = staged.table(names);
  const kept = new Set(table.columns.map(({ position }) => position));
  return {
    ...table,
    from: await markSummaryRows({ from: table.from, cells: staged.cellsByPosition }, ends, context),
    emptyColumns: [...Array(Math.max(0, ...kept)).keys()].filter((at) => !kept.has(at)).map((at) => at + 1),
    skipped: headerLine - header.rows.length,
    readAs: ['xlsx', `sheet "${sheet.name}"`, describeHeader(header)],
  };
}

function sheetHeader(
  { name, merges }: Sheet,
  rows: string[][],
  context: ReadContext,
): Pick<Header, 'names' | 'rows'> {
  const { spec } = context;
  if (!spec.config.header) return { names: namesByPosition(spec.fields), rows: [] };
  // A sheet does not store the blank cells at the end of a row, so rows have no length of their own to go by.
  const width = Math.max(...rows.map(({ length }) => length));
  const padded = rows.map((cells) => [...cells, ...Array<string>(width - cells.length).fill('')]);
  const across = merges.filter(({ top, left, right }) => top <= rows.length && right > left);
  const runsOn = (row: number, column: number): boolean => {
    const own = across.filter(({ top }) => top === row + 1);
    return own.length === 0 || own.some(({ left, right }) => left < column && column <= right);
  };
  const found = findHeader(padded, spec, runsOn);
  if (found.rows.length === 0)
    throw new FileRefusedError(`The sheet "${name}" has no header: its first rows are empty.`);
  const names = found.names.slice(0, filledWidth(found.names));
  try {
    requireColumns(
      found.names,
      context,
      found.names.map((_, at) => at + 1),
    );
    checkHeader(rows, { ...found, names }, context);
  } catch (error) {
    if (error instanceof FileRefusedError)
      error.message += ` The sheet read was "${name}"; \`sheet\` names another.`;
    throw error;
  }
  return { names, rows: found.rows };
}

/** The first column, which groups the rest, and those of fields that are not numbers. */
function labelColumns(names: string[], { spec: { fields } }: ReadContext): Set<number> {
  const matches = matchHeaders(names, fields);
  const labels = fields.filter(({ type }) => !isNumeric(type));
  return new Set([
    Math.max(
      0,
      names.findIndex((name) => !isBlank(name)),
    ),
    ...labels.map(({ name, column }) => (column ? column - 1 : (matches.get(name) ?? -1))),
  ]);
}

/** The sheet's first lines, empty ones included. */
function earlyTexts(rows: TypedRow[], count: number): string[][] {
  const byLine = new Map(rows.map((row) => [row.line, row]));
  return Array.from({ length: count }, (_, at) => textsOf(byLine.get(at + 1)));
}

function textsOf(row: TypedRow | undefined): string[] {
  return Array.from(row?.cells ?? [], (cell) => cell?.text ?? '');
}
