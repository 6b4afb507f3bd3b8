import type { Expression, From, QueryNode, Select, Statement } from '../../engine/duckdb/syntax.ts';
import { descendants, foldName } from '../../engine/duckdb/syntax-tree.ts';
import { ExpressionReader, type NameScope } from './expressions.ts';
import { joinRows } from './joins.ts';
import {
  aliased,
  CrossesPartitions,
  type RowSet,
  requirePartitionLocalJoins,
  type TermColumn,
} from './row-set.ts';
import { combineRows } from './set-operations.ts';
import { areAllEqual, determines, isConstant, type Term, unknown } from './terms.ts';

/** Reads a table by its name. Each call gives new terms, since two mentions of a table stand for different rows. */
export type TableReader = (name: string, node: object) => RowSet;

/** A WITH query is read again at each mention, and so the work can double with each. */
const MOST_QUERIES = 5000;

/** Works out the partition of each row of a query, clause by clause. Throws at a clause that mixes partitions. */
export class QueryReader {
  readonly expressions: ExpressionReader;

  constructor(
    private readonly aggregates: Set<string>,
    private readonly table: TableReader,
    private readonly budget = { queries: MOST_QUERIES },
  ) {
    this.expressions = new ExpressionReader(aggregates, (statement, outer) => this.read(statement, outer));
  }

  read({ node }: Statement, outer?: NameScope): RowSet {
    if (this.budget.queries-- === 0)
      throw new CrossesPartitions('the query is too intricate to follow', node);
    let reader: QueryReader = this;
    for (const { key, value } of node.cte_map.map) {
      const before = reader;
      const table: TableReader = (name, at) =>
        name === foldName(key)
          ? aliased(before.read(value.query, outer && withoutPartition(outer)), key, value.aliases)
          : before.table(name, at);
      reader = new QueryReader(this.aggregates, table, this.budget);
    }
    return reader.body(node, outer);
  }

  private body(node: QueryNode, outer: NameScope | undefined): RowSet {
    if (node.type === 'SELECT_NODE') return this.select(node, outer);
    if (node.type !== 'SET_OPERATION_NODE') return this.unread(node, 'WITH RECURSIVE');
    const rows = combineRows(
      node,
      this.read({ node: node.left }, outer),
      this.read({ node: node.right }, outer),
    );
    this.modifiers(node, rows.columns, { rows, outer });
    return rows;
  }

  private select(node: QueryNode & Select, outer: NameScope | undefined): RowSet {
    const { expressions } = this;
    const from = this.from(node.from_table, outer);
    const equalities = [
      ...from.equalities,
      ...expressions.equalities(node.where_clause, { rows: from, outer }),
    ];
    const rows = requirePartitionLocalJoins({ ...from, equalities });
    // A subquery that keeps to its outer row's partition gives the same whichever others are computed.
    const { partition: outerPartition, equalities: outerEqualities = [] } = outer?.rows ?? {};
    if (
      rows.partition &&
      outerPartition &&
      areAllEqual(rows.partition, outerPartition, [...equalities, ...outerEqualities])
    )
      rows.partition = undefined;
    if (rows.partition && node.sample)
      throw new CrossesPartitions('a sample is drawn from all partitions', node);

    const scope = { rows, aliases: new Map<string, Term>(), outer };
    const selected: (TermColumn & { isAggregate?: boolean })[] = [];
    let [isOpen, isPatterned] = [false, false];
    for (const item of node.select_list) {
      const expanded = item.class === 'STAR' ? expressions.expand(item, scope) : undefined;
      if (expanded) {
        selected.push(...expanded);
        isOpen ||= rows.isOpen === true;
        continue;
      }
      isPatterned ||= [...descendants(item, ({ modifiers }) => !modifiers)].some(
        (each) => each.class === 'STAR',
      );
      const name = foldName(item.alias || (item.class === 'COLUMN_REF' && item.column_names.at(-1)) || '');
      const term = expressions.term(item, scope);
      if (item.alias) scope.aliases.set(name, term);
      selected.push({ name, term, isAggregate: expressions.aggregateIn(item) !== undefined });
    }
    if (isPatterned && rows.partition)
      throw new CrossesPartitions('COLUMNS() or a pattern hides which columns are selected', node);
    for (const condition of [node.having, node.qualify]) if (condition) expressions.term(condition, scope);

    const columns = this.grouped(node, selected, scope);
    this.modifiers(node, columns, scope);
    return { ...rows, columns: isPatterned ? [] : columns, isOpen: isOpen || isPatterned };
  }

