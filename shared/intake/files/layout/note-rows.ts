import { filledCount, isRule } from '../cells.ts';
import type { RowRun } from './row-runs.ts';
import type { TableShape } from './table-shape.ts';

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
