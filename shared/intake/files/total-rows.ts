import { listedInQuotes } from '../../base/wording.ts';
import { nonDataRows } from '../../lake/non-data-rows.ts';
import { filledWidth, isBlank } from './cells.ts';

/** The inside of a pattern, to be matched without case. */
export const totalWords = '(?:(?:grand|sub)[ -]?)?tota(?:ls?|le|al)|sum(?:me)?|gesamt(?:summe)?';

const label = new RegExp(`^\\s*(?:${totalWords})\\s*:?\\s*$`, 'i');
/** `Total EUR`, `North Total`. Too many names are like that for such a row to be set aside. */
const looseLabel = new RegExp(`^\\s*(?:${totalWords})\\b|\\s(?:${totalWords})\\s*:?\\s*$`, 'i');
const figure = /^[^\p{L}]*\d[^\p{L}]*$/u;

/**
 * Notices a report's row of totals, which would double every sum. A customer may be called Total too, so
 * a row is set aside only if it also leaves blank a cell that the other rows fill. Otherwise it is a warning.
 */
export class TotalRows {
  warning: string | undefined;
  private readonly alwaysFilled: number[];

  constructor(headers: string[], earlyRows: string[][]) {
    const rows = earlyRows.filter((cells) => filledWidth(cells) > 0 && !looksLikeTotal(cells));
    this.alwaysFilled = [...headers.keys()].filter(
      (index) => rows.length > 0 && rows.every((cells) => !isBlank(cells[index])),
    );
  }

  /** Why this row is not data, if it is not. */
  check(cells: string[]): string | undefined {
    const hasGap = (): boolean => this.alwaysFilled.some((index) => isBlank(cells[index]));
    const isLikely = looksLikeTotal(cells);
    if (isLikely && hasGap()) return nonDataRows.total;
    if (!isLikely && !(looseLabel.test(cells.find((cell) => !isBlank(cell)) ?? '') && hasGap()))
      return undefined;
    this.warning ??= `The row ${listedInQuotes(cells.slice(0, 4))} was loaded, but may be a total of other rows. If so, a check can quarantine it.`;
    return undefined;
  }
}

function looksLikeTotal(cells: string[]): boolean {
  const first = cells.findIndex((cell) => !isBlank(cell));
  if (!label.test(cells[first] ?? '')) return false;
  const rest = cells.slice(first + 1).filter((cell) => !isBlank(cell));
  return rest.length > 0 && rest.every((cell) => figure.test(cell) && !/\d([-/.])\d\d?\1\d/.test(cell));
}
