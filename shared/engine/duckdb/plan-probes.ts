/** Asks DuckDB's optimizer about a query, without running it. */
import type { Column } from '../../base/columns.ts';
import { name, text } from '../../base/quote.ts';
import type { Query } from '../engine.ts';
import type { DuckDb } from './connection.ts';
import { defineProbeViews, unreadMark } from './views.ts';

interface Operator {
  type: string;
  children: Operator[];
}

/** The optimized plan as JSON, or nothing where DuckDB cannot write it out. */
export async function optimizedPlan(duckdb: DuckDb, sql: string): Promise<string | undefined> {
  const [row] = await duckdb.all(`SELECT json_serialize_plan(${text(sql)}, optimize := true) AS plan`);
  const plan = String(row?.plan);
  return plan.startsWith('{"error":false') ? plan : undefined;
}

/** Tells which columns of its tables a query reads. Where that cannot be found out, all count as read. */
export async function columnsRead(
  sandbox: DuckDb,
  query: Query,
): Promise<(table: string, column: Column) => boolean> {
  await defineProbeViews(sandbox, query);
  const plan = await optimizedPlan(sandbox, query.sql);
  return (table, column) => plan?.includes(unreadMark(table, column)) ?? true;
}

const HASHES = 2n ** 64n;

/** A range and not a remainder, since DuckDB moves no condition down that could throw, as arithmetic could. */
function hashBetween(column: Column, first: bigint, last: bigint): string {
  return `hash(${name(column.name)}) BETWEEN CAST('${first}' AS UBIGINT) AND CAST('${last}' AS UBIGINT)`;
}

/** Conditions of which each value of the column, null too, meets exactly one. */
export function hashSlices(column: Column, count: number): string[] {
  const start = (slice: number): bigint => (HASHES * BigInt(slice)) / BigInt(count);
  return Array.from({ length: count }, (_, slice) =>
    hashBetween(column, start(slice), start(slice + 1) - 1n),
  );
}

/** A number that no query has by chance. */
const MARK = 7_919_007_919n;
const holdsRows = /AGGREGATE|WINDOW|DISTINCT/;
const passesRows = /^LOGICAL_(PROJECTION|FILTER|GET)$/;

/**
 * A column of the result by which the work divides: a condition on it moves down past the query's
 * grouping, all the way to its tables. Computing the rows that meet it then takes only their share of memory.
 */
export async function dividingColumn(
  sandbox: DuckDb,
  query: Query,
  columns: Column[],
): Promise<Column | undefined> {
  await defineProbeViews(sandbox, query);
  for (const column of columns.filter(({ type }) => type !== 'double' && type !== 'boolean')) {
    const plan = await optimizedPlan(
      sandbox,
      `FROM (${query.sql}) WHERE ${hashBetween(column, MARK, HASHES / 2n)}`,
    );
    const filters = plan ? filtersIn((JSON.parse(plan) as { plans: [Operator] }).plans[0], false) : [];
    if (filters.some(({ isGrouped }) => isGrouped) && filters.every(({ isOnTable }) => isOnTable))
      return column;
  }
  return undefined;
}

function filtersIn(operator: Operator, isGrouped: boolean): { isGrouped: boolean; isOnTable: boolean }[] {
  const { children, ...own } = operator;
  return [
    ...(JSON.stringify(own).includes(String(MARK)) ? [{ isGrouped, isOnTable: isScan(operator) }] : []),
    ...children.flatMap((child) => filtersIn(child, isGrouped || holdsRows.test(own.type))),
  ];
}

function isScan({ type, children }: Operator): boolean {
  return passesRows.test(type) && children.every(isScan);
}
