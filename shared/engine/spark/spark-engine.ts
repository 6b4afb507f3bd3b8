import type { Column, Rows } from '../../base/columns.ts';
import { StorageError } from '../../base/errors.ts';
import type { DataFile } from '../../delta/data-file.ts';
import type { Entry, Store } from '../../storage/store.ts';
import type { DuckDb } from '../duckdb/connection.ts';
import type { DuckDbEngine } from '../duckdb/duckdb-engine.ts';
import { readableColumns, storableColumns } from '../duckdb/types.ts';
import type { Engine, Query, Relation, WriteTarget } from '../engine.ts';
import { partitionColumns, partitionKey } from '../partition-key.ts';
import { cellSql, readCells } from './cells.ts';
import { collectOutputFiles } from './collect-output-files.ts';
import { type Compiler, compile } from './compile.ts';
import { sparkName } from './dialect/spelling.ts';
import { openEngines } from './open-engines.ts';
import { queryPlan, viewPlan, writePlan } from './plans.ts';
import type { Scratch } from './scratch.ts';
import type { SparkSession } from './session.ts';

interface Parts {
  session: SparkSession;
  scratch: Scratch;
  store: Store;
  /** DuckDB reads the SQL and the files' footers. It is never given a table's rows. */
  duckdb: DuckDb;
  embedded: DuckDbEngine;
}

/** Spark reads the lake's files and writes new ones itself. Only SQL, footers and small results cross to Node. */
export class SparkEngine implements Engine {
  private readonly views = new Map<string, string>();
  private readonly compiler: Compiler;
  private viewsEver = 0;
  private sharesLake = false;
  private closed: Promise<void> | undefined;

  constructor(private readonly parts: Parts) {
    openEngines.add(this);
    this.compiler = { embedded: parts.embedded, view: (relation) => this.view(relation) };
  }

  describe(query: Query): Promise<Column[]> {
    return this.parts.embedded.describe(query);
  }

  async rows(query: Query): Promise<Rows> {
    const { sql, columns } = await compile(this.compiler, query, readableColumns);
    const streams = await this.parts.session.execute(
      queryPlan(`SELECT ${columns.map(cellSql).join(', ')} FROM (${sql})`),
    );
    return { columns, rows: readCells(streams, columns) };
  }

  async stage(query: Query): Promise<Relation> {
    const { columns, written } = await this.writeToScratch(query, []);
    return { kind: 'files', columns, paths: written.map(({ path }) => path) };
  }

  async unstage(): Promise<void> {
    this.views.clear();
    await this.parts.scratch.clear();
  }

  async write(
    query: Query,
    { root, partitionBy }: WriteTarget,
  ): Promise<{ columns: Column[]; files: DataFile[] }> {
    const { columns, partitions, written } = await this.writeToScratch(query, partitionBy);
    return { columns, files: await collectOutputFiles(this.parts, written, { root, columns, partitions }) };
  }

  close(): Promise<void> {
    openEngines.delete(this);
    this.closed ??= this.parts.session.close().then(() => this.parts.scratch.clear());
    return this.closed;
  }

  private async writeToScratch(
    query: Query,
    partitionBy: readonly string[] | undefined,
  ): Promise<{ columns: Column[]; partitions: Column[]; written: Entry[] }> {
    const { sql, columns } = await compile(this.compiler, query, storableColumns);
    const partitions = partitionColumns(columns, partitionBy);
    const keys = partitions.map((_, index) => `_partition_${index}`);
    const selected = [
      ...columns.map(({ name }, index) => `_${index} AS ${sparkName(name)}`),
      ...partitions.map(
        (column, index) => `${partitionKey(`_${columns.indexOf(column)}`)} AS ${keys[index]}`,
      ),
    ];
    // Without this hint, each of Spark's tasks would write a file into each partition.
    const hint = keys.length > 0 ? `/*+ REBALANCE(${keys.join(', ')}) */ ` : '';
    await this.requireSharedLake();
    return {
      columns,
      partitions,
      written: await this.save(`SELECT ${hint}${selected.join(', ')} FROM (${sql})`, keys),
    };
  }

  private async save(sql: string, keys: string[] = []): Promise<Entry[]> {
    const { session, scratch } = this.parts;
    const folder = scratch.newFolder();
    await session.execute(writePlan(sql, scratch.url(folder), keys));
    return scratch.dataFiles(folder);
  }

  /** If Spark wrote somewhere else, every result would look empty, and be committed as such. */
  private async requireSharedLake(): Promise<void> {
    if (this.sharesLake) return;
    const { scratch, store } = this.parts;
    await scratch.sweep();
    if ((await this.save('SELECT 1 AS one')).length === 0) {
      throw new StorageError(
        `What Spark writes to ${scratch.url('tables/')} does not appear in the lake at ${store.location}. ` +
          "Set MILLRACE_SPARK_TABLES to the URL at which Spark sees the lake's tables folder.",
      );
    }
    this.sharesLake = true;
  }

  private async view(relation: Relation): Promise<string | undefined> {
    const { session, scratch } = this.parts;
    if (relation.kind === 'staged') throw new Error('Rows that DuckDB staged were given to Spark.');
    const { paths } = relation;
    if (paths.length === 0) return undefined;
    const identity = JSON.stringify({ ...relation, where: undefined });
    const known = this.views.get(identity);
    if (known) return known;
    const name = `_files_${++this.viewsEver}`;
    const withFileName = relation.withFileName === true;
    await session.execute(
      viewPlan(
        name,
        relation.columns,
        paths.map((path) => scratch.url(path)),
        withFileName,
      ),
    );
    this.views.set(identity, name);
    return name;
  }
}
