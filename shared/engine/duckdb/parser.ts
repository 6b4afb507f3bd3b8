import { text } from '../../base/quote.ts';
import { QueryError } from '../engine.ts';
import type { DuckDb } from './connection.ts';
import { findNondeterminism, type Nondeterminism } from './nondeterminism.ts';
import type { Statement } from './syntax.ts';
import { foldName, positionIn, type SyntaxNode } from './syntax-tree.ts';

export interface ParsedQuery {
  /** The query as written, less a final semicolon. */
  sql: string;
  /** The query without its comments and layout. */
  normal: string;
  /** Each name that is read as a table and is no WITH name, in lower case. */
  tables: { name: string; position: number }[];
  /** Its syntax tree. A number in it may have been rounded. */
  statement: Statement;
  readsAsOf: boolean;
  nondeterminism: Nondeterminism[];
}

/** Table functions that make rows from their arguments alone. The others read files or run SQL. */
const harmlessTableFunctions = ['range', 'generate_series', 'unnest', 'json_each', 'json_tree'];

/** Reads one SELECT with DuckDB's own parser. Throws a `QueryError` for anything else. */
export async function parseQuery(duckdb: DuckDb, written: string): Promise<ParsedQuery> {
  const [row] = await duckdb.all(`
    SELECT tree, CASE WHEN json_array_length(tree, 'statements') = 1 THEN json_deserialize_sql(tree) END AS normal
    FROM (SELECT json_serialize_sql(${text(written)}) AS tree)`);
  const tree = JSON.parse(String(row?.tree)) as SyntaxNode;
  if (tree.error_type === 'parser')
    throw new QueryError(String(tree.error_message), Number(tree.position ?? 0));
  if (typeof row?.normal !== 'string') {
    const hint = /\bpivot\b/i.test(written)
      ? " A PIVOT must list its values: ON region IN ('East', 'West')."
      : '';
    throw new QueryError(`Expected one SELECT query.${hint}`, 0);
  }

  const [statement] = tree.statements as [Statement];
  const parsed: ParsedQuery = {
    sql: withoutSemicolon(written),
    normal: row.normal,
    tables: [],
    statement,
    readsAsOf: false,
    nondeterminism: findNondeterminism(statement),
  };
  const positionOf = (node: SyntaxNode): number => positionIn(written, node);

  const visit = (value: unknown, outer: readonly string[]): void => {
    if (!value || typeof value !== 'object') return;
    const node = value as SyntaxNode;
    // A WITH name hides a table only from where it is defined on. Any other bare name would be read as a file.
    const scope = [...outer];
    for (const { key, value } of (node.cte_map as { map: SyntaxNode[] } | undefined)?.map ?? []) {
      visit(value, scope);
      scope.push(foldName(String(key)));
    }
    if (node.type === 'RECURSIVE_CTE_NODE') {
      visit(node.left, scope);
      visit(node.right, [...scope, foldName(String(node.cte_name))]);
      return;
    }
    if (node.type === 'BASE_TABLE') {
      const name = foldName([node.catalog_name, node.schema_name, node.table_name].filter(Boolean).join('.'));
      if (node.schema_name || !scope.includes(name)) parsed.tables.push({ name, position: positionOf(node) });
    }
    if (node.type === 'TABLE_FUNCTION') {
      const name = String((node.function as SyntaxNode).function_name);
      if (!harmlessTableFunctions.includes(name)) {
        throw new QueryError(`A query can read only the project's tables, not ${name}().`, positionOf(node));
      }
    }
    // It binds the SQL that it is given, and so opens the files which that names.
    if (node.function_name === 'json_serialize_plan')
      throw new QueryError('A query cannot call json_serialize_plan().', positionOf(node));
    if (node.type === 'SHOW_REF' && !node.query) throw new QueryError('Expected one SELECT query.', 0);
    if (node.function_name === 'as_of_date') parsed.readsAsOf = true;
    for (const [key, child] of Object.entries(node)) if (key !== 'cte_map') visit(child, scope);
  };
  visit(tree.statements, []);
  return parsed;
}

/** The text holds one statement, so any semicolon outside quotes and comments stands before or after it. */
function withoutSemicolon(sql: string): string {
  const tokens = /\b[eE]'(?:[^'\\]|\\.)*'|'[^']*'|"[^"]*"|(\$\w*\$).*?\1|--[^\n]*|\/\*.*?\*\/|;/gs;
  return sql.replace(tokens, (token) => (token === ';' ? ' ' : token));
}
