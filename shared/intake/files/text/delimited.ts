import { oneAtATime } from '../../../base/concurrency.ts';
import { type ByteSource, chunksOf, firstBytes, sizeOf, writeChunks } from '../bytes.ts';
import { filledWidth, isRule } from '../cells.ts';
import { csvRelation } from '../csv-relation.ts';
import { describeHeader } from '../layout/find-header.ts';
import { markSummaryRows } from '../layout/summary-rows.ts';
import { requireColumns } from '../name-columns.ts';
import type { FileTable, ReadContext } from '../reader-types.ts';
import { fromByteText } from './byte-text.ts';
import type { Utf8File } from './encoding.ts';
import { findLayout, type Layout, noDelimiter } from './layout.ts';
import { readInParts } from './read-in-parts.ts';
import { RecordParser } from './record.ts';
import { Repair, type RepairedRows } from './repair.ts';

const delimiterNames: Record<string, string> = {
  ',': 'commas',
  ';': 'semicolons',
  '\t': 'tabs',
  '|': 'pipes',
  [noDelimiter]: 'one column',
};

export async function readDelimited(file: Utf8File<ByteSource>, context: ReadContext): Promise<FileTable> {
  const layout = await findLayout(file, context);
  const { headers, rowsBefore } = layout;
  requireColumns(
    headers,
    context,
    headers.map((_, at) => at + 1),
  );

  const { path } = file;
  const { repair, from, staged } = await (typeof path === 'string'
    ? readWhole({ ...file, path }, layout, context)
    : readInParts(path, layout, context));
  if (repair.warning) context.warnings.push(repair.warning);
  if (repair.rows > 1 && repair.malformed === repair.rows)
    context.warnings.push(
      'No row fits the header. If the layout was misread, set `delimiter` or `header_row`.',
    );

  const isEmpty = (position: number): boolean =>
    repair.shape.unused.has(position) && !context.spec.fields.some(({ column }) => column === position + 1);
  const ends = {
    earlyRows: layout.earlyRows,
    lastRows: await lastRows(file, layout),
    hasOddRows: repair.hasOddRows,
    firstLine: rowsBefore + 1,
    lateTotals: repair.lateTotals,
    strays: repair.strays,
  };
  return {
    from: await markSummaryRows({ from, cells: repair.cells }, ends, context),
    columns: headers
      .map((header, position) => ({
        header,
        position,
        sql: `c${position}`,
        canonicalAs: repair.canonical.types.get(position),
      }))
      .filter(({ position }) => !isEmpty(position)),
    emptyColumns: [...headers.keys()].filter(isEmpty).map((position) => position + 1),
    rows: repair.rows,
    staged,
    skipped: layout.skipped,
    readAs: [
      'CSV',
      file.encoding,
      delimiterNames[layout.delimiter] ?? `delimiter ${JSON.stringify(layout.delimiter)}`,
      ...(layout.backslashes ? ['backslash escapes'] : []),
      describeHeader({ rows: [...layout.headerRows.keys()] }),
    ],
  };
}

/** Scans share one thread. Taken in turn, the first ends sooner, and DuckDB reads its file during the next. */
const inTurn = oneAtATime();

/** DuckDB reads a clean file in place, and any other from a repaired copy. */
async function readWhole(file: Utf8File, layout: Layout, context: ReadContext): Promise<RepairedRows> {
  const { rowsBefore } = layout;
  const scanned = new Repair(layout, context);
  const clean = await inTurn(() => isClean(file, layout, scanned));
  const repair = clean ? scanned : new Repair(layout, context);
  const path = clean ? file.path : await writeChunks(context.scratch(), repaired(file, layout, repair));
  const { cells } = repair;
  const relation = csvRelation({
    path,
    delimiter: repair.delimiter,
    columns: clean ? cells : [...cells, '_error', '_extra'],
    longestRow: Math.max(repair.longestRow, layout.bytesBefore),
    ragged: !clean,
  });
  const numbered = clean
    ? `SELECT *, NULL AS _error, NULL AS _extra, row_number() OVER () AS _line FROM ${relation}`
    : `SELECT *, row_number() OVER () + ${rowsBefore - 1} AS _line FROM ${relation}`;
  const from = `(FROM (${numbered}) WHERE _line > ${rowsBefore} AND coalesce(${cells.join(', ')}, _error) IS NOT NULL)`;
  return { repair, from };
}

const TAIL_BYTES = 2 ** 14;

/** The last two rows that hold anything. A line break inside a quoted cell may garble them, so they are only a hint. */
async function lastRows({ path }: Utf8File<ByteSource>, layout: Layout): Promise<string[][]> {
  const start = Math.max(layout.bytesBefore, (await sizeOf(path)) - TAIL_BYTES);
  let tail = '';
  for await (const chunk of chunksOf(path, start)) tail += chunk.toString('latin1');
  const parser = new RecordParser(layout.delimiter, layout.backslashes);
  const rows: string[][] = [];
  for (const line of tail.split(/[\r\n]+/).reverse()) {
    const cells = parser.parse(line, 0, true)?.cells.map(fromByteText) ?? [];
    if (filledWidth(cells) > 0 && !(layout.isRuled && isRule(cells)) && rows.unshift(cells) === 2) break;
  }
  return rows;
}

async function isClean(file: Utf8File, layout: Layout, repair: Repair): Promise<boolean> {
  const top = (await firstBytes(file.path, layout.bytesBefore)).toString('latin1', file.start);
  const startsPlainly =
    layout.rowsBefore === 0 ? top === '' : layout.rowsBefore === 1 && repair.isWellFormed(top);
  if (
    !startsPlainly ||
    layout.firstBreak !== layout.newline ||
    repair.width !== repair.shape.usual ||
    /^"?sep=/i.test(top)
  )
    return false;
  for await (const _ of repair.pieces(file.path)) if (repair.changed) return false;
  return true;
}

async function* repaired(file: Utf8File, layout: Layout, repair: Repair): AsyncGenerator<Buffer> {
  // An empty row leads, or DuckDB would take a U+FEFF in the first cell for a byte order mark.
  yield Buffer.from(repair.delimiter + layout.newline);
  for await (const pieces of repair.pieces(file.path)) yield Buffer.from(pieces.join(''), 'latin1');
}
