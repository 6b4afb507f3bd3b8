import { listedInQuotes } from '../../../base/wording.ts';
import { type ByteSource, borrowedChunks, chunkBytes } from '../bytes.ts';
import { filledWidth, isRule } from '../cells.ts';
import { csvCell } from '../csv-relation.ts';
import { matchHeaders } from '../headers.ts';
import { LateTotals } from '../layout/late-totals.ts';
import { RepeatedHeaders } from '../layout/repeated-headers.ts';
import { totalLabel } from '../layout/total-labels.ts';
import { enforce } from '../limits.ts';
import type { ReadContext, StagedParts } from '../reader-types.ts';
import { fromByteText, toByteText } from './byte-text.ts';
import { CanonicalColumns } from './canonical-columns.ts';
import type { Layout } from './layout.ts';
import { type RowPatterns, rowPatterns } from './patterns.ts';
import { RecordParser, type TextRecord, withoutLineEnd } from './record.ts';
import { RowShape } from './row-shape.ts';

/** A file's rows as a relation, and the pass that found them. */
export interface RepairedRows {
  repair: Repair;
  from: string;
  staged?: StagedParts;
}

/**
 * One pass over the rows below the header. Runs of plain rows are recognised by a regular expression
 * and pass as they are. Only another row is parsed here, and rewritten so that DuckDB can neither skip
 * nor misread it: padded to the full width, then its error and what it had to spare.
 */
export class Repair {
  readonly shape: RowShape;
  readonly lateTotals: LateTotals;
  readonly canonical: CanonicalColumns;
  /** The delimiter, and the cells before the error, of the rewritten text. */
  readonly delimiter: string;
  readonly width: number;
  /** Whether the text so far differs from the file's. */
  changed = false;
  rows = 0;
  malformed = 0;
  longestRow = 0;
  warning: string | undefined;
  readonly strays: RepeatedHeaders;
  private readonly parser: RecordParser;
  private patterns: RowPatterns | undefined;
  private emptyRows = 0;
  private heldEmptyLines = 0;
  private hasTotalLabel = false;

