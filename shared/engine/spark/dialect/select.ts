import { sameName } from '../../../base/columns.ts';
import type { Expression, Modifier, QueryNode, Select, Star } from '../../duckdb/syntax.ts';
import { fromSql } from './from.ts';
import { refuse, sparkName } from './spelling.ts';
import type { Translator } from './translator.ts';

export function querySql(to: Translator, node: QueryNode): string {
  const defined = node.cte_map.map.map(({ key, value }) => {
    const columns = value.aliases.length > 0 ? `(${value.aliases.map(sparkName).join(', ')})` : '';
    return `${sparkName(key)}${columns} AS (${to.query(value.query.node)})`;
  });
  const body = bodySql(to, node) + node.modifiers.map((modifier) => modifierSql(to, modifier)).join('');
  return defined.length > 0 ? `WITH ${defined.join(',\n')}\n${body}` : body;
}

function bodySql(to: Translator, node: QueryNode): string {
  if (node.type === 'SELECT_NODE')
    return selectSql(
      to,
      node,
      node.modifiers.some(({ type }) => type === 'DISTINCT_MODIFIER'),
    );
  if (node.type !== 'SET_OPERATION_NODE') return refuse('WITH RECURSIVE');
  if (node.setop_type === 'UNION_BY_NAME') refuse('UNION BY NAME');
  return `(${to.query(node.left)}) ${node.setop_type}${node.setop_all ? ' ALL' : ''} (${to.query(node.right)})`;
}

function modifierSql(to: Translator, modifier: Modifier): string {
  switch (modifier.type) {
    case 'DISTINCT_MODIFIER':
      return modifier.distinct_on_targets.length > 0 ? refuse('DISTINCT ON') : '';
    case 'ORDER_MODIFIER':
      return ` ORDER BY ${to.order(modifier.orders)}`;
    case 'LIMIT_MODIFIER':
      return (
        clause('LIMIT', modifier.limit, to.expression) + clause('OFFSET', modifier.offset, to.expression)
      );
    default:
      return refuse('LIMIT with a percentage');
  }
}

function clause(word: string, node: Expression | null, write: (node: Expression) => string): string {
  return node ? ` ${word} ${write(node)}` : '';
}

function selectSql(to: Translator, select: Select, isDistinct: boolean): string {
  if (select.sample) refuse('USING SAMPLE');
  const items = select.select_list.map((item) => {
    if (item.class === 'STAR') return starSql(to, item);
    return to.expression(item) + (item.alias ? ` AS ${sparkName(item.alias)}` : '');
  });
  const from = select.from_table.type === 'EMPTY' ? '' : `\nFROM ${fromSql(to, select.from_table)}`;
  const rest =
    from +
    clause('WHERE', select.where_clause, to.condition) +
    groupSql(to, select) +
    clause('HAVING', select.having, to.condition);
  const verb = isDistinct ? 'SELECT DISTINCT' : 'SELECT';
  if (!select.qualify) return `${verb} ${items.join(', ')}${rest}`;
  const judged = `SELECT ${items.join(', ')}, ${to.condition(select.qualify)} AS _qualifies${rest}`;
  return `${verb} * EXCEPT (_qualifies) FROM (${judged}) WHERE _qualifies`;
}

function groupSql(
  to: Translator,
  { group_expressions: keys, group_sets: sets, aggregate_handling: handling }: Select,
): string {
  if (handling === 'FORCE_AGGREGATES') return ' GROUP BY ALL';
  if (keys.length === 0) return '';
  const lists = sets.map((set) => to.list(set.flatMap((index) => keys[index] ?? [])));
  return lists.length > 1
    ? ` GROUP BY GROUPING SETS (${lists.map((list) => `(${list})`).join(', ')})`
    : ` GROUP BY ${to.list(keys)}`;
}

function starSql(to: Translator, star: Star): string {
  if (star.columns || star.expr) refuse('COLUMNS()');
  const prefix = star.relation_name ? `${sparkName(star.relation_name)}.` : '';
  if (star.expanded) {
    const columns = star.expanded.map((column) => {
      const replaced = star.replace_list.find(({ key }) => sameName(key, column));
      const renamed = star.rename_list.find(({ key }) => sameName(key.column, column));
      return `${replaced ? to.expression(replaced.value) : prefix + sparkName(column)} AS ${sparkName(renamed?.value ?? column)}`;
    });
    return columns.join(', ');
  }
  const excluded = [
    ...star.exclude_list.map(sparkName),
    ...star.qualified_exclude_list.map(({ table, column }) => `${sparkName(table)}.${sparkName(column)}`),
  ];
  return `${prefix}*${excluded.length > 0 ? ` EXCEPT (${excluded.join(', ')})` : ''}`;
}
