import { columnKind, filledCount, isRule, isTyped, kindOf } from '../cells.ts';
import type { RowRun } from './row-runs.ts';
import { EXAMINED_COLUMNS, type TableShape } from './table-shape.ts';

/** `Source: …`, `* Estimate`, `1) Provisional`, or a sentence. */
const prose = /^\s*(?:[*†©]|\(?\d\d?\)\s|\[\w+\]\s|[^:：]{2,24}(?::\s|：|:$)|(?:\S+\s+){4,}\S+[.。]\s*$)/u;

/**
 * Finds the footnotes: rows at the end of a table that hold a text and no figures. So does a last row whose
 * other values are missing, so they must also stand apart, follow a total, or read as notes.
 */
export function findNotes(
  runs: RowRun[],
  totals: Set<RowRun>,
  shape: TableShape,
): { certain: RowRun[]; doubtful: RowRun[] } {
  const mostCells = shape.usuallyFilled.length > 2 ? 2 : 1;
  const isBare = ({ cells }: RowRun): boolean =>
    cells !== undefined &&
    shape.blanksOf(cells).length > 0 &&
    (isRule(cells) ||
      (filledCount(cells) <= mostCells &&
        /\p{L}{2}/u.test(cells.join('')) &&
        ![...shape.typed].some((at) => at > 0 && shape.fills(cells, at))));
  const lastData = runs.findLastIndex((run) => !isBare(run) && !totals.has(run));
  if (lastData < 0) return { certain: [], doubtful: [] };
  const isHabit = runs.slice(0, lastData).some((run) => isBare(run) && !run.afterGap);
  const trailing = runs.slice(lastData + 1);
  const start = trailing.findIndex((run) => {
    const { cells = [], afterGap } = run;
    return totals.has(run) || isRule(cells) || (afterGap && !isHabit) || prose.test(cells.join(' ').trim());
  });
  const loaded = start < 0 ? trailing : trailing.slice(0, start);
  return {
    certain: trailing.slice(loaded.length).filter((run) => !totals.has(run)),
    doubtful: loaded.filter(({ cells = [] }) => cells.join(' ').trim().split(/\s+/).length > 4),
  };
}

/** In a report with subtotals, the rows that hold only a text and open a group. They name the rows below. */
export function findGroupHeadings(runs: RowRun[], totals: Set<RowRun>, shape: TableShape): RowRun[] {
  if (totals.size < 2 || shape.usuallyFilled.length < 2) return [];
  const end = runs.findLastIndex((run) => totals.has(run));
  return runs.slice(0, end).filter(({ cells }, at) => {
    const above = runs[at - 1];
    return cells && filledCount(cells) === 1 && !shape.hasFigures(cells) && (!above || totals.has(above));
  });
}

const MOST_SUBHEADINGS = 3;

/**
 * The indexes of the rows that go on describing the columns under a header, as units and a survey's questions do.
 * They hold words where every later row holds numbers or dates.
 */
export function findSubheadings(earlyRows: string[][]): number[] {
  const rows = [...earlyRows.entries()].filter(([, cells]) => filledCount(cells) > 0).slice(0, 25);
  const kinds = rows.map(([, cells]) => cells.slice(0, EXAMINED_COLUMNS).map(kindOf));
  const start = kinds.findIndex((row) => row.some(isTyped));
  if (start < 1 || start > MOST_SUBHEADINGS || kinds.length - start < 2) return [];
  // What follows a gap may be footnotes.
  const gap = rows.findIndex(([index], row) => row > start && index > (rows[row - 1]?.[0] ?? 0) + 1);
  const data = kinds.slice(start, gap < 0 ? undefined : gap);
  const typed = [...(kinds[start] ?? []).keys()].filter((at) => {
    const column = data.map((row) => row[at]);
    return isTyped(columnKind(column)) && (at === 0 || !column.includes('word'));
  });
  return rows.slice(0, start).flatMap(([index, cells], row) => {
    const words = typed.filter((at) => kinds[row]?.[at] === 'word');
    // One unit may stand for all the columns. A lone word in the first is the heading of a group.
    const isLoneUnit = typed.length > 1 && filledCount(cells) === 1 && (words[0] ?? 0) > 0;
    return words.length > 1 || isLoneUnit ? index : [];
  });
}
