import { mkdir, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { DuckDBResult } from '@duckdb/node-api';
import { z } from 'zod';
import { messageOf, StorageError } from '../../base/errors.ts';
import { text } from '../../base/quote.ts';
import { type Environment, readSettings, resourceSettings } from '../../base/settings.ts';
import { linkOrCopy } from '../../storage/disk.ts';
import type { LocalFiles } from '../../storage/local-files.ts';
import { newTempFolder } from '../../storage/temp-folder.ts';
import { QueryError, TooLargeError } from '../engine.ts';
import { type Instance, type Session, startInstance } from './client.ts';
import { type Allowed, Confinement, escapeWildcards } from './confinement.ts';
import { createFunctions } from './functions.ts';

/** What the connections to one DuckDB share: its memory, its threads and its scratch folder. */
interface Database {
  instance: Instance;
  scratch: string;
  env: Environment;
  signal: AbortSignal | undefined;
  confinement: Confinement | undefined;
  /** For names that must differ. */
  serial: number;
  connections: number;
}

/** A connection to a private in-memory DuckDB, with capped memory and a scratch folder that goes when it closes. */
export class DuckDb {
  private expectsLong = false;
  private sandboxed: Promise<DuckDb> | undefined;

  private constructor(
    private readonly database: Database,
    private readonly session: Session,
  ) {
    database.connections++;
  }

  /**
   * `signal` interrupts the query that is running, and refuses any more. With `allowed`, DuckDB itself
   * refuses to open any other file, and its settings are locked.
   */
  static async open(env: Environment = {}, signal?: AbortSignal, allowed?: Allowed): Promise<DuckDb> {
    const limits = readSettings(resourceSettings, env);
    const scratch = newTempFolder('scratch');
    const instance = await startInstance(limits.MILLRACE_THREADS, {
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
      memory_limit: `${limits.MILLRACE_MEMORY_MB}MiB`,
      temp_directory: join(scratch, 'spill'),
    });
    const confinement = allowed && new Confinement(allowed);
    // By default up to 512 MiB that a query has freed stay with the process, on top of the limit.
    const duckdb = await DuckDb.connect(
      { instance, scratch, env, signal, confinement, serial: 0, connections: 0 },
      `SET max_temp_directory_size = '${limits.MILLRACE_SCRATCH_MB}MiB';
       SET enable_external_file_cache = false;
       SET allocator_bulk_deallocation_flush_threshold = '${Math.ceil(limits.MILLRACE_MEMORY_MB / 16)}MiB';`,
    );
    if (confinement) await duckdb.session.connection.run(confinement.sql);
    return duckdb;
  }

  private static async connect(database: Database, setUp: string): Promise<DuckDb> {
    const session = await database.instance.connect();
    await session.connection.run(`
      ${setUp}
      SET TimeZone = 'UTC';
      SET Calendar = 'gregorian';
      SET errors_as_json = true;
      ${createFunctions}`);
    return new DuckDb(database, session);
  }

  /** A connection that can work beside this one. It has a catalog of its own, so neither sees the other's views. */
  another(): Promise<DuckDb> {
    const catalog = `_catalog_${++this.database.serial}`;
    return DuckDb.connect(this.database, `ATTACH ':memory:' AS ${catalog}; USE ${catalog};`);
  }

  /** Another DuckDB with the same limits, which can open these files and no others. */
  confinedTo(files: string[], otherLimits: Environment = {}): Promise<DuckDb> {
    return DuckDb.open({ ...this.database.env, ...otherLimits }, this.database.signal, { files });
  }

  /** A DuckDB that can open no file, for binding queries. It closes with this one. */
  async sandbox(): Promise<DuckDb> {
    if (this.database.confinement?.listsFiles) return this;
    this.sandboxed ??= this.confinedTo([], { MILLRACE_THREADS: '1' });
    return this.sandboxed;
  }

  /** A new path in the scratch folder. */
  scratchPath(suffix = ''): string {
    return join(this.database.scratch, `${++this.database.serial}${suffix}`);
  }

  /**
   * Calls `use` with a path that this DuckDB can open for each file. One that lies outside its folders is
   * linked or copied into scratch meanwhile, under its own name.
   */
  async admit<T>(files: readonly string[], use: (files: string[]) => Promise<T>): Promise<T> {
    const { confinement } = this.database;
    const admitted = files.map((file) =>
      !confinement || confinement.allows(file) ? file : join(this.scratchPath(), basename(file)),
    );
    const copies = files
      .map((file, at) => [file, admitted[at] ?? file] as const)
      .filter(([file, copy]) => file !== copy);
    try {
      for (const [file, copy] of copies) {
        await mkdir(dirname(copy));
        await linkOrCopy(file, copy);
      }
      return await use(admitted);
    } finally {
      for (const [, copy] of copies) await rm(dirname(copy), { recursive: true, force: true });
    }
  }

  /** The lake's files, as paths that this DuckDB can open. */
  borrow<T>(files: LocalFiles, paths: readonly string[], use: (files: string[]) => Promise<T>): Promise<T> {
    return files.borrow(paths, (local) => this.admit(local, use));
  }

  async run(sql: string): Promise<void> {
    await this.use(({ connection }) => connection.run(sql));
  }

  /** One statement's whole result. */
  result(sql: string): Promise<DuckDBResult> {
    return this.use(({ connection, runInBackground }) =>
      this.expectsLong ? runInBackground(sql) : connection.run(sql),
    );
  }

  /** Its rows as JSON values: longs and decimals come as text. */
  async all(sql: string): Promise<Record<string, unknown>[]> {
    return (await this.result(sql)).getRowObjectsJson();
  }

  /** For work whose results take long to compute. Waiting for them then takes no core. */
  async inBackground<T>(work: () => Promise<T>): Promise<T> {
    this.expectsLong = true;
    try {
      return await work();
    } finally {
      this.expectsLong = false;
    }
  }

  /** Works with the client itself, and turns what it throws into Millrace's errors. */
  async use<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const { signal } = this.database;
    signal?.throwIfAborted();
    let interrupting: NodeJS.Timeout | undefined;
    // An interrupt that falls between two statements is lost, so it is repeated.
    const stop = (): void => {
      interrupting = setInterval(() => this.interrupt(), 20);
    };
    signal?.addEventListener('abort', stop);
    try {
      const result = await work(this.session);
      // An interrupted stream may just end early.
      signal?.throwIfAborted();
      return result;
    } catch (error) {
      throw signal?.aborted ? signal.reason : translate(error);
    } finally {
      signal?.removeEventListener('abort', stop);
      clearInterval(interrupting);
    }
  }

  interrupt(): void {
    this.session.connection.interrupt();
  }

  async close(): Promise<void> {
    await (await this.sandboxed?.catch(() => undefined))?.close();
    this.session.connection.closeSync();
    if (--this.database.connections > 0) return;
    this.database.instance.close();
    await rm(this.database.scratch, { recursive: true, force: true });
  }
}

/** A local path as a SQL value for DuckDB's readers, which would take `[`, `*` and `?` for wildcards. */
export function fileLiteral(path: string): string {
  return text(escapeWildcards(path));
}

const duckDbError = z.object({
  exception_type: z.string(),
  exception_message: z.string(),
  position: z.coerce.number().optional(),
});

function translate(error: unknown): unknown {
  const message = messageOf(error);
  const start = message.indexOf('{"exception_type"');
  if (start < 0) return error;
  const {
    exception_type: type,
    exception_message: detail,
    position,
  } = duckDbError.parse(JSON.parse(message.slice(start)));
  if (type === 'Out of Memory') {
    return new TooLargeError(
      `The work does not fit this machine: ${detail.split('\n')[0]}\n` +
        'Raise MILLRACE_MEMORY_MB or MILLRACE_SCRATCH_MB, or use a larger instance. ' +
        'Or, for the steps after ingest, use Spark: set SPARK_REMOTE, and run with --engine spark or put "engine: spark" in pipeline.yaml.',
    );
  }
  // A full disk or a vanished file says nothing about the query or the data.
  return type === 'IO' ? new StorageError(detail) : new QueryError(detail, position);
}
