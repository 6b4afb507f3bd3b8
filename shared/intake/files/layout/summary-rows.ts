import { text } from '../../../base/quote.ts';
import { counted, grouped, listedInQuotes } from '../../../base/wording.ts';
import { nonDataRows } from '../../../lake/non-data-rows.ts';
import { filledWidth, isBlank } from '../cells.ts';
import type { ReadContext } from '../reader-types.ts';
import { parseNumberCell } from './figures.ts';
import { findGroupHeadings, findNotes } from './note-rows.ts';
import { MAX_RUNS, type RowRun, runsOfSample, runsOfTable } from './row-runs.ts';
import { TableShape } from './table-shape.ts';
import { totalLabel } from './total-labels.ts';
import { findTotals } from './total-rows.ts';

/** From this length on, a grand total shows by its size alone. */
const LONG_TABLE_ROWS = 50;

/** What a reader has seen of a table on its one pass. */
export interface TableEnds {
  /** The first rows under the header, empty ones included. */
  earlyRows: string[][];
  /** The last two rows that hold anything. */
  lastRows: string[][];
  /** Some row is labelled as a total, or the table is followed by another. */
  hasOddRows: boolean;
}

/**
 * Gives `from` with the totals and footnotes marked in `_error`. Finding them takes another pass over the rows,
 * which a plain table is spared: a report that has them shows it in its first rows or in its last.
 */
export async function markSummaryRows(
  table: { from: string; cells: string[] },
  ends: TableEnds,
  { duckdb, warnings }: ReadContext,
): Promise<string> {
  const shape = table.cells.length > 1 ? shapeIfReport(ends) : undefined;
  if (!shape) return table.from;
  let runs = await runsOfTable(duckdb, table, shape, false);
  if (runs.length > MAX_RUNS) {
    warnings.push(
      `More than ${grouped(MAX_RUNS)} rows leave cells blank or stand apart, which is too many to check for subtotals with no label.`,
    );
    runs = await runsOfTable(duckdb, table, shape, true);
  }
  const totals = findTotals(runs, shape);
  const notes = findNotes(runs, totals.certain, shape);
  warnOf([...totals.doubtful], 'a total of other rows', warnings);
  warnOf(notes.doubtful, 'a note', warnings);
  warnOf(findGroupHeadings(runs, totals.certain, shape), 'the heading of a group', warnings);

  const cases = [
    [[...totals.certain], nonDataRows.total] as const,
    [notes.certain, nonDataRows.note] as const,
  ].flatMap(([rows, reason]) => {
    const lines = `SELECT CAST(unnest(string_split('${rows.map(({ line }) => line)}', ',')) AS BIGINT)`;
    return rows.length > 0 ? `WHEN CAST(_line AS BIGINT) IN (${lines}) THEN ${text(reason)}` : [];
  });
  if (cases.length === 0) return table.from;
  return `(SELECT * REPLACE (CASE ${cases.join(' ')} ELSE CAST(_error AS VARCHAR) END AS _error) FROM ${table.from})`;
}

function warnOf(runs: RowRun[], what: string, warnings: string[]): void {
  const [first] = runs.toSorted((a, b) => a.line - b.line);
  if (!first) return;
  const cells = (first.cells ?? []).filter((cell) => !isBlank(cell)).map((cell) => cell.trim());
  const more = runs.length > 1 ? ` So may ${counted(runs.length - 1, 'other row')}.` : '';
  warnings.push(
    `The row ${listedInQuotes(cells.slice(0, 4))} on line ${first.line} was loaded, but may be ${what}.${more} If so, a check can quarantine it.`,
  );
}

/** What the rows of data are like, if the table's ends suggest that it has other rows too. */
function shapeIfReport({ earlyRows, lastRows, hasOddRows }: TableEnds): TableShape | undefined {
  const rough = new TableShape(
    earlyRows.filter((cells) => filledWidth(cells) > 0 && !totalLabel(cells)),
    0,
  );
  const suspects = suspectedLines(earlyRows, rough);
  const last = lastRows.at(-1) ?? [];
  const rest = earlyRows.filter(
    (cells, line) => filledWidth(cells) > 0 && !suspects.has(line) && !totalLabel(cells),
  );
  const isWhole =
    rest.length > 1 && rest.at(-1)?.join().replace(/,*$/, '') === last.join().replace(/,*$/, '');
  const data = isWhole ? rest.slice(0, -1) : rest;

  const blanks = rough.blanksOf(last);
  const isOdd =
    blanks.length > 0 &&
    (!data.some((cells) => blanks.every((at) => !rough.fills(cells, at))) || !rough.hasFigures(last));
  const isReport =
    hasOddRows || suspects.size > 0 || isOdd || dwarfsOthers(last, lastRows.at(-2), data, rough);
  return isReport ? new TableShape(data, 0.8) : undefined;
}

/** The early rows that may be totals. A long table whose early rows fill every cell has none, so they are not added up. */
function suspectedLines(earlyRows: string[][], shape: TableShape): Set<number> {
  const isPlain = earlyRows.every((cells) => shape.blanksOf(cells).length === 0);
  if (isPlain && earlyRows.length > LONG_TABLE_ROWS) return new Set();
  const { certain, doubtful, likely } = findTotals(runsOfSample(earlyRows, shape), shape);
  return new Set([...certain, ...doubtful, ...likely].map(({ line }) => line));
}

/** A grand total is far greater than the first rows together, and than the row above it, as a row number is not. */
function dwarfsOthers(
  last: string[],
  above: string[] | undefined,
  data: string[][],
  shape: TableShape,
): boolean {
  const size = (cells: string[] | undefined, at: number): number =>
    parseNumberCell(cells?.[at]?.replace(/[.,]\d\d?(?=\D*$)/, '').replace(/[.,]/g, ''), '.') ?? 0;
  return (
    data.length >= LONG_TABLE_ROWS &&
    shape.measures.some((at) => {
      const sum = Math.abs(data.reduce((total, cells) => total + size(cells, at), 0));
      return Math.abs(size(last, at)) > Math.max(sum / 3, 1.5 * Math.abs(size(above, at)));
    })
  );
}
