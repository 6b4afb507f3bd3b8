import { isBlank } from '../cells.ts';

/** The inside of a pattern, to be matched without case. Totals under any other label are found by their sums. */
export const totalWords = '(?:(?:grand|sub)[ -]?)?tota(?:ls?|le|al)|sum(?:me)?|gesamt(?:summe)?';

/** Matches in JavaScript and in DuckDB alike. */
export const looseLabelPattern = `^\\s*(?:${totalWords})\\b|\\s(?:${totalWords})\\s*:?\\s*$`;

const exactLabel = new RegExp(`^\\s*(?:${totalWords})\\s*:?\\s*$`, 'i');
const looseLabel = new RegExp(looseLabelPattern, 'i');
const figure = /^[^\p{L}]*\d[^\p{L}]*$/u;

/**
 * `exact`: a bare word such as Total, followed by figures alone. `loose`: `Total EUR` or `North Total`, which
 * may as well be a customer's name.
 */
export type TotalLabel = 'exact' | 'loose' | undefined;

export function totalLabel(cells: string[]): TotalLabel {
  const first = cells.findIndex((cell) => !isBlank(cell));
  const label = cells[first] ?? '';
  if (label.length > 200 || !looseLabel.test(label)) return undefined;
  const rest = cells.slice(first + 1).filter((cell) => !isBlank(cell));
  const onlyFigures = rest.every((cell) => figure.test(cell) && !/\d([-/.])\d\d?\1\d/.test(cell));
  return exactLabel.test(label) && rest.length > 0 && onlyFigures ? 'exact' : 'loose';
}
