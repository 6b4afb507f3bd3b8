import { listedInQuotes } from '../../base/wording.ts';
import type { Field } from '../../catalog/field.ts';
import { nonDataRows } from '../../lake/non-data-rows.ts';
import { filledWidth, isBlank } from './cells.ts';
import { looseName } from './headers.ts';

const noValue = /^(null|none|nil|nan?|unknown|tb[acd]|)$/;

/**
 * Notices a header among the rows. After a repeat of the first header the table goes on, as in exports
 * joined end to end. After any other, cells no longer mean what the first header says.
 */
export class RepeatedHeaders {
  /** The words that a header might use. */
  readonly names: string[];
  private readonly looseNames: Set<string>;
  private readonly header: string;
  private readonly longestName: number;
  /** Columns in which every early row has a digit, so that a word there is more likely a heading. */
  private readonly numbered: number[];
  private secondTable: string | undefined;
  private afterGap = false;

  constructor(headers: string[], fields: Field[], earlyRows: string[][]) {
    this.names = [...headers, ...fields.flatMap(({ name, aliases }) => [name, ...aliases])].filter((name) =>
      /\p{L}/u.test(name),
    );
    this.looseNames = new Set(this.names.map(looseName));
    this.longestName = this.names.reduce((longest, name) => Math.max(longest, name.length), 0);
    this.header = spelling(headers);
    const gap = earlyRows.findIndex((cells) => filledWidth(cells) === 0);
    const rows = gap < 0 ? earlyRows : earlyRows.slice(0, gap);
    this.numbered = [...headers.keys()].filter(
      (index) => rows.length > 0 && rows.every((cells) => /\d/.test(cells[index] ?? '')),
    );
  }

  /** Whether the next row must be shown to `check`, however ordinary it looks. */
  get isWatching(): boolean {
    return this.secondTable !== undefined || this.afterGap;
  }

  noteEmptyRow(): void {
    this.afterGap = true;
  }

  /** Why this row is not data, if it is not. */
  check(cells: string[]): string | undefined {
    const filled = cells.filter((cell) => !isBlank(cell));
    const afterGap = this.afterGap;
    if (filled.length > 1) this.afterGap = false;
    const named = filled.slice(0, 2).some((cell) => this.isName(cell))
      ? new Set(filled.filter((cell) => this.isName(cell))).size
      : 0;
    if (named > 0 && spelling(cells) === this.header) {
      this.secondTable = undefined;
      return nonDataRows.header;
    }
    if ((named > 1 && named > filled.length / 2) || (afterGap && this.isHeading(cells, filled))) {
      this.secondTable = `belongs to a second table, headed ${listedInQuotes(filled.slice(0, 4))}`;
    }
    if (this.numbered.length === 0) this.afterGap = false;
    return this.secondTable;
  }

  private isName(cell: string): boolean {
    return (
      cell.length <= 2 * this.longestName + 8 && /\p{L}/u.test(cell) && this.looseNames.has(looseName(cell))
    );
  }

  private isHeading(cells: string[], filled: string[]): boolean {
    return (
      filled.length > 1 &&
      new Set(filled).size === filledWidth(cells) &&
      this.numbered.some((index) => !isBlank(cells[index])) &&
      filled.every((cell) => !/\d/.test(cell) && !noValue.test(looseName(cell)))
    );
  }
}

function spelling(cells: string[]): string {
  return cells.slice(0, filledWidth(cells)).map(looseName).join(',');
}
