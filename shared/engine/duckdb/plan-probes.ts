/** Asks DuckDB's optimizer about a query, without running it. */
import type { Column } from '../../base/columns.ts';
import { name, text } from '../../base/quote.ts';
import type { Query } from '../engine.ts';
import type { DuckDb } from './connection.ts';
import { descendants } from './syntax-tree.ts';
import { defineProbeViews, unreadMark } from './views.ts';

interface Operator {
  type: string;
  children: Operator[];
  expressions?: unknown[];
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
    if (!plan) continue;
    const filters = filtersIn((JSON.parse(plan) as { plans: [Operator] }).plans[0], false);
    const loose = looseTypes(plan);
    const isExact = ({ isOnTable, types }: Filter): boolean =>
      isOnTable && !types.some((type) => loose.includes(type));
    if (filters.some(({ isGrouped }) => isGrouped) && filters.every(isExact)) return column;
  }
  return undefined;
}

/**
 * The types in which two values can be equal and yet be told apart: -0.0 and 0.0, a month and 30 days, and
 * "a" and "A" under a collation. DuckDB moves a condition on them past a grouping too, which splits a group.
 */
function looseTypes(plan: string): string[] {
  return ['DOUBLE', 'FLOAT', 'INTERVAL', ...(/"collation":"[^"]/.test(plan) ? ['VARCHAR'] : [])];
}

/** A place to which the marked condition has moved, and the types of the values that it depends on there. */
interface Filter {
  isGrouped: boolean;
  isOnTable: boolean;
  types: string[];
}

const isMarked = (part: unknown): boolean => JSON.stringify(part).includes(String(MARK));

function typesIn(expressions: unknown): string[] {
  return [...descendants(expressions)].flatMap(({ expression_class: kind, return_type: type }) =>
    type && kind !== 'BOUND_CONSTANT' ? (type as { id: string }).id : [],
  );
}

function filtersIn(operator: Operator, isGrouped: boolean): Filter[] {
  const { children, ...own } = operator;
  return [
    ...(isMarked(own)
      ? [{ isGrouped, isOnTable: isScan(operator), types: typesIn(own.expressions?.filter(isMarked) ?? own) }]
      : []),
    ...children.flatMap((child) => filtersIn(child, isGrouped || holdsRows.test(own.type))),
  ];
}

function isScan({ type, children }: Operator): boolean {
  return passesRows.test(type) && children.every(isScan);
}
