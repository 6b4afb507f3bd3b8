import type { Expression, From, Value } from '../../engine/duckdb/syntax.ts';
import { foldName } from '../../engine/duckdb/syntax-tree.ts';
import { inputsOf } from './trace-expression.ts';
import type { TraceScope } from './trace-query.ts';
import {
  computed,
  decideRows,
  named,
  oneOf,
  type TracedColumn,
  UntraceableError,
  withAliases,
} from './traced-column.ts';

/** A column that the expressions of a SELECT can name. */
export interface FromColumn extends TracedColumn {
  /** The alias or name of its table, in lower case. */
  table?: string;
  /** One side's copy of a USING column, which only `table.column` and `table.*` find. */
  isHidden?: boolean;
  /** A name from the select list, which `*` leaves out. */
  isAlias?: boolean;
}

/** The columns of a FROM clause, in the order of `*`. */
export function traceFrom(from: From, scope: TraceScope): FromColumn[] {
  const as = (columns: TracedColumn[], name = ''): FromColumn[] =>
    withAliases(columns, from.column_name_alias).map((column) => ({
      ...oneOf(column.name, [column]),
      table: foldName(from.alias || name),
    }));
  switch (from.type) {
    case 'EMPTY':
      return [];
    case 'BASE_TABLE': {
      const table = scope.relation(foldName([from.schema_name, from.table_name].filter(Boolean).join('.')));
      decideRows(scope, [{ from: table.rowsFrom }]);
      return as(table.columns, from.table_name);
    }
    case 'SUBQUERY':
      return as(scope.subquery(from.subquery.node, scope.levels).columns, 'unnamed_subquery');
    case 'EXPRESSION_LIST': {
      const cells = (at: number): unknown[] => from.values.map((row) => row[at]);
      return as((from.values[0] ?? []).map((_, at) => computed(`col${at}`, inputsOf(cells(at), scope))));
    }
    case 'TABLE_FUNCTION': {
      const { function_name: name, children } = from.function;
      const inputs = inputsOf(children, scope);
      decideRows(scope, inputs);
      const own = name.startsWith('json_') ? jsonColumns : [name];
      const names = from.with_ordinality === 'WITH_ORDINALITY' ? [...own, 'ordinality'] : own;
      return as(
        names.map((column) => computed(column, inputs)),
        name,
      );
    }
    case 'JOIN':
      return traceJoin(from, scope);
    case 'PIVOT':
      return as(tracePivot(from as unknown as Pivot, scope));
    default:
      throw new UntraceableError();
  }
}

const jsonColumns = ['key', 'value', 'type', 'atom', 'id', 'parent', 'fullkey', 'path'];

function traceJoin(join: From & { type: 'JOIN' }, scope: TraceScope): FromColumn[] {
  const left = traceFrom(join.left, scope);
  // DuckDB lets any right side read the left, with or without LATERAL.
  const right = traceFrom(join.right, { ...scope, levels: [left, ...scope.levels] });
  decideRows(scope, inputsOf(join.condition, { ...scope, levels: [[...left, ...right], ...scope.levels] }));

  const shown = (side: FromColumn[], name: string): FromColumn[] =>
    named(side, name).filter(({ isHidden }) => !isHidden);
  const keys =
    join.ref_type === 'NATURAL'
      ? left.map(({ name }) => name).filter((name) => shown(right, name).length > 0)
      : join.using_columns;
  const merged = keys.flatMap((key) => [...shown(left, key), ...shown(right, key)]);
  decideRows(scope, merged);
  if (join.join_type === 'SEMI' || join.join_type === 'ANTI') return left;

  const sides = { RIGHT: [right], FULL: [left, right], OUTER: [left, right] }[join.join_type] ?? [left];
  return [...left, ...right].flatMap((column) => {
    if (!merged.includes(column)) return column;
    const key = oneOf(
      column.name,
      sides.flatMap((side) => shown(side, column.name)),
    );
    return [...(shown(left, column.name)[0] === column ? [key] : []), { ...column, isHidden: true }];
  });
}

interface Pivot {
  source: From;
  aggregates: Expression[];
  /** Of an UNPIVOT: the columns that take the values. */
  unpivot_names: string[];
  groups: string[];
  pivots: {
    pivot_expressions: Expression[];
    /** Of an UNPIVOT: the column that takes the names. */
    unpivot_names: string[];
    entries: { values: Value[]; star_expr: Expression | null; alias: string }[];
  }[];
}

function tracePivot(pivot: Pivot, outer: TraceScope): TracedColumn[] {
  const source = traceFrom(pivot.source, outer).filter(({ isHidden }) => !isHidden);
  const scope = { ...outer, levels: [source, ...outer.levels] };
  const spelling = ({ value }: Value): string =>
    String(typeof value === 'object' && 'digits' in value ? value.digits : value);

  if (pivot.aggregates.length === 0) {
    const entries = pivot.pivots.flatMap((each) => each.entries);
    const stacked = entries.flatMap(({ values, star_expr }) => [
      ...values.flatMap((value) => named(source, spelling(value))),
      ...inputsOf(star_expr, scope),
    ]);
    // A null gives no row.
    decideRows(scope, stacked);
    return [
      ...source.filter((column) => !stacked.includes(column)),
      ...pivot.pivots.flatMap((each) => each.unpivot_names).map((name) => computed(name, [])),
      ...pivot.unpivot_names.map((name) => computed(name, stacked)),
    ];
  }

  const keys = pivot.pivots.flatMap((each) => inputsOf(each.pivot_expressions, scope));
  const used = [...keys, ...inputsOf(pivot.aggregates, scope)];
  const groups =
    pivot.groups.length > 0
      ? pivot.groups.flatMap((name) => named(source, name))
      : source.filter((column) => !used.includes(column));
  decideRows(scope, groups);
  const headings = pivot.pivots.reduce(
    (prefixes: string[][], { entries }) =>
      prefixes.flatMap((prefix) =>
        entries.map(({ alias, values }) => [...prefix, ...(alias ? [alias] : values.map(spelling))]),
      ),
    [[]],
  );
  const cells = headings.flatMap((heading) =>
    pivot.aggregates.map((aggregate) =>
      computed([...heading, aggregate.alias || []].flat().join('_'), [
        ...keys,
        ...inputsOf(aggregate, scope),
      ]),
    ),
  );
  return [...groups, ...cells];
}
