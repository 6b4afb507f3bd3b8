import { canonicalPattern } from '../../../base/canonical-text.ts';
import type { ColumnType } from '../../../base/columns.ts';
import { bytePattern } from './byte-text.ts';

/** V8 refuses a pattern that is too large. */
const MOST_COLUMNS = 100;

/**
 * Finds the columns whose every cell is empty or canonical for its field's type, which typing can then cast
 * without matching a pattern against each cell. One compiled pattern for the row costs a tenth of that.
 */
export class CanonicalColumns {
  /** By position, the type of each column that has held nothing else so far. */
  readonly types: Map<number, ColumnType>;
  private readonly delimiter: string;
  private readonly anyCell: string;
  private readonly nextCell: RegExp;
  private runs: RegExp[];

  constructor(expected: Map<number, ColumnType>, delimiter: string) {
    // Any other delimiter could be part of a number or a date.
    const isSafe = /^[,;|\t]$/.test(delimiter);
    this.types = new Map([...expected].filter(([at]) => isSafe && at < MOST_COLUMNS));
    this.delimiter = bytePattern(delimiter);
    this.anyCell = `(?:"[^"]*(?:""[^"]*)*"|[^${this.delimiter}"\\r\\n]*)`;
    this.nextCell = new RegExp(`(${this.anyCell})(?:(${this.delimiter})|\\r\\n?|\\n)`, 'y');
    this.runs = this.runPatterns();
  }

  /** Takes whole rows of well-formed byte text, as DuckDB will read them. */
  note(rows: string): void {
    for (let at = 0; at < rows.length && this.types.size > 0; ) {
      for (const run of this.runs) for (run.lastIndex = at; run.test(rows); ) at = run.lastIndex;
      if (at < rows.length) at = this.noteRow(rows, at);
    }
  }

  /** Looks at each cell of a row that did not match, and gives the row's end. */
  private noteRow(rows: string, start: number): number {
    const { types, nextCell } = this;
    const before = types.size;
    nextCell.lastIndex = start;
    for (let position = 0; ; position++) {
      const [, cell, delimiter] = nextCell.exec(rows) ?? [];
      const type = types.get(position);
      if (cell === undefined) types.clear();
      else if (type && cell !== '' && !new RegExp(`^${this.cell(type)}$`).test(cell)) types.delete(position);
      if (!delimiter) break;
    }
    if (types.size < before) this.runs = this.runPatterns();
    return nextCell.lastIndex;
  }

  private runPatterns(): RegExp[] {
    const { delimiter, anyCell } = this;
    const cells = Array.from({ length: Math.max(-1, ...this.types.keys()) + 1 }, (_, at) => {
      const type = this.types.get(at);
      return type ? this.cell(type) : anyCell;
    });
    // A row must match in one way only, or a run that fails would try every combination.
    const row = `${cells.join(delimiter)}(?:${delimiter}${anyCell})*(?:\\r\\n|\\r(?!\\n)|\\n)`;
    return [`(?:${row}){64}`, row].map((pattern) => new RegExp(pattern, 'y'));
  }

  private cell(type: ColumnType): string {
    if (type !== 'string') return `(?:${canonicalPattern(type)}|"(?:${canonicalPattern(type)})?"|)`;
    const bare = `(?=[!-~])[^${this.delimiter}"\\r\\n]+(?<=[!-~])`;
    return `(?:${bare}|"(?=[!-~])[^"]*(?:""[^"]*)*(?<=[!-~])"|)`;
  }
}
