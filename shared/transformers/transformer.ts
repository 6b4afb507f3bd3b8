import type { z } from 'zod';
import { type Column, findColumn } from '../base/columns.ts';
import { WorkError } from '../base/errors.ts';
import { suggest } from '../base/suggest.ts';
import type { FeatureTable } from '../catalog/feature-table.ts';
import type { Engine, Query, Relation } from '../engine/engine.ts';

/**
 * What a transformer works with. It is applied twice: to tables with no rows when the project is
 * validated, which finds its columns and what it reads, and to the real ones in a run.
 */
export interface TransformerContext {
  /** The SQL name of the rows to transform. */
  input: string;
  columns: Column[];
  /** The input column that a parameter names. A wrong name is reported at that parameter. */
  column(wanted: string, param: string): Column;
  /** Another table of the project, which the job then depends on. */
  table(wanted: string, param: string): Promise<{ sql: string; columns: Column[] }>;
  featureTable(table: string): FeatureTable | undefined;
  /** Makes a SELECT over `input` a whole query, for a transformer that must look at the rows. */
  query(sql: string): Promise<Query>;
  engine: Engine;
  /** Gives a SQL name to rows that the transformer has stored. `kept` tells lineage which of the input's columns they hold unchanged. */
  use(relation: Relation, kept?: string[]): string;
  /** The job's own table before this run, if it has one. Reading it makes nothing stale. */
  previous: Relation | undefined;
  /** The version of each table that the job reads. */
  inputVersions: Record<string, number | null>;
  warn(message: string): void;
  /** Says that rows were left out because their columns did not fit. It is audited, and may fail the job. */
  mismatch(message: string): void;
}

export interface Transformer<Params extends z.ZodType = z.ZodType> {
  name: string;
  description: string;
  params: Params;
  /** Changes when the code does, where the SQL that it returns would not show that. */
  revision?: string;
  /** Its SQL depends on rows that it has looked at, so lineage cannot be read from it. */
  isOpaque?: boolean;
  /** Gives one portable SELECT, which becomes the next link of the job's query. */
  apply(params: z.output<Params>, context: TransformerContext): string | Promise<string>;
}

/** A parameter has the right shape but makes no sense for this input. `param` may be a path: `rules.0.min`. */
export class ParamError extends WorkError {
  constructor(
    readonly param: string,
    message: string,
  ) {
    super(message);
  }
}

/** Looks up the columns that parameters name, in the input or in another table. */
export function columnFinder(columns: Column[], table?: string): TransformerContext['column'] {
  return (wanted, param) => {
    const found = findColumn(columns, wanted);
    if (found) return found;
    const known = columns.map(({ name }) => name);
    throw new ParamError(
      param,
      `unknown column "${wanted}"${table ? ` in ${table}` : ''}. ${suggest(wanted, known)}`,
    );
  };
}
