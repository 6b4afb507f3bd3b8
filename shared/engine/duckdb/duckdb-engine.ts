import { rm, stat } from 'node:fs/promises';
import type { Column, Rows } from '../../base/columns.ts';
import { nested, text } from '../../base/quote.ts';
import type { DataFile } from '../../delta/data-file.ts';
import type { DiskBudget } from '../../storage/disk-budget.ts';
import type { LocalFiles } from '../../storage/local-files.ts';
import { type Engine, type Query, QueryError, type Relation, type WriteTarget } from '../engine.ts';
import { bytesOf } from '../relation-parts.ts';
import { pathsOf, withViews } from './borrow-tables.ts';
import type { DuckDb } from './connection.ts';
import { parquetOptions } from './parquet-options.ts';
import { parseQuery } from './parser.ts';
import { dividingColumn, hashSlices } from './plan-probes.ts';
import { streamResult, wholeResult } from './results.ts';
import type { Statement } from './syntax.ts';
import { withTypes } from './typed-syntax.ts';
import { castList, type NativeColumn, readableColumns, storableColumns } from './types.ts';
import { defineViews } from './views.ts';
import { writeFiles } from './write-files.ts';

/** A query over more than this takes long. */
const LARGE_BYTES = 2 ** 20;

/**
 * The embedded engine. A query's tables become views over local files for as long as it runs.
 *
 * Every query is first bound in a sandbox: a locked DuckDB that can open no file, and holds only the query's
 * own tables, empty. So SQL that names a file or another table fails there, whatever the parser made of it.
 * It then runs in the workspace's DuckDB, which is locked to the lake's data and this process's scratch files.
 */
export class DuckDbEngine implements Engine {
  /** The size of each staged file. */
  private readonly staged = new Map<string, number>();

  constructor(
    private readonly duckdb: DuckDb,
    private readonly files: LocalFiles,
  ) {}

  get disk(): DiskBudget | undefined {
    return this.files.disk;
  }

  async describe(query: Query): Promise<Column[]> {
    return storableColumns(await this.nativeColumns(query));
  }

  /** What another engine needs to give the same result: DuckDB's reading of the query, and its columns. */
  async interpret(query: Query): Promise<{ statement: Statement; columns: NativeColumn[] }> {
    const columns = await this.nativeColumns(query);
    return { statement: await withTypes(await this.duckdb.sandbox(), query.sql), columns };
  }

  async rows(query: Query): Promise<Rows> {
    const read = (duckdb: DuckDb, native: NativeColumn[]): Promise<Rows> =>
      wholeResult(duckdb, query.sql, readableColumns(native));
    // The sandbox already has tables with no rows, which are all that binding a project asks about.
    const isEmpty = Object.values(query.tables ?? {}).every(
      (table) => table.kind === 'files' && table.paths.length === 0,
    );
    if (isEmpty) return read(await this.duckdb.sandbox(), await this.nativeColumns(query));
    return this.withTables(query, (native) => read(this.duckdb, native));
  }

  /**
   * Gives a result of any size in batches; the last is empty, so there is always one. The query runs in a DuckDB
   * of its own that can open only its tables' files. A table with a condition is copied first, so that neither
   * statistics nor an error's message can show a row that the condition leaves out.
   */
  async stream(query: Query, take: (batch: Rows) => void | Promise<void>): Promise<void> {
    const tables = { ...query.tables };
    const copies: string[] = [];
    try {
      for (const [table, relation] of Object.entries(tables)) {
        if (relation.kind === 'staged') continue;
        // The confined DuckDB could not open packed copies.
        tables[table] = { ...relation, sizes: undefined };
        if (!relation.where) continue;
        const copy = await this.stage({ sql: 'FROM permitted', tables: { permitted: relation } });
        copies.push(...copy.ids);
        tables[table] = copy;
      }
      const staged = Object.values(tables).flatMap((table) => (table.kind === 'staged' ? table.ids : []));
      await this.files.borrow(pathsOf({ ...query, tables }), async (local) => {
        const confined = new DuckDbEngine(await this.duckdb.confinedTo([...local, ...staged]), this.files);
        await confined
          .withTables({ ...query, tables }, (native) =>
            streamResult(confined.duckdb, query.sql, readableColumns(native), take),
          )
          .finally(() => confined.close());
      });
    } finally {
      for (const copy of copies) await rm(copy, { force: true });
    }
  }

  stage(query: Query, slices: string[] = []): Promise<Relation & { kind: 'staged' }> {
    return this.withStorable(query, async (sql, columns) => {
      const ids: string[] = [];
      for (const part of slices.length > 1 ? slices.map((slice) => `FROM (${sql}) WHERE ${slice}`) : [sql]) {
        // A file, since a temporary table would stay in memory, uncompressed, until the limit is reached.
        const id = this.duckdb.scratchPath('.parquet');
        await this.duckdb.all(`COPY (${part}) TO ${text(id)} (${parquetOptions(columns.length)})`);
        ids.push(id);
        this.staged.set(id, (await stat(id)).size);
      }
      return { kind: 'staged', columns, ids };
    });
  }

  async slicesOf(query: Query, count: number): Promise<string[] | undefined> {
    const columns = await this.describe(query);
    const sandbox = await this.duckdb.sandbox();
    // Each slice runs the query again, and all must agree on what its rows are.
    if ((await parseQuery(sandbox, query.sql)).nondeterminism.length > 0) return undefined;
    const sql = `SELECT ${castList(columns)} FROM ${nested(query.sql)}`;
    const column = await dividingColumn(sandbox, { ...query, sql }, columns);
    return column && hashSlices(column, count);
  }

  async unstage(): Promise<void> {
    for (const id of this.staged.keys()) await rm(id, { force: true });
    this.staged.clear();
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
    return this.withTables(query, async (native) => {
      const columns = storableColumns(native);
      return work(`SELECT ${castList(columns)} FROM ${nested(query.sql)}`, columns);
    });
  }

  private async withTables<T>(query: Query, work: (columns: NativeColumn[]) => Promise<T>): Promise<T> {
    const columns = await this.nativeColumns(query);
    const sizes = Object.values(query.tables ?? {}).flatMap((table) =>
      table.kind === 'staged' ? table.ids.map((id) => this.staged.get(id) ?? 0) : bytesOf(table),
    );
    const isLarge = sizes.reduce((sum, size) => sum + size, 0) > LARGE_BYTES;
    return withViews(this.duckdb, this.files, query, () =>
      isLarge ? this.duckdb.inBackground(() => work(columns)) : work(columns),
    );
  }

  private async nativeColumns(query: Query): Promise<NativeColumn[]> {
    const sandbox = await this.duckdb.sandbox();
    await defineViews(sandbox, query);
    return sandbox.use(async ({ connection }) => {
      const statement = await connection.prepare(query.sql);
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
