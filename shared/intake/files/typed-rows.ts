import type { ColumnType } from '../../base/columns.ts';
import { chunkBytes, writeChunks } from './bytes.ts';
import { csvCell, csvRelation, doubleQuotes } from './csv-relation.ts';
import { matchHeaders } from './headers.ts';
import type { FileTable, ReadContext } from './reader-types.ts';
import { storedFraction } from './stored-numbers.ts';

/** A cell of a format that stores types, in its plain form. */
export interface TypedCell {
  kind: 'number' | 'date' | 'boolean' | 'string';
  text: string;
  /** The text is that of a JSON array or object. */
  isNested?: boolean;
}

export interface TypedRow {
  line: number;
  cells: (TypedCell | undefined)[];
  error?: string | undefined;
  extra?: string;
}

interface Seen {
  kinds: Set<TypedCell['kind']>;
  onlyLongs: boolean;
  /** Some text here might be a number with a decimal comma. */
  commas: boolean;
  /** Its spelling does not tell each number from each text. */
  isConfusable: boolean;
}

const fraction = new RegExp(`^${storedFraction}$`);

/** Stages the rows of a JSON or xlsx file for DuckDB, noting what kinds of cell each column holds. */
export class TypedRows {
  rows = 0;
  private readonly seen: (Seen | undefined)[] = [];
  private readonly path: string;
  private longestRow = 0;

  constructor(private readonly context: ReadContext) {
    this.path = context.scratch();
  }

  async write(batches: AsyncIterable<Iterable<TypedRow>>): Promise<void> {
    await writeChunks(this.path, this.lines(batches));
  }

  /** SQL for the cell at each position, in `table`'s relation. */
  get cellsByPosition(): string[] {
    return Array.from(this.seen, (_, position) => `substr(c${position}, 2)`);
  }

  /** A nameless column is kept only if it holds values. */
  table(headers: string[]): Pick<FileTable, 'from' | 'columns' | 'rows'> {
    const { events, spec } = this.context;
    const { fields, config } = spec;
    const all = Array.from(
      { length: Math.max(headers.length, this.seen.length) },
      (_, at) => headers[at] ?? '',
    );
    const matches = matchHeaders(all, fields);
    const strings = new Set(
      fields.filter(({ type }) => type === 'string').map(({ name }) => matches.get(name)),
    );
    const mayUseCommas = (counts: (position: number) => boolean): boolean =>
      config.decimal ? config.decimal === ',' : this.seen.some((seen, at) => seen?.commas && counts(at));
    // A string field may be given a numeric type after the raw file is gone.
    const [commasToday, commasEver] = [mayUseCommas((at) => !strings.has(at)), mayUseCommas(() => true)];
    const columns = all.flatMap((header, position) => {
      const seen = this.seen[position];
      if (!seen && header.trim() === '' && !fields.some(({ column }) => column === position + 1)) return [];
      const type = events && fields.length > 0 ? undefined : typeOf(seen);
      const isMixed = !type && seen?.kinds.has('number');
      const isRespelled = commasToday && isMixed && seen?.isConfusable && !strings.has(position);
      const sql = isRespelled ? withoutDecimalPoint(`c${position}`) : `substr(c${position}, 2)`;
      const hasStoredNumbers = commasEver && isMixed && !seen?.isConfusable && !seen?.onlyLongs;
      return [
        { header, position, sql, ...(type && { type }), ...(hasStoredNumbers && { hasStoredNumbers }) },
      ];
    });
    const relation = csvRelation({
      path: this.path,
      delimiter: ',',
      columns: ['_line', '_error', '_extra', ...all.map((_, at) => `c${at}`)],
      longestRow: 3 * this.longestRow,
      ragged: true,
    });
    return { from: `(FROM ${relation} WHERE _line IS NOT NULL)`, columns, rows: this.rows };
  }

  private async *lines(batches: AsyncIterable<Iterable<TypedRow>>): AsyncGenerator<string> {
    // DuckDB takes the line end from the first line break, which must not be one inside a cell.
    yield ',\n';
    for await (const rows of batches) {
      let text = '';
      for (const row of rows) {
        text += this.line(row);
        if (text.length < chunkBytes) continue;
        yield text;
        text = '';
      }
      yield text;
    }
  }

  private line({ line, cells, error = '', extra = '' }: TypedRow): string {
    let text = `${line},${csvCell(error)},${csvCell(extra)}`;
    let last = -1;
    for (let at = 0; at < cells.length; at++) {
      const cell = cells[at];
      if (!cell?.text) continue;
      this.note(cell, at);
      // The kind's initial leads each cell, as a column's treatment is known only after its last row.
      text += `${commas(at - last)}"${cell.kind[0]}${doubleQuotes(cell.text)}"`;
      last = at;
    }
    this.rows++;
    this.longestRow = Math.max(this.longestRow, text.length);
    return `${text}\n`;
  }

  private note({ kind, text }: TypedCell, at: number): void {
    this.seen[at] ??= { kinds: new Set(), onlyLongs: true, commas: false, isConfusable: false };
    const seen = this.seen[at];
    seen.kinds.add(kind);
    seen.isConfusable ||= kind === 'number' ? /\..*e/i.test(text) : fraction.test(text);
    if (kind === 'number') seen.onlyLongs &&= /^-?\d{1,18}$/.test(text);
    else seen.commas ||= text.length < 64 && /,\d|\d\.\d{3}\.\d/.test(text) && !/^[[{]/.test(text);
  }
}

const commaRuns = Array.from({ length: 128 }, (_, count) => ','.repeat(count));

/** An event fills a few of many columns. */
function commas(count: number): string {
  return commaRuns[count] ?? ','.repeat(count);
}

function typeOf(seen: Seen | undefined): ColumnType | undefined {
  const [kind, other] = seen?.kinds ?? [];
  if (other || kind === 'string') return undefined;
  if (kind === 'number') return seen?.onlyLongs ? 'long' : 'double';
  return kind;
}

/** In a column that has both the number 1.234 and the text `1.234`, bronze can tell them apart only as `1234E-3`. */
function withoutDecimalPoint(cell: string): string {
  const part = (group: number): string =>
    `regexp_extract(${cell}, '^n(-?\\d+)\\.(\\d+)(?:[eE]([+-]?\\d{1,9}))?$', ${group})`;
  return `CASE WHEN ${part(2)} = '' THEN substr(${cell}, 2) ELSE
    regexp_replace(${part(1)} || ${part(2)}, '^(-?)0+(\\d)', '\\1\\2') || 'E'
      || (coalesce(TRY_CAST(${part(3)} AS BIGINT), 0) - length(${part(2)})) END`;
}
