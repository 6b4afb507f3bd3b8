import { rm } from 'node:fs/promises';
import { name, text } from '../../base/quote.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { parquetOptions } from '../../engine/duckdb/parquet-options.ts';
import type { DiskBudget } from '../../storage/disk-budget.ts';
import type { ByteSource } from './bytes.ts';
import { type InputFile, readTable } from './formats.ts';
import { defaultLimits, eventLimits, type Limits } from './limits.ts';
import { nameColumns } from './name-columns.ts';
import {
  type FileColumn,
  FileRefusedError,
  type FileSpec,
  type FileTable,
  type ReadContext,
  type ReadResult,
  type StagedParts,
} from './reader-types.ts';

export type { FileColumn, FileSpec, ReadResult as Reading } from './reader-types.ts';

export interface ReadOptions {
  duckdb: DuckDb;
  /** Columns added to every row: a SQL expression for each name. */
  constants: Record<string, string>;
  /** The file is a batch of JSON events, which need not have any particular key. */
  events?: boolean;
  limits?: Partial<Limits>;
  /** Set where the lake's files are downloaded. A streamed file needs it. */
  disk?: DiskBudget | undefined;
}

/** The rows of a file that was read in parts. They take room in scratch until they are removed. */
export interface StagedRows {
  /** All of them, as a relation with the columns of `parquet`. */
  from: string;
  /** Writes one part after another as a scratch file, which is the caller's to delete. */
  files(): AsyncGenerator<{ parquet: string; rows: number }>;
  remove(): Promise<void>;
}

type Read = ReadResult & { kind: 'read' };
type Refused = ReadResult & { kind: 'refused' };
export type StagedRead = Omit<Read, 'parquet'> & { staged: StagedRows };

/** Turns the file at `path`, dropped as `name`, into a local Parquet file of text cells, or refuses it. */
export function readFile(file: InputFile, spec: FileSpec, options: ReadOptions): Promise<ReadResult> {
  const paths = [file, ...(file.parts ?? [])].map(({ path }) => path);
  return options.duckdb.admit(paths, ([path = '', ...ofParts]) => {
    const parts = file.parts?.map((part, at) => ({ ...part, path: ofParts[at] ?? part.path }));
    return readThen({ ...file, path, parts }, spec, options, writeWhole);
  });
}

/** The same for a file, or a folder's parts, that are not on this machine. Only delimited text is never downloaded. */
export function readStreamedFile(
  file: InputFile<ByteSource>,
  spec: FileSpec,
  options: ReadOptions,
): Promise<ReadResult | StagedRead> {
  return readThen<Read | StagedRead>(file, spec, options, (table, output) =>
    table.staged ? keepStaged(table, table.staged, output) : writeWhole(table, output),
  );
}

interface Output {
  context: ReadContext;
  /** The query for the rows as bronze stores them. */
  sql: string;
  found: Omit<Read, 'parquet' | 'rows'>;
  /** Hands a scratch path over to the caller. */
  keep(path: string): void;
}

async function readThen<T>(
  file: InputFile<ByteSource>,
  spec: FileSpec,
  { duckdb, constants, events = false, limits, disk }: ReadOptions,
  write: (table: FileTable, output: Output) => Promise<T>,
): Promise<T | Refused> {
  const scratchFiles = new Set<string>();
  const scratch = (): string => {
    const path = duckdb.scratchPath();
    scratchFiles.add(path);
    return path;
  };
  const context = {
    spec,
    duckdb,
    events,
    scratch,
    disk,
    limits: { ...(events ? eventLimits : defaultLimits), ...limits },
    warnings: [],
  };
  try {
    const table = await readTable(file, context);
    const columns = nameColumns(table, context);
    return await write(table, {
      context,
      sql: bronzeSql(table, columns, constants),
      found: {
        kind: 'read',
        columns,
        ...(table.emptyColumns && { emptyColumns: table.emptyColumns }),
        skipped: table.skipped,
        readAs: table.readAs.join(', '),
        warnings: context.warnings,
      },
      keep: (path) => void scratchFiles.delete(path),
    });
  } catch (error) {
    if (error instanceof FileRefusedError) return { kind: 'refused', reason: error.message };
    throw error;
  } finally {
    await Promise.all([...scratchFiles].map((path) => rm(path, { recursive: true, force: true })));
  }
}

function bronzeSql(table: FileTable, columns: FileColumn[], constants: Record<string, string>): string {
  const select = [
    ...columns.map(({ column }, index) => `CAST(${table.columns[index]?.sql} AS VARCHAR) AS ${name(column)}`),
    'CAST(t._line AS BIGINT) AS _line',
    'CAST(t._error AS VARCHAR) AS _error',
    'CAST(t._extra AS VARCHAR) AS _extra',
    ...Object.entries(constants).map(([column, sql]) => `${sql} AS ${name(column)}`),
  ];
  return `SELECT ${select.join(', ')} FROM ${table.from} AS t`;
}

/** Gives the number of rows. */
async function writeParquet(duckdb: DuckDb, table: FileTable, sql: string, parquet: string): Promise<number> {
  // To preserve order, DuckDB would hold a whole CSV file in memory. `_line` is numbered before the writer.
  const options = `${parquetOptions(table.columns.length)}, PRESERVE_ORDER false`;
  const [written] = await duckdb.inBackground(() =>
    duckdb.all(`COPY (${sql}) TO ${text(parquet)} (${options})`),
  );
  return Number(written?.Count);
}

async function writeWhole(table: FileTable, { context, sql, found }: Output): Promise<Read> {
  const parquet = context.duckdb.scratchPath('.parquet');
  try {
    const rows = await writeParquet(context.duckdb, table, sql, parquet).catch((error) =>
      Promise.reject(table.explain?.(error) ?? error),
    );
    requireAllRows(table, rows);
    return { ...found, parquet, rows };
  } catch (error) {
    await rm(parquet, { force: true });
    throw error;
  }
}

async function keepStaged(
  table: FileTable,
  { folder, lastLines }: StagedParts,
  { context: { duckdb }, sql, found, keep }: Output,
): Promise<StagedRead> {
  const [counted] = await duckdb.all(`SELECT count(*) AS rows FROM ${table.from}`);
  const rows = Number(counted?.rows);
  requireAllRows(table, rows);
  keep(folder);
  async function* files(): ReturnType<StagedRows['files']> {
    for (const [at, last] of lastLines.entries()) {
      const parquet = duckdb.scratchPath('.parquet');
      const part = `${sql} WHERE t._line > ${lastLines[at - 1] ?? 0} AND t._line <= ${last}`;
      yield { parquet, rows: await writeParquet(duckdb, table, part, parquet) };
    }
  }
  const remove = (): Promise<void> => rm(folder, { recursive: true, force: true });
  return { ...found, rows, staged: { from: `(${sql})`, files, remove } };
}

function requireAllRows({ rows }: FileTable, read: number): void {
  if (rows !== undefined && rows !== read)
    throw new FileRefusedError(
      `The file has ${rows} rows, but the engine read ${read}. Save it in another format.`,
    );
}
