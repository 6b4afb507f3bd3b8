/**
 * Follows each column of a query back through DuckDB's syntax tree. Where a name could mean two things it
 * takes both, so the result may name a column too many, but never one too few.
 */
import type { Expression, Modifier, QueryNode, Select } from '../../engine/duckdb/syntax.ts';
import { descendants, foldName, type SyntaxNode } from '../../engine/duckdb/syntax-tree.ts';
import { inputsOf, selectItem } from './trace-expression.ts';
import { type FromColumn, traceFrom } from './trace-from.ts';
import {
  decideRows,
  named,
  oneOf,
  type TracedColumn,
  type TracedRelation,
  UntraceableError,
  withAliases,
} from './traced-column.ts';

/** What names mean at one point of a query. */
export interface TraceScope {
  /** A table or a WITH name, in lower case. */
  relation(name: string): TracedRelation;
  /** The columns of each enclosing SELECT, innermost first. */
  levels: FromColumn[][];
  /** Collects the columns that decide the current query's rows. */
  rowsFrom: Set<string>;
  /** Traces a subquery, and adds what decides its rows to `rowsFrom`. */
  subquery(node: QueryNode, levels: FromColumn[][]): TracedRelation;
}

/** A table has no order, so the outermost ORDER BY of a job matters only with a limit. */
export function traceQuery(node: QueryNode, relation: TraceScope['relation']): TracedRelation {
  const isCut = node.modifiers.some(({ type }) => type !== 'ORDER_MODIFIER');
  return traceNode(isCut ? node : { ...node, modifiers: [] }, relation, []);
}

function traceNode(node: QueryNode, outer: TraceScope['relation'], levels: FromColumn[][]): TracedRelation {
  const relation = withCtes(node, outer, levels);
  const rowsFrom = new Set<string>();
  const scope: TraceScope = {
    relation,
    levels,
    rowsFrom,
    subquery(inner, innerLevels) {
      const traced = traceNode(inner, relation, innerLevels);
      decideRows(scope, [{ from: traced.rowsFrom }]);
      return traced;
    },
  };
  const { columns, visible } =
    node.type === 'SELECT_NODE' ? traceSelect(node, scope) : traceCompound(node, scope);
  const after = { ...scope, levels: [[...visible, ...columns.map(asAlias)], ...levels] };
  for (const modifier of node.modifiers) decideRows(scope, modifierInputs(modifier, columns, after));
  return { columns, rowsFrom: [...rowsFrom] };
}

function withCtes(
  node: QueryNode,
  outer: TraceScope['relation'],
  levels: FromColumn[][],
): TraceScope['relation'] {
  return node.cte_map.map.reduce((earlier, { key, value }): TraceScope['relation'] => {
    let traced: TracedRelation | undefined;
    return (name) => {
      if (name !== foldName(key)) return earlier(name);
      traced ??= traceNode(value.query.node, earlier, levels);
      return { ...traced, columns: withAliases(traced.columns, value.aliases) };
    };
  }, outer);
}

type Traced = { columns: TracedColumn[]; visible: FromColumn[] };

function traceSelect(select: Select, scope: TraceScope): Traced {
  const visible = traceFrom(select.from_table, scope);
  const columns: TracedColumn[] = [];
  const within = (level: FromColumn[]): TraceScope => ({ ...scope, levels: [level, ...scope.levels] });
  // In the select list and in WHERE, an alias counts only where no column has its name.
  const withEarlier = (): TraceScope =>
    within([...visible, ...columns.filter(({ name }) => named(visible, name).length === 0).map(asAlias)]);

  for (const item of select.select_list) {
    const itemScope = withEarlier();
    columns.push(...selectItem(item, itemScope));
    const calls = [...descendants(item, (node) => node.class !== 'SUBQUERY')];
    if (calls.some(({ function_name }) => makesRows.test(String(function_name))))
      decideRows(scope, inputsOf(item, itemScope));
    if (select.aggregate_handling === 'FORCE_AGGREGATES')
      decideRows(scope, inputsOf(item, itemScope, isAggregate));
  }
  decideRows(scope, inputsOf(select.where_clause, withEarlier()));
  for (const key of select.group_expressions) decideRows(scope, keyInputs(key, columns, withEarlier()));
  decideRows(scope, inputsOf([select.having, select.qualify], within([...visible, ...columns.map(asAlias)])));
  return { columns, visible };
}

