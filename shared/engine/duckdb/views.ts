import type { Column } from '../../base/columns.ts';
import { literal, name, names, nested } from '../../base/quote.ts';
import type { Query, Relation } from '../engine.ts';
import { type DuckDb, fileLiteral } from './connection.ts';
import { parquetRelation } from './parquet-relation.ts';

/** What each connection's catalog holds, so that a view is defined again only when it changes. */
const catalogs = new WeakMap<
  DuckDb,
  { views: Map<string, string>; schemas: Set<string>; asOf?: string | undefined }
>();

/**
 * Makes a query's tables the connection's only views. `local` gives the local file for each path in the lake;
 * without it the views have their columns and no rows.
 */
export async function defineViews(
  duckdb: DuckDb,
  { tables = {}, asOf }: Query,
  local?: Map<string, string>,
): Promise<void> {
  const catalog = catalogs.get(duckdb) ?? { views: new Map<string, string>(), schemas: new Set<string>() };
  catalogs.set(duckdb, catalog);
  const { views, schemas } = catalog;
  const leftOver = [...views.keys()].filter((table) => !local && !Object.hasOwn(tables, table));
  const changed = Object.entries(tables)
    .map(([table, relation]) => [table, relationSql(relation, local)] as const)
    .filter(([table, sql]) => views.get(table) !== sql);
  const newSchemas = changed
    .flatMap(([table]) => table.split('.').slice(0, -1))
    .filter((schema) => !schemas.has(schema));
  const statements = [
    ...(asOf && asOf !== catalog.asOf ? [`SET VARIABLE as_of_date = ${literal(asOf, 'date')}`] : []),
    ...leftOver.map((table) => `DROP VIEW IF EXISTS ${viewName(table)}`),
    ...newSchemas.map((schema) => `CREATE SCHEMA IF NOT EXISTS ${name(schema)}`),
    ...changed.map(([table, sql]) => `CREATE OR REPLACE VIEW ${viewName(table)} AS ${sql}`),
  ];
  if (statements.length === 0) return;
  // If a statement fails, any of these may or may not have been changed.
  for (const table of [...leftOver, ...changed.map(([table]) => table)]) views.set(table, '');
  const wanted = asOf ?? catalog.asOf;
  catalog.asOf = undefined;
  await duckdb.run(statements.join(';\n'));
  catalog.asOf = wanted;
  for (const table of leftOver) views.delete(table);
  for (const [table, sql] of changed) views.set(table, sql);
  for (const schema of newSchemas) schemas.add(schema);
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
