import type { DuckDb } from '../../../engine/duckdb/connection.ts';
import { filledWidth } from '../cells.ts';
import { figureSql, isSumOf, type Mark, marks, parseNumberCell, significantDigits } from './figures.ts';
import { TableShape } from './table-shape.ts';

/** A total leaves its labels blank, and those stand on the left. */
const WATCHED_COLUMNS = 16;
/** A column that is blank this often is blank in data too. Watching it on would parse every such row. */
const MOST_BLANKS = 1000;
/** Of the rows that leave the same cells blank, the first few show whether they are totals. */
const TRIED_PER_PATTERN = 3;
const MOST_TRIED = 48;

interface Measure {
  at: number;
  /** The decimal marks that its early rows allow. */
  marks: readonly Mark[];
  /** A total that covers the early rows is at least this large. */
  floor: number;
}

/**
 * Notices totals with no label below a table's early rows, as long groups have them. A reader shows it the rows
 * that leave a watched column blank, so a table with no such row costs no second look.
 */
export class LateTotals {
  /** The columns that data rows fill. A new map whenever they change. `digit`: a cell with none is blank. */
  watched: ReadonlyMap<number, 'digit' | 'text'>;
  private readonly shape: TableShape;
  private readonly measures: Measure[];
  private readonly blanks = new Map<number, number>();
  private readonly tried = new Map<string, number>();
  private readonly suspects: { line: number; cells: string[]; measures: Measure[] }[] = [];

  /** `firstLine` is that of the first early row. */
  constructor(
    private readonly earlyRows: string[][],
    private readonly firstLine: number,
  ) {
    const rows = earlyRows.filter(filledWidth);
    this.shape = new TableShape(rows, 0.8);
    this.measures = this.shape.measures.map((at) => measureOf(rows, at));
    const columns = this.measures.length > 0 ? this.shape.usuallyFilled.slice(0, WATCHED_COLUMNS) : [];
    this.watched = new Map(columns.map((at) => [at, this.shape.typed.has(at) ? 'digit' : 'text']));
  }

  note(cells: string[], line: number): void {
    const blanks = [...this.watched.keys()].filter((at) => !this.shape.fills(cells, at));
    for (const at of blanks) this.countBlank(at);
    const isEarly = line < this.firstLine + this.earlyRows.length;
    if (blanks.length === 0 || isEarly || this.suspects.length === MOST_TRIED) return;
    const measures = this.measures.filter(({ at, marks, floor }) => {
      if (!marks.some((mark) => Math.abs(parseNumberCell(cells[at], mark) ?? 0) > floor)) return false;
      const key = `${at}:${blanks}`;
      this.tried.set(key, (this.tried.get(key) ?? 0) + 1);
      return (this.tried.get(key) ?? 0) <= TRIED_PER_PATTERN;
    });
    if (measures.length > 0) this.suspects.push({ line, cells, measures });
  }

  /** Whether a noted row has a figure that is the sum of those above it, back to the top or to another noted row. */
  async someAddUp(duckdb: DuckDb, table: { from: string; cells: string[] }): Promise<boolean> {
    const { suspects, earlyRows } = this;
    if (suspects.length === 0) return false;
    // A group may start at a gap, which only the full search follows.
    if (earlyRows.slice(earlyRows.findIndex(filledWidth)).some((cells) => filledWidth(cells) === 0))
      return true;
    const ways = [...new Set(suspects.flatMap(({ measures }) => measures))].flatMap(({ at, marks }) =>
      marks.map((mark) => ({ at, mark })),
    );
    const lines = suspects.map(({ line }) => line);
    const last = Math.max(...lines);
    // LIMIT ends the reading at the last noted row. It alone would not do for parts, which may come in any order.
    const stretches = await duckdb.all(`
      SELECT CASE ${lines.map((line, at) => `WHEN CAST(_line AS BIGINT) < ${line} THEN ${at}`).join(' ')} END AS stretch, count(*) AS rows,
        [${ways.map(({ at, mark }) => `coalesce(fsum(${figureSql(table.cells[at] ?? "''", mark)}), 0)`)}] AS sums
      FROM (FROM ${table.from} WHERE CAST(_line AS BIGINT) < ${last} LIMIT ${last - this.firstLine}) AS t
      WHERE CAST(_line AS BIGINT) NOT IN (${lines}) GROUP BY stretch`);
    const above = new Map(stretches.map((row) => [row.stretch === null ? -1 : Number(row.stretch), row]));
    return suspects.some(({ cells }, end) =>
      ways.some(({ at, mark }, way) => {
        const cell = cells[at] ?? '';
        let [sum, rows] = [0, 0];
        for (let start = end; start >= 0; start--) {
          sum += Number((above.get(start)?.sums as unknown[] | undefined)?.[way] ?? 0);
          rows += Number(above.get(start)?.rows ?? 0);
          if (rows > 1 && significantDigits(cell) > 0 && isSumOf(cell, mark, sum, rows)) return true;
          sum += parseNumberCell(suspects[start - 1]?.cells[at], mark) ?? 0;
        }
        return false;
      }),
    );
  }

  private countBlank(column: number): void {
    const count = (this.blanks.get(column) ?? 0) + 1;
    this.blanks.set(column, count);
    if (count === MOST_BLANKS) this.watched = new Map([...this.watched].filter(([at]) => at !== column));
  }
}

function measureOf(rows: string[][], at: number): Measure {
  const shown = marks.filter((mark) =>
    rows.some((cells) => /([.,])\d\d?\D*$/.exec(cells[at] ?? '')?.[1] === mark),
  );
  const possible = shown.length > 0 ? shown : marks;
  const floors = possible.map((mark) => {
    const figures = rows.map((cells) => parseNumberCell(cells[at], mark) ?? 0);
    // Amounts of both signs may add up to anything.
    const isSigned = figures.some((figure) => figure < 0) && figures.some((figure) => figure > 0);
    return isSigned ? 0 : Math.abs(figures.reduce((sum, figure) => sum + figure, 0)) / 4;
  });
  return { at, marks: possible, floor: Math.min(...floors) };
}
