import type { Column, Rows } from '../base/columns.ts';
import { WorkError } from '../base/errors.ts';
import type { DataFile } from '../delta/data-file.ts';
import type { DiskBudget } from '../storage/disk-budget.ts';

export const engineNames = ['duckdb', 'spark'] as const;

/** For files that live no longer than a step. It lies among the tables, which are all that Spark may see. */
export const SCRATCH = 'tables/_scratch';

/** What a table's name stands for in one query. */
export type Relation =
  | {
      kind: 'files';
      columns: Column[];
      /** Parquet files, by their paths in the lake. A column that a file lacks reads as null. */
      paths: string[];
      /** Their sizes in bytes, by path. An engine needs them to keep within its disk. */
      sizes?: ReadonlyMap<string, number> | undefined;
      /** Keeps only the rows for which this SQL condition holds. */
      where?: string;
      /** Adds the column `_data_file`: the last part of the path that each row came from. */
      withFileName?: boolean;
    }
  | { kind: 'staged'; columns: Column[]; ids: string[] };

/**
 * One SELECT. SQL that Millrace generates is portable: it keeps to what DuckDB and Spark share, written
 * the DuckDB way ("names", 'text' with no escapes, TIMESTAMPTZ), and calls the functions of
 * duckdb/functions.ts where the two differ.
 */
export interface Query {
  sql: string;
  /** By the name that the SQL uses, in lower case: `silver.orders`, or one word. */
  tables?: Record<string, Relation>;
  /** What `as_of_date()` gives. */
  asOf?: string;
}

export interface WriteTarget {
  /** The table's folder in the lake, without a final `/`. */
  root: string;
  partitionBy?: readonly string[];
}

/** SQL over Parquet files, into Parquet files. An engine runs one query at a time and commits nothing. */
export interface Engine {
  /** Set where a query's files must be downloaded to this machine, so that large work has to be done in parts. */
  readonly disk?: DiskBudget | undefined;

  /** The columns that writing the query would give. Reads no rows. */
  describe(query: Query): Promise<Column[]>;

  /** A small result. A column of a type that no table can hold comes as text. */
  rows(query: Query): Promise<Rows>;

  /**
   * Computes a result once, for later queries on this engine to read. Each of its rows meets exactly one
   * of the conditions in `slices`, and an engine that is short of memory may compute one slice at a time.
   */
  stage(query: Query, slices?: string[]): Promise<Relation>;

  /** Slices for `stage` that each need only their share of the query's memory, if it has any. */
  slicesOf?(query: Query, count: number): Promise<string[] | undefined>;

  /** Forgets everything staged, and frees the room it took. */
  unstage(): Promise<void>;

  /** Writes new files into a table's folder. No rows give no files. */
  write(query: Query, target: WriteTarget): Promise<{ columns: Column[]; files: DataFile[] }>;

  close(): Promise<void>;
}

/** The engine rejected a query, or failed on the data. */
export class QueryError extends WorkError {
  /** Where in the query's SQL, in characters, if the engine says. */
  readonly position: number | undefined;

  constructor(message: string, position?: number) {
    super(message);
    this.position = position;
  }
}

/** A query needed more memory, and then more room to spill, than the engine has. */
export class TooLargeError extends WorkError {}

export function emptyRelation(columns: Column[]): Relation {
  return { kind: 'files', columns, paths: [] };
}