  constructor(
    private readonly layout: Layout,
    private readonly context: ReadContext,
  ) {
    const isNative = /^[^\w\r\n"\\ \x80-\uffff]$/.test(layout.delimiter) && !layout.backslashes;
    this.shape = new RowShape(layout);
    this.strays = new RepeatedHeaders(
      [layout.headers, ...layout.headerRows.values()],
      context.spec.fields,
      layout.earlyRows,
    );
    this.parser = new RecordParser(layout.delimiter, layout.backslashes);
    this.lateTotals = new LateTotals(layout.earlyRows, layout.rowsBefore + 1);
    this.patterns = isNative
      ? rowPatterns(layout, this.shape, this.strays, this.lateTotals.watched)
      : undefined;
    this.delimiter = isNative ? layout.delimiter : ',';
    this.width = Math.max(this.shape.usual, layout.headers.length);
    const { fields } = context.spec;
    const positions = matchHeaders(
      layout.headers,
      fields,
      layout.headers.map((_, at) => at + 1),
    );
    this.canonical = new CanonicalColumns(
      new Map(fields.map(({ name, type }) => [positions.get(name) ?? Infinity, type])),
      this.delimiter,
    );
  }

  /** The names that the cells have in SQL. */
  get cells(): string[] {
    return Array.from({ length: this.width }, (_, index) => `c${index}`);
  }

  /** Whether the rows so far include a labelled total or another header. */
  get hasOddRows(): boolean {
    return this.hasTotalLabel || this.strays.hasFoundAny;
  }

  /** Whether DuckDB reads this byte text as exactly one row of the usual width. */
  isWellFormed(row: string): boolean {
    return this.patterns?.wellFormed.test(row) ?? false;
  }

  /** The rows as byte text, a large piece at a time. */
  async *pieces(path: ByteSource): AsyncGenerator<string[]> {
    // Node keeps a string of a whole chunk outside the heap, where only a full collection frees it.
    const size = Math.min(chunkBytes / 2, this.context.limits.rowBytes);
    let held = '';
    for await (const chunk of borrowedChunks(path, this.layout.bytesBefore, size)) {
      const text = held + chunk.toString('latin1');
      const { pieces, end } = this.scan(text, false);
      held = text.slice(end);
      yield pieces;
    }
    yield this.scan(held, true).pieces;
  }

  private scan(text: string, complete: boolean): { pieces: string[]; end: number } {
    const { limits } = this.context;
    const pieces: string[] = [];
    this.longestRow = Math.max(this.longestRow, text.length);
    let at = 0;
    while (at < text.length) {
      // Only the first row can be longer than a chunk, so it is always measured.
      const end = at === 0 || this.strays.isWatching ? at : this.endOfPlainRows(text, at);
      if (end > at) {
        pieces.push(text.slice(at, end));
        at = end;
        continue;
      }
      const record = this.parser.parse(text, at, complete || text.length - at > limits.rowBytes + 1);
      if (!record) break;
      enforce(limits, 'rowBytes', record.end - at);
      const row = this.rewrite(record, text.slice(at, record.end));
      this.longestRow = Math.max(this.longestRow, row.length);
      pieces.push(row);
      at = record.end;
    }
    for (const piece of pieces) this.canonical.note(piece);
    return { pieces, end: at };
  }

  private endOfPlainRows(text: string, start: number): number {
    if (!this.patterns) return start;
    let at = start;
    for (const { rows, pattern } of this.patterns.plainRuns) {
      for (pattern.lastIndex = at; pattern.test(text); at = pattern.lastIndex) this.rows += rows;
    }
    return at;
  }

  private rewrite({ cells, fault, hasFormulas }: TextRecord, raw: string): string {
    const { newline, headers, delimiter } = this.layout;
    const emptyRow = this.delimiter + newline;
    if (raw === newline) {
      // Empty lines at the very end shift no row's number, so they alone are no reason to rewrite a file.
      this.noteEmptyRow();
      this.heldEmptyLines++;
      return '';
    }
    const before = emptyRow.repeat(this.heldEmptyLines);
    this.changed ||= this.heldEmptyLines > 0;
    this.heldEmptyLines = 0;

    const line = withoutLineEnd(raw);
    const isWellFormed = !hasFormulas && this.isWellFormed(line === raw ? raw + newline : raw);
    const values = cells.map(fromByteText);
    if (filledWidth(values) === 0 || (this.layout.isRuled && isRule(values))) {
      this.noteEmptyRow();
      this.changed ||= !isWellFormed || cells.some(Boolean);
      return before + emptyRow;
    }
    this.rows++;
    const error = this.strays.check(values) ?? fault ?? this.shape.check(values);
    if (error) this.malformed++;
    this.hasTotalLabel ||= totalLabel(values) !== undefined;
    this.shape.noteValues(cells);
    if (!error) this.noteBlanks(values);
    if (!error) this.warnOfSwallowedRows(line);
    if (!error && isWellFormed) return before + line + newline;

    this.changed = true;
    const padded = Array.from({ length: this.width }, (_, at) => (at < headers.length && cells[at]) || '');
    const extra = fault ? line : cells.slice(headers.length).join(delimiter);
    const notes = error ? [toByteText(error), extra] : [];
    return before + [...padded, ...notes].map(csvCell).join(this.delimiter) + newline;
  }

  private noteEmptyRow(): void {
    this.emptyRows++;
    this.strays.noteEmptyRow();
  }

  private noteBlanks(cells: string[]): void {
    const { layout, lateTotals } = this;
    const { watched } = lateTotals;
    lateTotals.note(cells, layout.rowsBefore + this.emptyRows + this.rows);
    if (this.patterns && lateTotals.watched !== watched)
      this.patterns = rowPatterns(layout, this.shape, this.strays, lateTotals.watched);
  }

  /** Two stray quotes make one valid cell of the rows between them. Only a person can tell. */
  private warnOfSwallowedRows(record: string): void {
    const { usual } = this.shape;
    if (this.warning || usual < 2 || !/[\r\n]/.test(record)) return;
    const lines = record.split(/\r\n?|\n/);
    if (lines.some((line) => line.split(this.layout.delimiter).length !== usual)) return;
    this.warning =
      `A quoted cell spans ${lines.length} lines that each look like a row, starting with ` +
      `${listedInQuotes([fromByteText(lines[0] ?? '')])}. They were read as one row: check for a stray quote.`;
  }
}
