import type { Clock } from '../../base/clock.ts';
import type { Environment } from '../../base/settings.ts';
import type { Source } from '../../catalog/source.ts';
import type { CopyOptions } from '../foreign-delta/copy-table.ts';
import type { Watermark } from './watermark.ts';

/** What each kind of remote source works with. */
export interface RemoteContext extends CopyOptions {
  source: Source;
  /** What a relative path is relative to. */
  projectDir: string;
  env: Environment;
  clock: Clock;
  /** Waits, before a request is made again. */
  pause(milliseconds: number): Promise<void>;
  since?: Watermark | undefined;
  cursor?: string | undefined;
}

export interface RemoteRows {
  /** A file in DuckDB's scratch folder, with the other system's names and types. The caller may delete it. */
  file: string;
  isParquet: boolean;
  /** The table and its version, for people. */
  name: string;
  /** The same for as long as the rows are. */
  identity: string;
  /** What the next poll is to be given, once these rows are committed. */
  cursor?: string | undefined;
}

export interface RemoteVersion {
  /** The other system's own number for it. */
  number: number;
  /** Differs wherever the rows may, as between two tables that have reached the same number. */
  identity: string;
}

/** A table in another system, as it was just found. */
export interface RemoteTable {
  /** For messages and the ledger. Holds no secret. */
  name: string;
  /** A query or a view has none. */
  version: RemoteVersion | undefined;
  /** Writes the rows as Parquet, and gives their version, which is a later one if the table has moved on. */
  copyTo(file: string): Promise<RemoteVersion | undefined>;
}