  /** The selected columns after grouping. Each group must lie in one partition. */
  private grouped(
    node: QueryNode & Select,
    selected: (TermColumn & { isAggregate?: boolean })[],
    scope: NameScope,
  ): TermColumn[] {
    const { partition, equalities } = scope.rows;
    const sets = node.group_sets;
    const written = node.group_expressions.map(
      (each) => byPosition(each, selected) ?? this.expressions.term(each, scope),
    );
    const isByAll = node.aggregate_handling === 'FORCE_AGGREGATES';
    const groups = (
      isByAll
        ? selected.filter(({ isAggregate }) => !isAggregate).map(({ term }) => term)
        : written.filter((_, at) => sets.every((set) => set.includes(at)))
    ).filter((term) => !isConstant(term));
    const aggregate = this.expressions.aggregateIn([node.select_list, node.qualify, node.modifiers]);
    if (!isByAll && sets.length === 0 && !aggregate && !node.having) return selected;

    // With no group, an aggregate gives a row even for no rows.
    if (partition && (groups.length === 0 || !determines(groups, partition, equalities))) {
      throw isByAll || sets.length > 0
        ? new CrossesPartitions(
            "GROUP BY does not always include the table's partition",
            node.group_expressions[0] ?? node,
          )
        : new CrossesPartitions(
            `${aggregate ? `${aggregate.function_name}()` : 'HAVING'} aggregates over all partitions`,
            aggregate ?? node,
          );
    }
    // ROLLUP and its kin put nulls in the columns that a grouping set leaves out.
    return selected.map(({ name, term }) => ({
      name,
      term: sets.length <= 1 || determines(groups, [term], []) ? term : unknown(term.type),
    }));
  }

  private modifiers(node: QueryNode, columns: TermColumn[], scope: NameScope): void {
    const { partition, equalities } = scope.rows;
    // Here a selected name comes before a column of FROM.
    const termOf = (expression: Expression): Term => {
      const name =
        expression.class === 'COLUMN_REF' ? foldName(expression.column_names.join('.')) : undefined;
      const named = columns.find((column) => column.name === name)?.term;
      return named ?? byPosition(expression, columns) ?? this.expressions.term(expression, scope);
    };
    for (const modifier of node.modifiers) {
      if (modifier.type === 'ORDER_MODIFIER') {
        for (const { expression } of modifier.orders) termOf(expression);
      } else if (modifier.type === 'DISTINCT_MODIFIER') {
        const on = modifier.distinct_on_targets.map(termOf);
        if (
          partition &&
          !determines(on.length > 0 ? on : columns.map(({ term }) => term), partition, equalities)
        )
          throw new CrossesPartitions(
            `DISTINCT${on.length > 0 ? ' ON' : ''} leaves out the table's partition`,
            node,
          );
      } else {
        if (partition)
          throw new CrossesPartitions('LIMIT or OFFSET counts the rows of all partitions', modifier);
        this.unread(modifier, 'LIMIT');
      }
    }
  }

  private from(from: From, outer: NameScope | undefined): RowSet {
    const rows = this.source(from, outer && withoutPartition(outer));
    if (rows.partition && from.sample)
      throw new CrossesPartitions('a sample is drawn from all partitions', from);
    return rows;
  }

  private source(from: From, outer: NameScope | undefined): RowSet {
    switch (from.type) {
      case 'EMPTY':
        return { columns: [], equalities: [] };
      case 'BASE_TABLE':
        return aliased(
          this.table(tableName(from), from),
          from.alias || from.table_name,
          from.column_name_alias,
        );
      case 'SUBQUERY':
        return aliased(this.read(from.subquery, outer), from.alias, from.column_name_alias);
      case 'JOIN': {
        const left = this.from(from.left, outer);
        const right = this.from(from.right, { rows: left, outer });
        const both = {
          columns: [...left.columns, ...right.columns],
          isOpen: left.isOpen || right.isOpen,
          equalities: [],
        };
        return joinRows(
          from,
          left,
          right,
          this.expressions.equalities(from.condition, { rows: both, outer }),
        );
      }
      default:
        return this.unread(from, from.type === 'PIVOT' ? 'PIVOT or UNPIVOT' : 'a table function or VALUES');
    }
  }

  /** A construct that is not followed. That does no harm as long as it reads no listed input. */
  private unread(node: object, clause: string): RowSet {
    const nodes = [...descendants(node)];
    const own = nodes.flatMap(({ cte_name, key }) => [cte_name, key]).map((name) => foldName(String(name)));
    for (const each of nodes.filter(({ type }) => type === 'BASE_TABLE')) {
      const name = tableName(each as From & { type: 'BASE_TABLE' });
      if (this.readsListedInput(name, each, own.includes(name)))
        throw new CrossesPartitions(`${clause} reads a listed input, and may mix its partitions`, node);
    }
    return { columns: [], isOpen: true, equalities: [] };
  }

  /** A name that the construct defines itself may also be one from outside it, or no other at all. */
  private readsListedInput(name: string, node: object, mayBeOwn: boolean): boolean {
    try {
      return this.table(name, node).partition !== undefined;
    } catch (error) {
      if (mayBeOwn && error instanceof CrossesPartitions && error.node === node) return false;
      throw error;
    }
  }
}

function tableName(from: From & { type: 'BASE_TABLE' }): string {
  return foldName([from.schema_name, from.table_name].filter(Boolean).join('.'));
}

/** `GROUP BY 1`. */
function byPosition(expression: Expression, columns: TermColumn[]): Term | undefined {
  return expression.class === 'CONSTANT' ? columns[Number(expression.value.value) - 1]?.term : undefined;
}

/** For a query in FROM or WITH: it may name the outer row's columns, but only its reader knows its partition. */
function withoutPartition(scope: NameScope): NameScope {
  return { ...scope, rows: { ...scope.rows, partition: undefined } };
}
