import type { Expression, Star } from '../../engine/duckdb/syntax.ts';
import { descendants, foldName, type SyntaxNode } from '../../engine/duckdb/syntax-tree.ts';
import type { FromColumn } from './trace-from.ts';
import type { TraceScope } from './trace-query.ts';
import { computed, named, oneOf, type TracedColumn, UntraceableError } from './traced-column.ts';

const isLeaf = (node: SyntaxNode): boolean => ['SUBQUERY', 'STAR', 'CONSTANT'].includes(String(node.class));

/** Every column that an expression, or a list of them, reads. What `skips` accepts is left out. */
export function inputsOf(
  expression: unknown,
  scope: TraceScope,
  skips: (node: SyntaxNode) => boolean = () => false,
): TracedColumn[] {
  const nodes = [...descendants(expression, (node) => !isLeaf(node) && !skips(node))];
  const lambdaVariables = nodes
    .filter((node) => node.class === 'LAMBDA')
    .flatMap(({ lhs }) => [...descendants(lhs)].flatMap(({ column_names }) => column_names ?? []));
  return nodes.flatMap((node): TracedColumn[] => {
    const item = node as unknown as Expression;
    if (item.class === 'STAR') return starColumns(item, scope);
    if (item.class === 'SUBQUERY') return subqueryInputs(item, scope);
    if (item.class === 'POSITIONAL_REFERENCE')
      return shownColumns(scope).slice(Number(node.index) - 1, Number(node.index));
    if (item.class !== 'COLUMN_REF') return [];
    const found = resolve(item.column_names, scope).columns;
    const [first = ''] = item.column_names;
    const isNoColumn = lambdaVariables.includes(first) || /^(current_\w+|localtime(stamp)?)$/i.test(first);
    // DuckDB accepted the name, so it is one that it made up, as for an expression with no alias.
    return found.length > 0 || isNoColumn ? found : scope.levels.flat();
  });
}

function subqueryInputs(item: Expression & { class: 'SUBQUERY' }, scope: TraceScope): TracedColumn[] {
  const { columns, rowsFrom } = scope.subquery(item.subquery.node, scope.levels);
  if (item.subquery_type === 'EXISTS') return [{ name: '', from: rowsFrom, isCopy: false }];
  return [...columns, ...inputsOf(item.child, scope)];
}

/** `a.b` may be a table's column, or a field of the struct `a`; `a` may be a whole row. `isWhole`: it is a column. */
function resolve(path: string[], { levels }: TraceScope): { columns: FromColumn[]; isWhole: boolean } {
  for (const level of levels) {
    const inTable = (at: number): FromColumn[] =>
      level.filter(({ table }) => table === foldName(path[at] ?? '.'));
    const readings = [
      named(inTable(1), path[2] ?? ''),
      named(inTable(0), path[1] ?? ''),
      named(level, path[0] ?? '').filter(({ isHidden }) => !isHidden),
    ].map((columns, at) => ({
      columns: path.length < 3 - at ? [] : columns,
      isWhole: path.length === 3 - at,
    }));
    const found = readings.find(({ columns }) => columns.length > 0);
    if (found) return found;
  }
  const row = levels.flat().filter(({ table }) => table === foldName(path[0] ?? ''));
  return { columns: row, isWhole: false };
}

function shownColumns({ levels: [level = []] }: TraceScope): FromColumn[] {
  return level.filter(({ isHidden, isAlias }) => !isHidden && !isAlias);
}

function starColumns(star: Star, scope: TraceScope): TracedColumn[] {
  const table = foldName(star.relation_name);
  const all = table
    ? (scope.levels[0] ?? []).filter((column) => column.table === table)
    : shownColumns(scope);
  if (all.length === 0) throw new UntraceableError();
  const isExcluded = (column: FromColumn): boolean =>
    star.exclude_list.some((name) => foldName(name) === foldName(column.name)) ||
    star.qualified_exclude_list.some(
      (other) => foldName(other.table) === column.table && foldName(other.column) === foldName(column.name),
    );
  return chosenBy(
    star.expr,
    all.filter((column) => !isExcluded(column)),
    scope,
  ).map((column) => {
    const isIt = (name: string): boolean => foldName(name) === foldName(column.name);
    const name = star.rename_list.find(({ key }) => isIt(key.column))?.value ?? column.name;
    const replacement = star.replace_list.find(({ key }) => isIt(key))?.value;
    if (replacement) return traceValue(replacement, name, scope);
    return name === column.name ? column : { ...column, name };
  });
}

/** The argument of COLUMNS(…): a pattern, or a star. */
function chosenBy(selector: Expression | null, columns: TracedColumn[], scope: TraceScope): TracedColumn[] {
  if (!selector) return columns;
  if (selector.class === 'STAR') return starColumns(selector, scope);
  const pattern = selector.class === 'CONSTANT' && selector.value.value;
  // Beyond these characters, DuckDB's patterns and JavaScript's may differ.
  if (
    typeof pattern === 'string' &&
    /^([\w^$.*+?|()-]|\\[dw]|\[[\w^-]+\])*$/.test(pattern) &&
    !pattern.includes('(?')
  )
    return columns.filter(({ name }) => new RegExp(pattern).test(name));
  throw new UntraceableError();
}

function traceValue(expression: Expression, name: string, scope: TraceScope): TracedColumn {
  const found = expression.class === 'COLUMN_REF' ? resolve(expression.column_names, scope) : undefined;
  return found?.isWhole ? oneOf(name, found.columns) : computed(name, inputsOf(expression, scope));
}

/** The columns that one item of a select list gives: several for `*`, and for an expression over COLUMNS(…). */
export function selectItem(item: Expression, scope: TraceScope): TracedColumn[] {
  const nodes = [...descendants(item, (node) => !isLeaf(node) && node.type !== 'OPERATOR_UNPACK')];
  const star = nodes.find((node) => node.class === 'STAR') as Star | undefined;
  if (!star) {
    const name = item.alias || (item.class === 'COLUMN_REF' && item.column_names.at(-1)) || '';
    return [traceValue(item, name, scope)];
  }
  if (star === item && !item.alias) return starColumns(star, scope);
  // `* LIKE 'a%'` and an alias such as '\1' choose and name columns in ways of their own.
  if (!star.columns || item.alias) throw new UntraceableError();
  const others = inputsOf(without(item, star), scope);
  return starColumns(star, scope).map((column) => computed(column.name, [column, ...others]));
}

function without(item: Expression, star: Star): unknown {
  return JSON.parse(JSON.stringify(item, (_key, value: unknown) => (value === star ? null : value)));
}
