import type { ColumnType } from '../../base/columns.ts';
import { MillraceError, messageOf, WorkError } from '../../base/errors.ts';
import type { Field } from '../../catalog/field.ts';
import type { FileConfig } from '../../catalog/file-config.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import type { DiskBudget } from '../../storage/disk-budget.ts';
import type { Limits } from './limits.ts';

export interface FileSpec {
  /** With none, the first plausible row is the header. */
  fields: Field[];
  /** The fields whose column must be there. */
  needed: string[];
  config: FileConfig;
  /** The names that bronze's columns already have. */
  known: string[];
  /**
   * Set while a source is drafted. Where a run would refuse the file and advise a key, the reader then
   * reports that key and goes on, since a person will review the draft.
   */
  onDetect?(config: Partial<FileConfig>): void;
}

export interface FileColumn {
  /** As written in the file; the field's name if the file has no header. */
  header: string;
  /** Its name in bronze. */
  column: string;
  /** Set if the file stored typed values. They are written plainly, so no per-file convention applies. */
  type?: ColumnType;
  /** Stored numbers stand among its texts. A cell such as 1.005 is one, whatever the texts' decimal mark. */
  hasStoredNumbers?: boolean;
  /** Every cell is null or canonical text of this type, so it can be cast as it stands. */
  canonicalAs?: ColumnType | undefined;
}

export type ReadResult =
  | {
      kind: 'read';
      /** A scratch file, the caller's to delete: the columns, `_line`, `_error`, `_extra` and the constants. */
      parquet: string;
      columns: FileColumn[];
      emptyColumns?: number[];
      rows: number;
      /** Rows above the header. */
      skipped: number;
      readAs: string;
      warnings: string[];
    }
  | { kind: 'refused'; reason: string };

/** What each format's reader works with. */
export interface ReadContext {
  spec: FileSpec;
  duckdb: DuckDb;
  limits: Limits;
  events: boolean;
  warnings: string[];
  /** Set where the lake's files are downloaded. */
  disk?: DiskBudget | undefined;
  /** A path for a file that is deleted when the reading ends. */
  scratch(): string;
}

/** The scratch folder in which a streamed file's rows lie, and the line with which each of its parts ends. */
export interface StagedParts {
  folder: string;
  lastLines: number[];
}

/** What each format's reader gives: a relation with `_line`, `_error` and `_extra`, and SQL for each cell. */
export interface FileTable {
  from: string;
  columns: (Omit<FileColumn, 'column'> & { position: number; sql: string })[];
  /** In a format whose columns have positions: those, from 1, that are left out for having no name and no value. */
  emptyColumns?: number[];
  /** Counted apart from DuckDB, which must come to the same number. */
  rows?: number;
  skipped: number;
  readAs: string[];
  staged?: StagedParts | undefined;
  /** For a file that DuckDB is the first to read through: turns its complaint into a refusal. */
  explain?(error: unknown): unknown;
}

/** Ends a reading. Its message is the reason that the file's account shows. */
export class FileRefusedError extends WorkError {}

/** A decoder's complaint is the file's fault. A failed system call or request is not, and may go away on a retry. */
export function refusalIfUnpackingFailed(what: string, error: unknown): unknown {
  if (error instanceof MillraceError || (error instanceof Error && 'syscall' in error)) return error;
  return new FileRefusedError(
    `The ${what} is cut short or damaged (${messageOf(error)}). Drop it again, whole.`,
  );
}
