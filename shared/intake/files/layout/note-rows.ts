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
