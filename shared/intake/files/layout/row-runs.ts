import { text } from '../../../base/quote.ts';
import type { DuckDb } from '../../../engine/duckdb/connection.ts';
import { filledWidth } from '../cells.ts';
import { figureSql, marks, parseNumberCell } from './figures.ts';
import { EXAMINED_COLUMNS, type TableShape } from './table-shape.ts';
import { looseLabelPattern, totalLabel } from './total-labels.ts';

/** Ordinary rows that follow one another, added up; or one row that may be a total or a note. */
export interface RowRun {
  line: number;
  rows: number;
  afterGap: boolean;
  /** For each measure, its sum under each decimal mark. */
  sums: number[];
  /** Set for a row that may be no data. */
  cells?: string[] | undefined;
  /** It is quarantined already, for its number of cells. */
  isMalformed?: boolean;
}

/** The first rows of a table, each as a run of its own. `line` is the index. */
export function runsOfSample(rows: string[][], shape: TableShape): RowRun[] {
  return rows.flatMap((cells, line) => {
    if (filledWidth(cells) === 0) return [];
    const isLast = !shape.hasFigures(rows[line + 1] ?? []);
    const standsOut = isLast || shape.blanksOf(cells).length > 0 || totalLabel(cells);
    return {
      line,
      rows: 1,
      afterGap: filledWidth(rows[line - 1] ?? ['first']) === 0,
      sums: shape.measures.flatMap((at) => marks.map((mark) => parseNumberCell(cells[at], mark) ?? 0)),
      cells: standsOut ? cells : undefined,
    };
  });
}

/** Runs are held in memory. */
export const MAX_RUNS = 200_000;

/**
 * All of a table as runs, added up by DuckDB so that only the rows that stand out reach JavaScript. `cells` is
 * SQL for each column by position. With `labelsOnly`, only labelled rows and the last row stand out.
 */
export async function runsOfTable(
  duckdb: DuckDb,
  { from, cells }: { from: string; cells: string[] },
  shape: TableShape,
  labelsOnly: boolean,
): Promise<RowRun[]> {
  const names = cells.slice(0, EXAMINED_COLUMNS).map((_, at) => `v${at}`);
  const fills = (at: number): string =>
    `coalesce(${shape.typed.has(at) ? `regexp_matches(v${at}, '\\d')` : `trim(v${at}) <> ''`}, FALSE)`;
  const present = (columns: number[]): number[] => columns.filter((at) => at < names.length);
  const firstCell = `coalesce(${names.map((name) => `nullif(trim(${name}), '')`)}, '')`;
  const figures = shape.measures.flatMap((at) =>
    marks.map((mark) => (at < names.length ? figureSql(`v${at}`, mark) : '0')),
  );
  const hasFigures = ['FALSE', ...present(shape.measures).map(fills)].join(' OR ');
  const isOdd = [
    `regexp_matches(${firstCell}, ${text(looseLabelPattern)}, 'i')`,
    ...(labelsOnly ? [] : present(shape.usuallyFilled).map((at) => `NOT ${fills(at)}`)),
  ].join(' OR ');
  const isLast = labelsOnly
    ? 'lead(line) OVER () IS NULL'
    : 'lead(has_figures) OVER () IS DISTINCT FROM has_figures AND has_figures';
  // These windows have no ORDER BY, so DuckDB streams them, in the file's order. A short row may be a total or a note.
  const rows = await duckdb.all(`
    WITH cells AS (
      SELECT CAST(_line AS BIGINT) AS line, _error IS NOT NULL AS is_malformed,
        ${names.map((name, at) => `${cells[at]} AS ${name}`)} FROM ${from} AS t
      WHERE _error IS NULL OR (CAST(_error AS VARCHAR) LIKE 'has % cell% where %' AND _extra IS NULL)
    ), examined AS (
      SELECT *, ${isOdd} AS is_odd, ${hasFigures} AS has_figures FROM cells
    ), marked AS (
      SELECT *, is_odd OR (${isLast}) AS stands_out,
        ${labelsOnly ? 'FALSE' : 'coalesce(line > lag(line) OVER () + 1, FALSE)'} AS after_gap
      FROM examined
    ), numbered AS (
      SELECT *, sum(CAST(stands_out OR after_gap AS INTEGER)) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW) AS run
      FROM marked
    )
    SELECT min(line) AS line, count(*) AS rows, bool_or(after_gap) AS after_gap, bool_and(is_malformed) AS is_malformed,
      [${['0', ...figures.map((figure) => `coalesce(fsum(${figure}), 0)`)]}][2:] AS sums,
      any_value(CASE WHEN stands_out THEN [${names.map((name) => `coalesce(left(${name}, 200), '')`)}] END) AS cells
    FROM numbered GROUP BY run, stands_out ORDER BY line LIMIT ${MAX_RUNS + 1}`);
  return rows.map((row) => ({
    line: Number(row.line),
    rows: Number(row.rows),
    afterGap: row.after_gap === true,
    isMalformed: row.is_malformed === true,
    sums: (row.sums as unknown[]).map(Number),
    cells: (row.cells as string[] | null) ?? undefined,
  }));
}