const asAlias = (column: TracedColumn): FromColumn => ({ ...column, isAlias: true });

const makesRows = /^(unnest|unlist|days_from_to|generate_subscripts|regexp_split_to_table)$/;

/** An aggregate that is missing here only makes GROUP BY ALL seem to group by its argument too. */
function isAggregate(node: SyntaxNode): boolean {
  const aggregates =
    /^(sum|count|count_if|min|max|avg|mean|median|mode|product|first|last|any_value|arg_?m(in|ax)|m(in|ax)_by|bool_(and|or)|string_agg|list|array_agg|quantile\w*|stddev\w*|var_\w+|variance|corr|approx_\w+)$/;
  return node.class === 'FUNCTION' && aggregates.test(String(node.function_name));
}

/** In GROUP BY, ORDER BY and DISTINCT ON, a number is a position in the select list, and ALL is all of it. */
function keyInputs(key: Expression, columns: TracedColumn[], scope: TraceScope): TracedColumn[] {
  const isAll =
    key.class === 'STAR' || [...descendants(key)].some((node) => node.class === 'POSITIONAL_REFERENCE');
  if (key.class === 'COLLATE')
    return keyInputs((key as unknown as { child: Expression }).child, columns, scope);
  if (key.class === 'CONSTANT') {
    const { value } = key.value;
    const position = Number(typeof value === 'object' && 'digits' in value ? value.digits : value);
    return columns.slice(position - 1, position);
  }
  return [...(isAll ? columns : []), ...inputsOf(key, scope)];
}

function modifierInputs(modifier: Modifier, columns: TracedColumn[], scope: TraceScope): TracedColumn[] {
  if (modifier.type === 'ORDER_MODIFIER')
    return modifier.orders.flatMap(({ expression }) => keyInputs(expression, columns, scope));
  if (modifier.type !== 'DISTINCT_MODIFIER') return inputsOf(modifier, scope);
  const keys = modifier.distinct_on_targets;
  return keys.length > 0 ? keys.flatMap((key) => keyInputs(key, columns, scope)) : columns;
}

interface RecursiveCte {
  cte_name: string;
  aliases: string[];
  union_all: boolean;
  left: QueryNode;
  right: QueryNode;
}

function traceCompound(node: Exclude<QueryNode, Select>, scope: TraceScope): Traced {
  if (node.type === 'RECURSIVE_CTE_NODE')
    return { columns: traceRecursion(node as unknown as RecursiveCte, scope), visible: [] };
  if (node.type !== 'SET_OPERATION_NODE') throw new UntraceableError();
  const [left = [], right = []] = [node.left, node.right].map(
    (side) => scope.subquery(side, scope.levels).columns,
  );
  const both = [...left, ...right];
  if (!node.setop_all || !node.setop_type.startsWith('UNION')) decideRows(scope, both);
  if (node.setop_type === 'EXCEPT') return { columns: left, visible: right };
  if (node.setop_type !== 'UNION_BY_NAME') return { columns: sideBySide(left, right), visible: right };
  const all = [...left, ...right.filter(({ name }) => named(left, name).length === 0)];
  return { columns: all.map(({ name }) => oneOf(name, named(both, name))), visible: [] };
}

function sideBySide(left: TracedColumn[], right: TracedColumn[]): TracedColumn[] {
  if (left.length !== right.length) throw new UntraceableError();
  return left.map((column, at) => oneOf(column.name, [column, right[at] as TracedColumn]));
}

/** Each round may carry a source one column further, so rounds go on until nothing is added. */
function traceRecursion(cte: RecursiveCte, scope: TraceScope): TracedColumn[] {
  let columns = withAliases(scope.subquery(cte.left, scope.levels).columns, cte.aliases);
  for (let before = ''; before !== JSON.stringify(columns); ) {
    before = JSON.stringify(columns);
    const sofar = { columns, rowsFrom: [] };
    const step = traceNode(
      cte.right,
      (name) => (name === foldName(cte.cte_name) ? sofar : scope.relation(name)),
      scope.levels,
    );
    columns = sideBySide(columns, step.columns);
    decideRows(scope, [{ from: step.rowsFrom }]);
  }
  if (!cte.union_all) decideRows(scope, columns);
  return columns;
}
