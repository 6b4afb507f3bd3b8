import { rm } from 'node:fs/promises';
import type { Column, Rows } from '../../base/columns.ts';
import { literal, name, names, nested, text } from '../../base/quote.ts';
import type { DataFile } from '../../delta/data-file.ts';
import type { LocalFiles } from '../../storage/local-files.ts';
import { type Engine, type Query, QueryError, type Relation, type WriteTarget } from '../engine.ts';
import { type DuckDb, fileLiteral, PARQUET } from './connection.ts';
import { parquetRelation } from './parquet-relation.ts';
import type { Statement } from './syntax.ts';
import { withTypes } from './typed-syntax.ts';
import { castList, type NativeColumn, readableColumns, storableColumns, toCell } from './types.ts';
import { writeFiles } from './write-files.ts';

/** The embedded engine. A query's tables become views over local files for as long as it runs. */
export class DuckDbEngine implements Engine {
  private readonly views = new Map<string, string>();
  private staged: string[] = [];
  private asOf: string | undefined;

  constructor(
    private readonly duckdb: DuckDb,
    private readonly files: LocalFiles,
  ) {}

  async describe(query: Query): Promise<Column[]> {
    await this.bind(query, new Map());
    return storableColumns(await this.nativeColumns(query.sql));
  }

  /** What another engine needs to give the same result: DuckDB's reading of the query, and its columns. */
  async interpret(query: Query): Promise<{ statement: Statement; columns: NativeColumn[] }> {
    await this.bind(query, new Map());
    const columns = await this.nativeColumns(query.sql);
    return { statement: await withTypes(this.duckdb, query.sql), columns };
  }

  async rows(query: Query): Promise<Rows> {
    const result: Rows = { columns: [], rows: [] };
    await this.stream(query, ({ columns, rows }) => {
      result.columns = columns;
      result.rows.push(...rows);
    });
    return result;
  }

  /** Gives a result of any size in batches; the last is empty, so there is always one. */
  stream(query: Query, take: (batch: Rows) => void | Promise<void>): Promise<void> {
    return this.withTables(query, async () => {
      const columns = readableColumns(await this.nativeColumns(query.sql));
      await this.duckdb.use(async (connection) => {
        const result = await connection.stream(`SELECT ${castList(columns)} FROM ${nested(query.sql)}`);
        for await (const batch of result.yieldRows()) {
          await take({
            columns,
            rows: batch.map((row) => columns.map(({ type }, at) => toCell(row[at], type))),
          });
        }
      });
      await take({ columns, rows: [] });
    });
  }

  stage(query: Query, slices: string[] = []): Promise<Relation> {
    return this.withStorable(query, async (sql, columns) => {
      const ids: string[] = [];
      for (const part of slices.length > 1 ? slices.map((slice) => `FROM (${sql}) WHERE ${slice}`) : [sql]) {
        // A file, since a temporary table would stay in memory, uncompressed, until the limit is reached.
        const id = this.duckdb.scratchPath('.parquet');
        await this.duckdb.run(`COPY (${part}) TO ${text(id)} (${PARQUET})`);
        ids.push(id);
        this.staged.push(id);
      }
      return { kind: 'staged', columns, ids };
    });
  }

  async unstage(): Promise<void> {
    for (const id of this.staged) await rm(id, { force: true });
    this.staged = [];
  }

  write(query: Query, target: WriteTarget): Promise<{ columns: Column[]; files: DataFile[] }> {
    return this.withStorable(query, async (sql, columns) => ({
      columns,
      files: await writeFiles({ duckdb: this.duckdb, files: this.files }, { sql, columns }, target),
    }));
  }

  close(): Promise<void> {
    return this.duckdb.close();
  }

  private withStorable<T>(query: Query, work: (sql: string, columns: Column[]) => Promise<T>): Promise<T> {
    return this.withTables(query, async () => {
      const columns = storableColumns(await this.nativeColumns(query.sql));
      return work(`SELECT ${castList(columns)} FROM ${nested(query.sql)}`, columns);
    });
  }

  private withTables<T>(query: Query, work: () => Promise<T>): Promise<T> {
    const paths = Object.values(query.tables ?? {}).flatMap((table) =>
      table.kind === 'files' ? table.paths : [],
    );
    return this.files.borrow(paths, async (local) => {
      await this.bind(query, new Map(paths.map((path, index) => [path, local[index] ?? path])));
      return work();
    });
  }

  private async bind({ tables = {}, asOf }: Query, local: Map<string, string>): Promise<void> {
    if (asOf && asOf !== this.asOf) {
      await this.duckdb.run(`SET VARIABLE as_of_date = ${literal(asOf, 'date')}`);
      this.asOf = asOf;
    }
    for (const [table, relation] of Object.entries(tables)) {
      const sql = relationSql(relation, local);
      if (this.views.get(table) === sql) continue;
      const parts = table.split('.').map(name);
      const schema = parts.length > 1 ? `CREATE SCHEMA IF NOT EXISTS ${parts[0]};` : '';
      await this.duckdb.run(`${schema} CREATE OR REPLACE VIEW ${parts.join('.')} AS ${sql}`);
      this.views.set(table, sql);
    }
  }

  private nativeColumns(sql: string): Promise<NativeColumn[]> {
    return this.duckdb.use(async (connection) => {
      const statement = await connection.prepare(sql);
      try {
        if (statement.parameterCount > 0)
          throw new QueryError('A query cannot have parameters such as ? or $1.');
        return Array.from({ length: statement.columnCount }, (_, index) => ({
          name: statement.columnName(index),
          native: String(statement.columnType(index)),
        }));
      } finally {
        statement.destroySync();
      }
    });
  }
}

function relationSql(relation: Relation, local: Map<string, string>): string {
  if (relation.kind === 'staged') return `SELECT * FROM ${parquetRelation(relation.ids)}`;
  const columns: Column[] = [...relation.columns];
  if (relation.withFileName) columns.push({ name: '_data_file', type: 'string' });
  const empty = `SELECT ${columns.map((column) => `${literal(null, column.type)} AS ${name(column.name)}`)} WHERE FALSE`;
  const files = relation.paths.flatMap((path) => local.get(path) ?? []);
  if (files.length === 0) return empty;

  const options = `union_by_name = true, hive_partitioning = false${relation.withFileName ? ", filename = '_data_file'" : ''}`;
  const fileName = relation.withFileName ? ' REPLACE (parse_filename(_data_file) AS _data_file)' : '';
  const stored = `SELECT *${fileName} FROM read_parquet([${files.map(fileLiteral)}], ${options})`;
  // The empty half supplies the columns that the table gained after all of these files were written.
  return `SELECT ${names(columns)} FROM (${empty} UNION ALL BY NAME ${stored}) WHERE ${nested(relation.where ?? 'TRUE')}`;
}
