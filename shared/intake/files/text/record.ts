import { bytePattern, toByteText } from './byte-text.ts';

export interface TextRecord {
  cells: string[];
  /** Where the next record starts. */
  end: number;
  /** Set if its quotes are broken. The record is then one line, split as if quotes meant nothing. */
  fault?: string;
  /** Some cell was written as a formula, `="00123"`, so that a spreadsheet would keep it as text. */
  hasFormulas?: boolean;
}

/**
 * Reads one record at a time, from any position. Unlike a streaming parser it can take back a quote
 * that turns out to be stray, so one bad row costs none of the rows after it.
 */
export class RecordParser {
  private readonly cellEnd: RegExp;
  private readonly lineEnd = /\r\n?|\n|$/g;
  private readonly delimiter: string;

  constructor(
    delimiter: string,
    private readonly backslashes = false,
  ) {
    this.delimiter = toByteText(delimiter);
    this.cellEnd = new RegExp(`${bytePattern(this.delimiter)}|[\\r\\n]|$`, 'g');
  }

  /** Undefined if the record may go on past the end of a text that is not yet `complete`. */
  parse(text: string, start: number, complete: boolean): TextRecord | undefined {
    const cells: string[] = [];
    for (let at = start; ; at += this.delimiter.length) {
      const opening = this.afterSpaces(text, at);
      const closing = text[opening] === '"' ? this.closingQuote(text, opening) : undefined;
      if (closing === -1 && !complete) return undefined;
      const after = closing === undefined || closing === -1 ? -1 : this.afterSpaces(text, closing + 1);
      const end = after < 0 ? -1 : this.endOfCell(text, after);
      if (end === text.length && !complete) return undefined;
      if (after >= 0 && end === after) {
        cells.push(this.unescape(text.slice(opening + 1, closing)));
        at = end;
      } else {
        const cell = text.slice(at, this.endOfCell(text, at));
        if (closing !== undefined && !isQuotation(cell)) {
          const fault = closing === -1 ? 'is never closed' : 'is not closed at the end of its cell';
          return this.line(text, start, complete, `has a quote that ${fault}`);
        }
        cells.push(cell);
        at += cell.length;
      }
      if (text.startsWith(this.delimiter, at)) continue;
      const next = this.afterLineEnd(text, at, complete);
      if (next === undefined) return undefined;
      if (!cells.some((cell) => cell.startsWith('="'))) return { cells, end: next };
      return { cells: cells.map(withoutFormula), end: next, hasFormulas: true };
    }
  }

  private line(text: string, start: number, complete: boolean, fault: string): TextRecord | undefined {
    const end = this.afterLineEnd(text, start, complete);
    if (end === undefined) return undefined;
    return { cells: withoutLineEnd(text.slice(start, end)).split(this.delimiter), end, fault };
  }

  private afterLineEnd(text: string, at: number, complete: boolean): number | undefined {
    this.lineEnd.lastIndex = at;
    const [found = ''] = this.lineEnd.exec(text) ?? [];
    const end = this.lineEnd.lastIndex;
    return complete || end < text.length || found.endsWith('\n') ? end : undefined;
  }

  private endOfCell(text: string, at: number): number {
    this.cellEnd.lastIndex = at;
    return this.cellEnd.exec(text)?.index ?? text.length;
  }

  private afterSpaces(text: string, start: number): number {
    let at = start;
    while (text[at] === ' ' && !text.startsWith(this.delimiter, at)) at++;
    return at;
  }

  private closingQuote(text: string, opening: number): number {
    if (this.backslashes) {
      for (let at = opening + 1; at < text.length; at += text[at] === '\\' ? 2 : 1) {
        if (text[at] === '"') return at;
      }
      return -1;
    }
    let at = text.indexOf('"', opening + 1);
    while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
    return at;
  }

  private unescape(cell: string): string {
    return this.backslashes ? cell.replace(/\\(["\\])/g, '$1') : cell.replaceAll('""', '"');
  }
}

export function withoutLineEnd(line: string): string {
  return line.replace(/(\r\n?|\n)$/, '');
}

function withoutFormula(cell: string): string {
  const inner = cell.slice(2, -1);
  const isText = cell.length > 2 && cell.startsWith('="') && cell.endsWith('"');
  return isText && !inner.replaceAll('""', '').includes('"') ? inner.replaceAll('""', '"') : cell;
}

/** A cell such as `"Big" Joe`, whose quotes are part of its text. */
function isQuotation(cell: string): boolean {
  return /^ *"[^"]+"[^"]*[^" ] *$/.test(cell);
}
