import { type Cell, type Column, findColumn, isNumeric, sameName } from '../../base/columns.ts';
import { name } from '../../base/quote.ts';
import { type Engine, QueryError, type Relation } from '../../engine/engine.ts';
import { lineageColumns } from '../../lake/platform-columns.ts';

export interface ColumnProfile {
  /** By column, how many values are not null. */
  filled: Map<string, number>;
  /** Of the numeric columns that are neither key nor lineage. */
  sums: Map<string, Cell>;
}

export async function profileColumns(engine: Engine, rows: Relation, key: string[]): Promise<ColumnProfile> {
  const measures = rows.columns.filter(
    (column) =>
      isNumeric(column.type) &&
      !findColumn(lineageColumns, column.name) &&
      !key.some((part) => sameName(part, column.name)),
  );
  const profile = async (summed: Column[]): Promise<ColumnProfile> => {
    const selected = [
      ...rows.columns.map((column) => `count(${name(column.name)})`),
      ...summed.map((column) => `sum(${name(column.name)})`),
    ].map((sql, index) => `${sql} AS c${index}`);
    const [cells = []] = (await engine.rows({ sql: `SELECT ${selected} FROM t`, tables: { t: rows } })).rows;
    const sums = cells.slice(rows.columns.length);
    return {
      filled: new Map(rows.columns.map((column, at) => [column.name, Number(cells[at])])),
      sums: new Map(summed.map((column, at) => [column.name, steady(sums[at] ?? null, column)])),
    };
  };
  // A sum of 38-digit decimals can overflow, which is no reason to show no plan.
  return profile(measures).catch((error: unknown) =>
    error instanceof QueryError ? profile([]) : Promise.reject(error),
  );
}

/** The last digits of a sum of doubles depend on the order of the rows. */
function steady(sum: Cell, { type }: Column): Cell {
  return type === 'double' && sum !== null && Number.isFinite(Number(sum))
    ? String(Number(Number(sum).toPrecision(12)))
    : sum;
}
