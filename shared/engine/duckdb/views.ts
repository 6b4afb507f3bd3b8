import type { Column } from '../../base/columns.ts';
import { literal, name, names, nested, sqlType, text } from '../../base/quote.ts';
import type { Query, Relation } from '../engine.ts';
import { type DuckDb, fileLiteral } from './connection.ts';
import { parquetRelation } from './parquet-relation.ts';

/** What each connection's catalog holds, so that a view is defined again only when it changes. */
const catalogs = new WeakMap<
  DuckDb,
  { views: Map<string, string>; schemas: Set<string>; asOf?: string | undefined }
>();

/** Local copies of a table's files that have only some of its columns. */
export interface PackedTable {
  read: Column[];
  files: string[];
}

/**
 * Makes a query's tables the connection's only views. `local` gives the local file for each path in the lake;
 * without it the views have their columns and no rows.
 */
export function defineViews(
  duckdb: DuckDb,
  query: Query,
  local?: Map<string, string>,
  packed?: Map<string, PackedTable>,
): Promise<void> {
  return replaceViews(duckdb, query, !local, (table, relation) => {
    if (!local) return emptySql(columnsOf(relation));
    if (relation.kind === 'staged')
      return withoutPushdown(relation.columns, `FROM ${parquetRelation(relation.ids)}`);
    const copies = packed?.get(table);
    const unread = relation.columns.filter((column) => copies && !copies.read.includes(column));
    const files = copies?.files ?? relation.paths.flatMap((path) => local.get(path) ?? []);
    return filesSql(relation, files, new Map(unread.map((column) => [column, failing(table, column)])));
  });
}

/** Views that can be planned and not run. A column's mark stays in the plan if the query reads it. */
export function defineProbeViews(duckdb: DuckDb, query: Query): Promise<void> {
  return replaceViews(duckdb, query, true, (table, relation) => {
    const marked = columnsOf(relation).map((column) => `${failing(table, column)} AS ${name(column.name)}`);
    const where = (relation.kind === 'files' && relation.where) || 'TRUE';
    return `SELECT * FROM (SELECT ${marked} FROM range(1000000)) WHERE ${nested(where)}`;
  });
}

export const UNREAD = 'Millrace did not fetch the column';

/** Spelled so that JSON holds it as it is. */
export function unreadMark(table: string, column: Column): string {
  return `${UNREAD} ${Buffer.from(`${table}.${column.name}`).toString('hex')}.`;
}

/** Stands for a column that is not there. A null in its place could give a wrong result in silence. */
function failing(table: string, column: Column): string {
  return `CAST(error(${text(unreadMark(table, column))}) AS ${sqlType(column.type)})`;
}

/** A query for some columns of one of a relation's files. With none, a column of nulls keeps the count of rows. */
export function columnsOfFile({ columns: [first] }: Relation, read: Column[], file: string): string {
  return read.length === 0 && first
    ? `SELECT ${literal(null, first.type)} AS ${name(first.name)} FROM ${parquetRelation(file)}`
    : filesSql({ kind: 'files', columns: read, paths: [] }, [file]);
}

async function replaceViews(
  duckdb: DuckDb,
  { tables = {}, asOf }: Query,
  dropsOthers: boolean,
  sqlOf: (table: string, relation: Relation) => string,
): Promise<void> {
  const catalog = catalogs.get(duckdb) ?? { views: new Map<string, string>(), schemas: new Set<string>() };
  catalogs.set(duckdb, catalog);
  const { views, schemas } = catalog;
  const leftOver = [...views.keys()].filter((table) => dropsOthers && !Object.hasOwn(tables, table));
  const changed = Object.entries(tables)
    .map(([table, relation]) => [table, sqlOf(table, relation)] as const)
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

function columnsOf(relation: Relation): Column[] {
  const hasFileName = relation.kind === 'files' && relation.withFileName;
  return hasFileName ? [...relation.columns, { name: '_data_file', type: 'string' }] : relation.columns;
}

function emptySql(columns: Column[]): string {
  return `SELECT ${columns.map((column) => `${literal(null, column.type)} AS ${name(column.name)}`)} WHERE FALSE`;
}

function filesSql(
  relation: Relation & { kind: 'files' },
  files: string[],
  replaced?: Map<Column, string>,
): string {
  const columns = columnsOf(relation);
  const empty = emptySql(columns);
  if (files.length === 0) return empty;

  const options = `union_by_name = true, hive_partitioning = false${relation.withFileName ? ", filename = '_data_file'" : ''}`;
  const fileName = relation.withFileName ? ' REPLACE (parse_filename(_data_file) AS _data_file)' : '';
  const stored = `SELECT *${fileName} FROM read_parquet([${files.map(fileLiteral)}], ${options})`;
  // The empty half supplies the columns that the table gained after all of these files were written.
  const all = withoutPushdown(columns, `${empty} UNION ALL BY NAME ${stored}`, replaced);
  return `SELECT ${names(columns)} FROM (${all}) WHERE ${nested(relation.where ?? 'TRUE')}`;
}

/**
 * Parquet's Bloom filters compare a double's bits, in which 0.0 is not -0.0 and one NaN is not another, and
 * its bounds leave NaN out. So a filter or a join that reaches the reader skips rows that match. Adding zero
 * keeps both away from it, and turns the -0.0 of older files into 0.0.
 */
function withoutPushdown(columns: Column[], sql: string, replaced?: Map<Column, string>): string {
  const selected = columns.map((column) => {
    const value = replaced?.get(column) ?? (column.type === 'double' && `${name(column.name)} + 0e0`);
    return value ? `${value} AS ${name(column.name)}` : name(column.name);
  });
  return `SELECT ${selected.join(', ')} FROM (${sql})`;
}
