/** What a project imports as `millrace/sources`, to define source types of its own. */
import type { z } from 'zod';
import type { ColumnType } from '../base/columns.ts';
import { StorageError } from '../base/errors.ts';

export { z } from 'zod';

/** A field of the source, as its definition declares it. */
export interface SourceField {
  name: string;
  type: ColumnType;
  aliases: string[];
}

/** What one poll asks for. */
export interface ReadRequest<Config> {
  /** The source's `config`, checked against the type's schema. */
  config: Config;
  /** The value of the setting that `config.connection` names. Millrace removes it from errors. */
  secret: string | undefined;
  /** With `config.incremental`: what `read` returned for the last poll that was committed. */
  cursor: string | undefined;
  /** With `config.incremental`: the field that `silver.sequence_by` names. */
  sequenceBy: SourceField | undefined;
  /** The greatest `sequence_by` in silver, less the look-back: a whole number, or an instant in ISO 8601. */
  since: string | undefined;
  /** Waits, as between two attempts. */
  sleep(milliseconds: number): Promise<void>;
}

/** A part of a bulk export: CSV with commas and no header, in which only an unquoted empty cell is null. */
export interface CsvExport {
  /** `decimal` takes its scale from the values. A column with a value that does not fit its type stays text. */
  columns: { name: string; type: ColumnType | 'decimal' }[];
  csv: Uint8Array;
}

/** Records, a part of an export, or some bytes of a file in any format. One read yields one kind. */
export type Batch = readonly object[] | CsvExport | Uint8Array;

export interface SourceType<Config extends z.ZodObject = z.ZodObject> {
  /** What a source's `type` names it by. */
  name: string;
  description?: string;
  /** The type's own keys of `config`. */
  config?: Config;
  /** Yields the rows, and may return a cursor. Nothing is committed unless it ends without an error. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a generator with no `return` has this type.
  read(request: ReadRequest<z.output<Config>>): AsyncGenerator<Batch, string | undefined | void>;
}

/** Gives a source type its types. Export the result from a file in the project's sources/ folder. */
export function defineSource<Config extends z.ZodObject>(type: SourceType<Config>): SourceType<Config> {
  return type;
}

/** Thrown by `read` when the other system may answer later. The poll stays due, and the timer tries again. */
export class TransientError extends StorageError {}
