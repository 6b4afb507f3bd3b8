import { isSumOf, marks, parseNumberCell, significantDigits } from './figures.ts';
import type { RowRun } from './row-runs.ts';
import type { TableShape } from './table-shape.ts';

/** A row that may be a total. */
export interface TotalCandidate {
  run: RowRun;
  cells: string[];
  /** Rows that leave the same columns blank share this, and are checked together. */
  pattern: string;
  /** Its label alone shows it to be a total. */
  isCertain: boolean;
}

/** A row whose figures are the sums of the data rows from `from` up to `to`. */
export interface SumMatch extends TotalCandidate {
  from: number;
  to: number;
  /** The significant digits of all the figures that are sums. */
  digits: number;
}

/** A place in the table: how many data rows lie above it, and their sums. */
export interface Position {
  rows: number;
  sums: number[];
}

/** How many earlier totals and gaps are tried as the start of a group. */
const STARTS_TRIED = 32;

/**
 * Finds the suspects that add up the rows above them, back to an earlier total, a gap or the top. A match is
 * left out of later sums, so that subtotals nest. Also gives the position after the last row.
 */
export function matchSums(
  runs: RowRun[],
  suspects: Map<RowRun, TotalCandidate>,
  shape: TableShape,
): { matches: SumMatch[]; end: Position } {
  const top: Position = { rows: 0, sums: shape.measures.flatMap(() => marks.map(() => 0)) };
  const starts = [top];
  const afterLast = new Map<string, Position>();
  const matches: SumMatch[] = [];
  let here = top;
  const startGroup = (): void => {
    if (starts.at(-1)?.rows !== here.rows) starts.push(here);
  };
  for (const run of runs) {
    if (run.afterGap) startGroup();
    const suspect = suspects.get(run);
    const tried = suspect
      ? [...starts.slice(-STARTS_TRIED).reverse(), afterLast.get(suspect.pattern), top]
      : [];
    const match = suspect && firstMatch(suspect, tried, here, shape);
    if (match) {
      matches.push(match);
      while ((starts.at(-1)?.rows ?? 0) > match.from) starts.pop();
    }
    if (match || suspect?.isCertain || (run.cells && !shape.hasFigures(run.cells))) startGroup();
    else here = { rows: here.rows + run.rows, sums: here.sums.map((sum, at) => sum + (run.sums[at] ?? 0)) };
    if (suspect) afterLast.set(suspect.pattern, here);
  }
  return { matches, end: here };
}

function firstMatch(
  suspect: TotalCandidate,
  starts: (Position | undefined)[],
  here: Position,
  shape: TableShape,
): SumMatch | undefined {
  for (const start of starts) {
    if (!start || start.rows >= here.rows) continue;
    const sums = here.sums.map((sum, at) => sum - (start.sums[at] ?? 0));
    const digits = digitsThatAddUp(suspect.cells, { rows: here.rows - start.rows, sums }, shape);
    if (digits !== undefined) return { ...suspect, from: start.rows, to: here.rows, digits };
  }
  return undefined;
}

/** Undefined unless at least half of a row's figures are these sums. The rest may be averages or ratios. */
export function digitsThatAddUp(
  cells: string[],
  { rows, sums }: Position,
  shape: TableShape,
): number | undefined {
  let [digits, added, others, zeros] = [0, 0, 0, 0];
  for (const [measure, at] of shape.measures.entries()) {
    const cell = cells[at] ?? '';
    if (marks.every((mark) => parseNumberCell(cell, mark) === undefined)) continue;
    const equals = (divisor: number): boolean =>
      marks.some((mark, way) => isSumOf(cell, mark, (sums[2 * measure + way] ?? 0) / divisor, rows));
    if (!equals(1)) {
      // A number that every row of the group has, such as a plant or a year, is the group's name.
      if (!equals(rows)) others++;
    } else if (significantDigits(cell) === 0) zeros++;
    else [digits, added] = [digits + significantDigits(cell), added + 1];
  }
  const isMatch = added > 0 ? added >= others || digits >= 4 + others : zeros > 0 && others === 0;
  return isMatch ? digits : undefined;
}
