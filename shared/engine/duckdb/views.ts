import type { Column } from '../../base/columns.ts';
import { literal, name, names, nested } from '../../base/quote.ts';
import type { Query, Relation } from '../engine.ts';
import { type DuckDb, fileLiteral } from './connection.ts';
import { parquetRelation } from './parquet-relation.ts';

/** What each connection's catalog holds, so that a view is defined again only when it changes. */
const catalogs = new WeakMap<DuckDb, { views: Map<string, string>; asOf?: string }>();

/**
 * Makes a query's tables the connection's only views. `local` gives the local file for each path in the lake;
 * without it the views have their columns and no rows.
 */
export async function defineViews(
  duckdb: DuckDb,
  { tables = {}, asOf }: Query,
  local?: Map<string, string>,
): Promise<void> {
  const catalog = catalogs.get(duckdb) ?? { views: new Map<string, string>() };
  catalogs.set(duckdb, catalog);
  const { views } = catalog;
  if (asOf && asOf !== catalog.asOf) {
    await duckdb.run(`SET VARIABLE as_of_date = ${literal(asOf, 'date')}`);
    catalog.asOf = asOf;
  }
  const leftOver = [...views.keys()].filter((table) => !local && !Object.hasOwn(tables, table));
  for (const table of leftOver) views.delete(table);
  if (leftOver.length > 0)
    await duckdb.run(leftOver.map((table) => `DROP VIEW IF EXISTS ${viewName(table)};`).join(''));
  for (const [table, relation] of Object.entries(tables)) {
    const sql = relationSql(relation, local);
    if (views.get(table) === sql) continue;
    const schema = table.includes('.')
      ? `CREATE SCHEMA IF NOT EXISTS ${name(table.split('.')[0] ?? '')};`
      : '';
    await duckdb.run(`${schema} CREATE OR REPLACE VIEW ${viewName(table)} AS ${sql}`);
    views.set(table, sql);
  }
}

function viewName(table: string): string {
  return table.split('.').map(name).join('.');
}

function relationSql(relation: Relation, local: Map<string, string> | undefined): string {
  const columns: Column[] = [...relation.columns];
  if (relation.kind === 'files' && relation.withFileName)
    columns.push({ name: '_data_file', type: 'string' });
  const empty = `SELECT ${columns.map((column) => `${literal(null, column.type)} AS ${name(column.name)}`)} WHERE FALSE`;
  if (!local) return empty;
  if (relation.kind === 'staged') return withoutPushdown(columns, `FROM ${parquetRelation(relation.ids)}`);
  const files = relation.paths.flatMap((path) => local.get(path) ?? []);
  if (files.length === 0) return empty;

  const options = `union_by_name = true, hive_partitioning = false${relation.withFileName ? ", filename = '_data_file'" : ''}`;
  const fileName = relation.withFileName ? ' REPLACE (parse_filename(_data_file) AS _data_file)' : '';
  const stored = `SELECT *${fileName} FROM read_parquet([${files.map(fileLiteral)}], ${options})`;
  // The empty half supplies the columns that the table gained after all of these files were written.
  const all = withoutPushdown(columns, `${empty} UNION ALL BY NAME ${stored}`);
  return `SELECT ${names(columns)} FROM (${all}) WHERE ${nested(relation.where ?? 'TRUE')}`;
}

/**
 * Parquet's Bloom filters compare a double's bits, in which 0.0 is not -0.0 and one NaN is not another, and
 * its bounds leave NaN out. So a filter or a join that reaches the reader skips rows that match. Adding zero
 * keeps both away from it, and turns the -0.0 of older files into 0.0.
 */
function withoutPushdown(columns: Column[], sql: string): string {
  const selected = columns.map((column) =>
    column.type === 'double' ? `${name(column.name)} + 0e0 AS ${name(column.name)}` : name(column.name),
  );
  return `SELECT ${selected.join(', ')} FROM (${sql})`;
}
