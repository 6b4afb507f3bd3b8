import { rm } from 'node:fs/promises';
import { name, text } from '../../base/quote.ts';
import { type DuckDb, PARQUET } from '../../engine/duckdb/connection.ts';
import { type InputFile, readTable } from './formats.ts';
import { defaultLimits, eventLimits, type Limits } from './limits.ts';
import { nameColumns } from './name-columns.ts';
import {
  FileRefusedError,
  type FileSpec,
  type FileTable,
  type ReadContext,
  type ReadResult,
} from './reader-types.ts';

export type { FileColumn, FileSpec, ReadResult as Reading } from './reader-types.ts';

export interface ReadOptions {
  duckdb: DuckDb;
  /** Columns added to every row: a SQL expression for each name. */
  constants: Record<string, string>;
  /** The file is a batch of JSON events, which need not have any particular key. */
  events?: boolean;
  limits?: Partial<Limits>;
}

/** Turns the file at `path`, dropped as `name`, into a local Parquet file of text cells, or refuses it. */
export function readFile(file: InputFile, spec: FileSpec, options: ReadOptions): Promise<ReadResult> {
  const paths = [file, ...(file.parts ?? [])].map(({ path }) => path);
  return options.duckdb.admit(paths, ([path = '', ...ofParts]) => {
    const parts = file.parts?.map((part, at) => ({ ...part, path: ofParts[at] ?? part.path }));
    return readAdmitted({ ...file, path, parts }, spec, options);
  });
}

async function readAdmitted(
  file: InputFile,
  spec: FileSpec,
  { duckdb, constants, events = false, limits }: ReadOptions,
): Promise<ReadResult> {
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
    limits: { ...(events ? eventLimits : defaultLimits), ...limits },
    warnings: [],
  };
  try {
    const table = await readTable(file, context);
    const parquet = duckdb.scratchPath('.parquet');
    scratchFiles.add(parquet);
    const reading = await writeParquet(table, parquet, constants, context);
    scratchFiles.delete(parquet);
    return reading;
  } catch (error) {
    if (error instanceof FileRefusedError) return { kind: 'refused', reason: error.message };
    throw error;
  } finally {
    await Promise.all([...scratchFiles].map((path) => rm(path, { force: true })));
  }
}

async function writeParquet(
  table: FileTable,
  parquet: string,
  constants: Record<string, string>,
  context: ReadContext,
): Promise<ReadResult> {
  const columns = nameColumns(table, context);
  const select = [
    ...columns.map(({ column }, index) => `CAST(${table.columns[index]?.sql} AS VARCHAR) AS ${name(column)}`),
    'CAST(t._line AS BIGINT) AS _line',
    'CAST(t._error AS VARCHAR) AS _error',
    'CAST(t._extra AS VARCHAR) AS _extra',
    ...Object.entries(constants).map(([column, sql]) => `${sql} AS ${name(column)}`),
  ];
  // To preserve order, DuckDB would hold a whole CSV file in memory. `_line` is numbered before the writer.
  const target = `${text(parquet)} (${PARQUET}, PRESERVE_ORDER false)`;
  const [written] = await context.duckdb
    .all(`COPY (SELECT ${select.join(', ')} FROM ${table.from} AS t) TO ${target}`)
    .catch((error) => Promise.reject(table.explain?.(error) ?? error));
  const { rows = Number(written?.Count), skipped, readAs } = table;
  if (Number(written?.Count) !== rows) {
    throw new FileRefusedError(
      `The file has ${rows} rows, but the engine read ${written?.Count}. Save it in another format.`,
    );
  }
  const { warnings } = context;
  return {
    kind: 'read',
    parquet,
    columns,
    ...(table.emptyColumns && { emptyColumns: table.emptyColumns }),
    rows,
    skipped,
    readAs: readAs.join(', '),
    warnings,
  };
}
