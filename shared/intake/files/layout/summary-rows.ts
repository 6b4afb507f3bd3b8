import { text } from '../../../base/quote.ts';
import { counted, grouped, listedInQuotes } from '../../../base/wording.ts';
import { nonDataRows } from '../../../lake/non-data-rows.ts';
import { filledWidth, isBlank } from '../cells.ts';
import type { ReadContext } from '../reader-types.ts';
import { parseNumberCell } from './figures.ts';
import type { LateTotals } from './late-totals.ts';
import { findGroupHeadings, findNotes, findSubheadings } from './note-rows.ts';
import type { RepeatedHeaders } from './repeated-headers.ts';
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
  firstLine: number;
  lateTotals: LateTotals;
  strays: RepeatedHeaders;
  /** The last two rows that hold anything. */
  lastRows: string[][];
  /** Some row is labelled as a total, or the table is followed by another. */
  hasOddRows: boolean;
}

interface Table {
  from: string;
  /** SQL for each column by position. */
  cells: string[];
}

/**
 * Gives `from` with subheadings, totals and footnotes marked in `_error`. Finding the last two takes another pass
 * over the rows, which a plain table is spared: a report that has them shows it at its ends or by its blanks.
 */
export async function markSummaryRows(whole: Table, seen: TableEnds, context: ReadContext): Promise<string> {
  const { duckdb, warnings } = context;
  if (whole.cells.length < 2) return whole.from;
  const subheadings = findSubheadings(seen.earlyRows).filter(
    (at) => !seen.strays.repeatsHeader(seen.earlyRows[at] ?? []),
  );
  const lines = subheadings.map((at) => seen.firstLine + at);
  if (lines.length > 0) {
    warnings.push(
      `Under the header, ${lines.length > 1 ? 'lines' : 'line'} ${lines.join(' and ')} went to quarantine for holding words in place of numbers or dates. Units and the like can be made part of the header with \`header_row\`.`,
    );
  }
  const table = { ...whole, from: marked(whole.from, [[lines, nonDataRows.subheading]]) };
  const ends = { ...seen, earlyRows: seen.earlyRows.slice((subheadings.at(-1) ?? -1) + 1) };
  const { shape, isReport } = judgeEnds(ends);
  if (!isReport && !(await ends.lateTotals.someAddUp(duckdb, table))) return table.from;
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

  return marked(table.from, [
    [[...totals.certain].map(({ line }) => line), nonDataRows.total],
    [notes.certain.map(({ line }) => line), nonDataRows.note],
  ]);
}

function marked(from: string, reasons: [lines: number[], reason: string][]): string {
  const cases = reasons.flatMap(([lines, reason]) => {
    const list = `SELECT CAST(unnest(string_split('${lines}', ',')) AS BIGINT)`;
    return lines.length > 0 ? `WHEN CAST(_line AS BIGINT) IN (${list}) THEN ${text(reason)}` : [];
  });
  if (cases.length === 0) return from;
  return `(SELECT * REPLACE (CASE ${cases.join(' ')} ELSE CAST(_error AS VARCHAR) END AS _error) FROM ${from})`;
}

function warnOf(doubtful: RowRun[], what: string, warnings: string[]): void {
  const runs = doubtful.filter(({ isMalformed }) => !isMalformed);
  const [first] = runs.toSorted((a, b) => a.line - b.line);
  if (!first) return;
  const cells = (first.cells ?? []).filter((cell) => !isBlank(cell)).map((cell) => cell.trim());
  const more = runs.length > 1 ? ` So may ${counted(runs.length - 1, 'other row')}.` : '';
  warnings.push(
    `The row ${listedInQuotes(cells.slice(0, 4))} on line ${first.line} was loaded, but may be ${what}.${more} If so, a check can quarantine it.`,
  );
}

/** What the rows of data are like, and whether the table's ends suggest that it has other rows too. */
function judgeEnds({ earlyRows, lastRows, hasOddRows }: TableEnds): { shape: TableShape; isReport: boolean } {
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
  return { shape: new TableShape(data, 0.8), isReport };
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
