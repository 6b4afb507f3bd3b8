/** What a project imports as `millrace/transformers`, to define transformers of its own. */
import type { RecordBatch } from 'apache-arrow';
import type { z } from 'zod';
import type { Column, ColumnType } from '../base/columns.ts';

export { z } from 'zod';

interface Described<Params extends z.ZodObject> {
  /** What a job names it by. */
  name: string;
  description?: string;
  /** Checks a job's `params`. An unknown one is always an error. */
  params?: Params;
}

export interface SqlTools {
  /** The SQL name of the rows to transform. */
  input: string;
  columns: readonly Column[];
  /** An input column, quoted. A name that the input lacks fails validation, with a suggestion. */
  column(name: string): string;
  /** Any name, quoted. */
  name(name: string): string;
  /** A string, as a SQL value. */
  text(value: string): string;
}

export interface SqlTransformer<Params extends z.ZodObject = z.ZodObject> extends Described<Params> {
  /** One SELECT over `input`. It may read the project's tables too. */
  sql(params: z.output<Params>, tools: SqlTools): string;
}

/** For each new column, one value for each row of the batch. */
export type BatchValues = Record<
  string,
  Iterable<string | number | bigint | boolean | Date | null | undefined>
>;

export interface BatchTransformer<Params extends z.ZodObject = z.ZodObject> extends Described<Params> {
  /** The columns that `batch` gives, with their types. One that the input has already is replaced. */
  adds:
    | Record<string, ColumnType>
    | ((params: z.output<Params>, tools: SqlTools) => Record<string, ColumnType>);
  /** Called for some rows at a time, in no particular order. */
  batch(rows: RecordBatch, params: z.output<Params>): BatchValues | Promise<BatchValues>;
}

export type CustomTransformer<Params extends z.ZodObject = z.ZodObject> =
  SqlTransformer<Params> | BatchTransformer<Params>;

/** Gives a transformer its types. Export the result from a file in the project's transformers/ folder. */
export function defineTransformer<Params extends z.ZodObject>(
  transformer: CustomTransformer<Params>,
): CustomTransformer<Params> {
  return transformer;
}
