import { columnKind, filledCount, isBlank, isTyped, kindOf } from '../cells.ts';

/** Totals are looked for in this many columns from the left. */
export const EXAMINED_COLUMNS = 100;

/** What a table's rows of data are like. Columns are given by position. */
export class TableShape {
  /** Columns of numbers that could be added up. */
  readonly measures: number[];
  /** Columns of numbers or dates, where a cell with no digit is as good as blank. */
  readonly typed: Set<number>;
  /** Columns of dates and row numbers, which a row of data has and a total rarely does. */
  readonly identifying: number[];
  /** The columns that data rows fill, as a rule and without exception. */
  readonly usuallyFilled: number[];
  readonly alwaysFilled: number[];

  /** `share`: how many of the rows must fill a column for it to count as usually filled. */
  constructor(dataRows: string[][], share: number) {
    // Notes and section titles would hide what the rows of a wider table fill.
    const wide = dataRows.filter((cells) => filledCount(cells) > 1);
    const rows = wide.length > 0 ? wide : dataRows;
    const width = Math.min(EXAMINED_COLUMNS, Math.max(0, ...rows.map((cells) => cells.length)));
    const columns = [...Array(width).keys()];
    const kinds = columns.map((at) => columnKind(rows.slice(0, 25).map((cells) => kindOf(cells[at]))));
    const isCounter = (at: number): boolean =>
      at === 0 &&
      rows.length > 1 &&
      rows.slice(0, 3).every((cells, row) => Number(cells[0]) === Number(rows[0]?.[0]) + row);
    this.typed = new Set(columns.filter((at) => isTyped(kinds[at])));
    this.measures = columns.filter((at) => kinds[at] === 'number' && !isCounter(at));
    this.identifying = columns.filter((at) => kinds[at] === 'date' || isCounter(at));
    const filling = columns.map((at) => rows.filter((cells) => this.fills(cells, at)).length);
    this.usuallyFilled = columns.filter((at) => (filling[at] ?? 0) >= Math.max(1, share * rows.length));
    this.alwaysFilled = columns.filter((at) => filling[at] === rows.length);
  }

  fills(cells: string[], at: number): boolean {
    return this.typed.has(at) ? /\d/.test(cells[at] ?? '') : !isBlank(cells[at]);
  }

  /** The usually filled columns that this row leaves blank. */
  blanksOf(cells: string[]): number[] {
    return this.usuallyFilled.filter((at) => !this.fills(cells, at));
  }

  hasFigures(cells: string[]): boolean {
    return this.measures.some((at) => kindOf(cells[at]) === 'number');
  }
}
