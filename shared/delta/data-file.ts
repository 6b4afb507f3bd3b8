import { randomUUID } from 'node:crypto';
import type { Cell } from '../base/columns.ts';

/** True bounds of a column in one file. A bound that is not known is left out. */
export interface ColumnStats {
  min?: string;
  max?: string;
  nulls?: number;
}

/** A Parquet file of a table. Millrace's own files hold their partition columns too. */
export interface DataFile {
  /** Relative to the table's folder, as it is stored: not URI-encoded. */
  path: string;
  size: number;
  rows: number;
  partitionValues: Record<string, Cell>;
  stats: Record<string, ColumnStats>;
  /** Stands for its rows, in any order: see `lake/row-digest.ts`. */
  digest?: string;
  /** For a file that compaction wrote: stands for the files that it replaced. See `lake/contents-stamp.ts`. */
  replaces?: string;
}

/** The fields that the log keeps among a file's tags, each as `millrace.<field>`. */
export const taggedFields = ['digest', 'replaces'] as const;

/** A path for a new file. Readers take partition values from the log, so a long one may be cut here. */
export function newDataFilePath(partitionValues: Record<string, Cell> = {}): string {
  const escaped = (value: string): string =>
    encodeURIComponent(value).replace(/[*]/g, '%2A').slice(0, 100).replace(/%.?$/, '').replace(/\.$/, '%2E');
  const folders = Object.entries(partitionValues).map(
    ([column, value]) =>
      `${escaped(column)}=${value === null ? '__HIVE_DEFAULT_PARTITION__' : escaped(value)}/`,
  );
  return `${folders.join('')}part-${randomUUID()}.parquet`;
}
