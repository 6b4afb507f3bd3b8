import { listedInQuotes } from '../../../base/wording.ts';
import type { Field } from '../../../catalog/field.ts';
import { nonDataRows } from '../../../lake/non-data-rows.ts';
import { filledWidth, isBlank, isYear, kindOf } from '../cells.ts';
import { looseName } from '../headers.ts';

/** How a cell is written: with a digit, or as a word in small letters, capitals, or with one capital. */
type Style = 'digits' | 'lower' | 'upper' | 'title' | 'other';

/**
 * Notices a header among the rows. After a repeat of the first header the table goes on, as in exports
 * joined end to end. After any other, cells no longer mean what the first header says.
 */
export class RepeatedHeaders {
  /** The words that a header might use. */
  readonly names: string[];
  /** Whether a row with no digit stands out enough to be shown to `check`. */
  readonly watchesWords: boolean;
  hasFoundAny = false;
  private readonly looseNames: Set<string>;
  private readonly headerRows: Set<string>;
  private readonly longestName: number;
  /** For each column, the style that the early rows share, if they do. */
  private readonly styles: (Style | undefined)[];
  private secondTable: string | undefined;
  /** Set after a likely header with no gap above it. Only the rows under it can show that it is one. */
  private suspected: string | undefined;
  private afterGap = false;
  private isUnderHeader = true;
  private readonly columnNames: string[];

  /** `headerRows` holds the names, and then any rows that they were joined from. */
  constructor(headerRows: string[][], fields: Field[], earlyRows: string[][]) {
    const declared = fields.flatMap(({ name, aliases }) => [name, ...aliases]);
    this.names = [...headerRows.flat(), ...declared].filter((name) => /\p{L}/u.test(name));
    this.looseNames = new Set(this.names.map(looseName));
    this.columnNames = (headerRows[0] ?? []).map(looseName);
    this.longestName = this.names.reduce((longest, name) => Math.max(longest, name.length), 0);
    this.headerRows = new Set(headerRows.map(spelling));
    const body = earlyRows.slice(Math.max(0, earlyRows.findIndex(filledWidth)));
    const end = body.findIndex((cells, at) => filledWidth(cells) === 0 || (at > 1 && isTitleRow(cells)));
    const rows = end < 0 ? body : body.slice(0, end);
    this.styles = (headerRows[0] ?? []).map((_, at) => {
      const style = styleOf(rows[0]?.[at]);
      return rows.every((cells) => styleOf(cells[at]) === style) && style !== 'other' ? style : undefined;
    });
    this.watchesWords = rows.length > 1 && this.styles.length > 2 && this.styles.includes('digits');
  }

  /** Whether the next row must be shown to `check`, however ordinary it looks. */
  get isWatching(): boolean {
    return this.secondTable !== undefined || this.suspected !== undefined || this.afterGap;
  }

  noteEmptyRow(): void {
    this.afterGap = true;
  }

  repeatsHeader(cells: string[]): boolean {
    return this.headerRows.has(spelling(cells));
  }

  /** Why this row is not data, if it is not. */
  check(cells: string[]): string | undefined {
    const reason = this.reasonFor(cells);
    this.hasFoundAny ||= reason !== undefined;
    this.isUnderHeader &&= reason === nonDataRows.header || reason === nonDataRows.subheading;
    return reason;
  }

  private reasonFor(cells: string[]): string | undefined {
    const filled = cells.filter((cell) => !isBlank(cell));
    const afterGap = this.afterGap;
    if (filled.length > 1 || !this.styles.includes('digits')) this.afterGap = false;
    const named = filled.slice(0, 2).some((cell) => this.isName(cell))
      ? new Set(filled.filter((cell) => this.isName(cell))).size
      : 0;
    if (named > 0 && this.repeatsHeader(cells)) {
      this.secondTable = this.suspected = undefined;
      return nonDataRows.header;
    }
    const headed = (): string => `belongs to a second table, headed ${listedInQuotes(filled.slice(0, 4))}`;
    const isMostlyNames = named > 1 && named > filled.length / 2;
    // A survey words its columns again on the next line, each in its place.
    const isInPlace = (cell: string, at: number): boolean =>
      !this.isName(cell) || looseName(cell) === this.columnNames[at];
    if (isMostlyNames && this.isUnderHeader && !afterGap && cells.every(isInPlace))
      return nonDataRows.subheading;
    if (isMostlyNames || (afterGap && this.isHeading(cells, filled))) this.secondTable = headed();
    if (this.secondTable) return this.secondTable;

    if (this.suspected && this.misfits(cells) > 0) return this.suspected;
    this.suspected = this.watchesWords && isTitleRow(cells) && this.misfits(cells) > 1 ? headed() : undefined;
    return undefined;
  }

  private isName(cell: string): boolean {
    return (
      cell.length <= 2 * this.longestName + 8 && /\p{L}/u.test(cell) && this.looseNames.has(looseName(cell))
    );
  }

  /** Distinct words, or a run of years, and not what the first table's columns hold. */
  private isHeading(cells: string[], filled: string[]): boolean {
    const years = filled.filter(isYear).map(Number);
    const isRun = years.length > 1 && years.every((year, at) => Math.abs(year - (years[0] ?? 0)) === at);
    const isName = (cell: string): boolean =>
      /\d/.test(cell) ? isRun && isYear(cell) : kindOf(cell) === 'word' && looseName(cell) !== '';
    const isOutOfPlace = (style: Style | undefined, at: number): boolean =>
      style !== undefined && !isBlank(cells[at]) && (style === 'digits') !== /\d/.test(cells[at] ?? '');
    return (
      filled.length > 1 &&
      new Set(filled).size === filledWidth(cells) &&
      filled.every(isName) &&
      this.styles.some(isOutOfPlace)
    );
  }

  /** In how many columns this row breaks with the style of the first table. */
  private misfits(cells: string[]): number {
    return this.styles.filter((style, at) => style && !isBlank(cells[at]) && styleOf(cells[at]) !== style)
      .length;
  }
}

function isTitleRow(cells: string[]): boolean {
  const filled = cells.slice(0, filledWidth(cells));
  return (
    filled.length > 2 &&
    filled.every((cell) => /^\s*\p{Lu}\D*$/u.test(cell) && kindOf(cell) === 'word') &&
    new Set(filled).size === filled.length
  );
}

function styleOf(cell = ''): Style {
  if (/\d/.test(cell)) return 'digits';
  if (/^\s*\p{Ll}/u.test(cell)) return 'lower';
  if (!/^\s*\p{Lu}/u.test(cell)) return 'other';
  return /\p{Ll}/u.test(cell) ? 'title' : 'upper';
}

function spelling(cells: string[]): string {
  return cells.slice(0, filledWidth(cells)).map(looseName).join(',');
}
