/**
 * A query is row-wise in some of its tables if each row of its result comes from one row of one of them, whatever
 * their other rows are. Its result over `old + new` rows is then its result over `old` plus that over `new`.
 * `orders JOIN customers` is row-wise in either table, and not in both; `a UNION ALL b` is only in both.
 */
import type { From, QueryNode, Select, Statement } from '../engine/duckdb/syntax.ts';
import { descendants, foldName } from '../engine/duckdb/syntax-tree.ts';

/** One way to read a query: row by row in the `driving` tables, each row against all of the `lookups`. */
interface Reading {
  driving: string[];
  lookups: string[];
}

/** What is known of a query, or of a part of one. With no reading, it is not row-wise. */
interface Shape {
  tables: string[];
  readings: Reading[];
}

/** The WITH queries that can be named. */
type Named = ReadonlyMap<string, Shape>;

/** A union of joins has a reading for each choice of sides. Leaving some out costs only a rebuild. */
const MOST_READINGS = 32;

/**
 * Each set of tables in which a job's chain of queries is row-wise. A link reads the one before it as `input`.
 * `aggregates` are the names of the functions that fold rows.
 */
export function rowWiseInputs(
  links: { statement: Statement; input?: string }[],
  aggregates: Set<string>,
): string[][] {
  const reader = new ShapeReader(aggregates);
  let shape: Shape = { tables: [], readings: [] };
  for (const { statement, input } of links)
    shape = reader.query(statement.node, new Map(input ? [[input, shape]] : []));
  return [...new Map(shape.readings.map(({ driving }) => [String(driving), driving])).values()];
}

class ShapeReader {
  constructor(private readonly aggregates: Set<string>) {}

  query(node: QueryNode, outer: Named): Shape {
    const named = new Map(outer);
    for (const { key, value } of node.cte_map.map)
      named.set(foldName(key), this.query(value.query.node, named));
    const tables = tablesIn({ ...node, cte_map: null }, named);
    // DISTINCT and LIMIT weigh rows against each other, and appended rows would break an ORDER BY.
    return { tables, readings: node.modifiers.length > 0 ? [] : this.body(node, named) };
  }

  private body(node: QueryNode, named: Named): Reading[] {
    if (node.type === 'SELECT_NODE') {
      if (this.combinesRows(node)) return [];
      return withLookups(this.from(node.from_table, named), [node.select_list, node.where_clause], named);
    }
    if (node.type !== 'SET_OPERATION_NODE' || !node.setop_all || !node.setop_type.startsWith('UNION'))
      return [];
    const right = this.query(node.right, named).readings;
    return consistent(
      this.query(node.left, named).readings.flatMap((a) =>
        right.map((b) => ({
          driving: distinct([...a.driving, ...b.driving]),
          lookups: distinct([...a.lookups, ...b.lookups]),
        })),
      ),
    );
  }

  /** An aggregate in a selected subquery counts too: if it names only the outer columns, it folds the outer rows. */
  private combinesRows(node: Select): boolean {
    const isGrouped = node.group_sets.length > 0 || node.aggregate_handling === 'FORCE_AGGREGATES';
    if (isGrouped || node.having || node.qualify || node.sample) return true;
    return [...descendants(node.select_list)].some(
      (each) => each.class === 'WINDOW' || this.aggregates.has(String(each.function_name)),
    );
  }

  private from(from: From, named: Named): Reading[] {
    if (from.sample) return [];
    if (from.type === 'SUBQUERY') return this.query(from.subquery.node, named).readings;
    if (from.type === 'BASE_TABLE')
      return from.schema_name
        ? [{ driving: tablesIn(from, named), lookups: [] }]
        : (named.get(foldName(from.table_name))?.readings ?? []);
    if (from.type !== 'JOIN' || from.ref_type === 'POSITIONAL') return [];

    // A side may drive unless a row of the other is kept, or matched, according to which rows this side has.
    const { left, right, condition, join_type: type } = from;
    const drivenBy = (side: From, other: From): Reading[] =>
      withLookups(this.from(side, named), [other, condition], named);
    return consistent([
      ...(['INNER', 'LEFT', 'SEMI', 'ANTI'].includes(type) ? drivenBy(left, right) : []),
      ...(['INNER', 'RIGHT'].includes(type) && from.ref_type !== 'ASOF' ? drivenBy(right, left) : []),
    ]);
  }
}

function withLookups(readings: Reading[], clauses: unknown, named: Named): Reading[] {
  const tables = tablesIn(clauses, named);
  return consistent(
    readings.map(({ driving, lookups }) => ({ driving, lookups: distinct([...lookups, ...tables]) })),
  );
}

/** A table that is also looked up, as in a join with itself, cannot be taken a few rows at a time. */
function consistent(readings: Reading[]): Reading[] {
  return readings
    .filter(({ driving, lookups }) => !driving.some((table) => lookups.includes(table)))
    .slice(0, MOST_READINGS);
}

/** Every table that these clauses may read. Where an inner WITH name hides an outer one, both count. */
function tablesIn(clauses: unknown, named: Named): string[] {
  return distinct(
    [...descendants(clauses)].flatMap(({ type, schema_name: schema, table_name: table }) => {
      if (type !== 'BASE_TABLE') return [];
      return schema ? foldName(`${schema}.${table}`) : (named.get(foldName(String(table)))?.tables ?? []);
    }),
  );
}

function distinct(tables: string[]): string[] {
  return [...new Set(tables)].sort();
}
