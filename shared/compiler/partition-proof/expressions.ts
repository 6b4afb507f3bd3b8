import { nondeterminismOf } from '../../engine/duckdb/nondeterminism.ts';
import { type Expression, type Star, type Statement, typeName } from '../../engine/duckdb/syntax.ts';
import { descendants, foldName, type SyntaxNode } from '../../engine/duckdb/syntax-tree.ts';
import { exactColumnType } from '../../engine/duckdb/types.ts';
import { CrossesPartitions, findTerm, type RowSet, type TermColumn } from './row-set.ts';
import {
  areComparable,
  call,
  cast,
  determines,
  type Equalities,
  isConstant,
  type Term,
  textConstant,
  unknown,
} from './terms.ts';

/** What the names in an expression can refer to, in the order in which DuckDB tries them. */
export interface NameScope {
  rows: RowSet;
  aliases?: Map<string, Term>;
  outer?: NameScope;
}

/** Functions that give several rows for one. */
const unnesting = ['unnest', 'unlist', 'days_from_to', 'generate_subscripts', 'regexp_split_to_table'];

/** Turns expressions into terms, and throws at a window or a subquery that looks beyond its row's partition. */
export class ExpressionReader {
  constructor(
    private readonly aggregates: Set<string>,
    private readonly subquery: (statement: Statement, outer: NameScope) => RowSet,
  ) {}

  term(expression: Expression, scope: NameScope): Term {
    if (expression.class === 'COLUMN_REF') return resolve(expression.column_names, scope);
    const args = operandsOf(expression).map((operand) => this.term(operand, scope));
    const { partition, equalities } = scope.rows;
    switch (expression.class) {
      case 'WINDOW': {
        const within = expression.partitions.map((each) => this.term(each, scope));
        if (partition && !determines(within, partition, equalities)) {
          const message = `the window of ${expression.function_name}() is not PARTITION BY the table's partition`;
          throw new CrossesPartitions(message, expression);
        }
        return unknown();
      }
      case 'SUBQUERY':
        if (this.subquery(expression.subquery, scope).partition)
          throw new CrossesPartitions('a subquery reads other partitions of a listed input', expression);
        return unknown();
      case 'FUNCTION': {
        const name = expression.function_name;
        const varies = nondeterminismOf(expression as unknown as SyntaxNode) || unnesting.includes(name);
        return varies || this.aggregates.has(name) ? unknown() : call(name, args);
      }
      case 'CAST': {
        const native = typeName(expression.cast_type);
        const type = expression.try_cast ? undefined : exactColumnType(native);
        return type ? cast(args[0] as Term, type) : call(shapeOf(expression), args);
      }
      case 'CONSTANT':
        return typeof expression.value.value === 'string'
          ? textConstant(expression.value.value)
          : call(shapeOf(expression), []);
      // A collation changes what is equal, and a lambda's parameters hide columns.
      case 'COLLATE':
      case 'LAMBDA':
      case 'STAR':
      case 'POSITIONAL_REFERENCE':
        return unknown();
      default:
        return call(expression.type === 'OPERATOR_COALESCE' ? 'coalesce' : shapeOf(expression), args);
    }
  }

  /** The terms that are equal in every row which meets a condition. */
  equalities(condition: Expression | null, scope: NameScope): Equalities {
    if (!condition) return [];
    if (condition.class === 'CONJUNCTION' && condition.type === 'CONJUNCTION_AND')
      return condition.children.flatMap((each) => this.equalities(each, scope));
    if (condition.class === 'COMPARISON' && /^COMPARE_(EQUAL|NOT_DISTINCT_FROM)$/.test(condition.type)) {
      const [a, b] = [this.term(condition.left, scope), this.term(condition.right, scope)];
      return areComparable(a, b) && !isConstant(a) && !isConstant(b) ? [[a, b]] : [];
    }
    this.term(condition, scope);
    return [];
  }

  /** The columns that `*` stands for. Gives nothing where a pattern chooses them. */
  expand(star: Star, scope: NameScope): TermColumn[] | undefined {
    const replaced = new Map(
      star.replace_list.map(({ key, value }) => [foldName(key), this.term(value, scope)]),
    );
    if (star.columns || star.expr || star.qualified_exclude_list.length > 0) return undefined;
    const renamed = new Map(
      star.rename_list.map(({ key, value }) => [foldName(key.column), foldName(value)]),
    );
    const [table, excluded] = [foldName(star.relation_name), star.exclude_list.map(foldName)];
    return scope.rows.columns
      .filter(
        (column) => (table ? column.table === table : !column.isMerged) && !excluded.includes(column.name),
      )
      .map(({ name, term }) => ({ name: renamed.get(name) ?? name, term: replaced.get(name) ?? term }));
  }

  /** The first call of an aggregate that belongs to this SELECT. */
  aggregateIn(expressions: unknown): SyntaxNode | undefined {
    for (const node of descendants(expressions, ({ modifiers }) => !modifiers))
      if (node.class === 'FUNCTION' && this.aggregates.has(String(node.function_name))) return node;
    return undefined;
  }
}

function resolve(written: string[], { rows, aliases, outer }: NameScope): Term {
  const found = findTerm(rows, written);
  if (found || rows.isOpen) return found ?? unknown();
  const alias = written.length === 1 ? aliases?.get(foldName(written[0] ?? '')) : undefined;
  return alias ?? (outer ? resolve(written, outer) : unknown());
}

/** The expressions directly below one, less those of its subquery. */
function operandsOf(expression: Expression): Expression[] {
  const below = descendants(Object.values(expression), (node) => !node.class && !node.modifiers);
  return [...below].filter((node) => node.class) as unknown as Expression[];
}

/** What an expression does with its operands, whatever they are. */
function shapeOf(expression: Expression): string {
  return JSON.stringify(expression, (key, value) => {
    if (key === 'query_location' || key === 'alias') return undefined;
    return value !== expression && value?.class ? 0 : value;
  });
}
