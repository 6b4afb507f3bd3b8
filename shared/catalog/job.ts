import { z } from 'zod';
import type { Place, Problem } from '../base/errors.ts';
import { type Check, checkSchema, oneOrMore } from './check.ts';
import { scalarText } from './field.ts';
import { type JobColumn, jobColumnSchema, readJobColumns } from './job-columns.ts';
import { reject } from './problems.ts';
import { renamedFromSchema } from './renamed-from.ts';
import type { SeedInput } from './seed.ts';
import { readSink, type Sink, sinkSchema } from './sink.ts';
import { looksLikeFilter, unknownOptions } from './unknown-options.ts';
import { type Locate, parseDefinition, type YamlFile } from './yaml-file.ts';

const loadParamsSchema = z.object({
  columns: z
    .array(z.string())
    .min(1)
    .optional()
    .describe('Only these. Default: all but _file, _line and _delivery'),
  filter: z.string().optional().describe('A SQL condition'),
  version: z.number().int().nonnegative().optional().describe("A version of the source's Delta table"),
});

const inputSourceSchema = z.strictObject({
  name: z.string().describe("The source's name"),
  version: scalarText.nullish().describe('May be left out where there is only one'),
  load_params: loadParamsSchema.loose().nullish().describe('What is read of it. Any other key only warns'),
});

export const jobSchema = z.strictObject({
  job_name: scalarText.nullish().describe('For the catalog'),
  renamed_from: renamedFromSchema(
    z.string().regex(/^([a-z]+\.)?[A-Za-z0-9][\w-]*$/),
    'Its earlier name, or layer.name. Its accumulated rows, shares and access rules follow',
  ),
  description: z.string().nullish().describe("The table's comment"),
  tags: z.record(z.string(), scalarText).default({}).describe('Stored with a feature table'),
  input_source: inputSourceSchema.optional().describe('A source as the input, in place of SQL'),
  sql: z.string().optional().describe('Default: the .sql file of the same name'),
  columns: z
    .array(jobColumnSchema)
    .nullish()
    .describe('What is known about some or all columns of the result'),
  feature_transformers: z
    .array(
      z.strictObject({
        name: z.string().describe("The transformer's name"),
        params: z.record(z.string(), z.unknown()).nullish().describe("The transformer's parameters"),
      }),
    )
    .nullish()
    .describe('A chain of transformers, each applied to the result of the last'),
  quality_checks: z.array(checkSchema).nullish(),
  incremental: z
    .record(z.string(), oneOrMore)
    .default({})
    .describe('For each input table, SQL that gives the partition which one of its rows affects'),
  output_sink: sinkSchema.nullish().describe('How and where the result is written'),
});

/** SQL that a user wrote, and the position of its first line. */
export interface SqlText extends Place {
  sql: string;
}

export type JobInput =
  SeedInput | ({ kind: 'sql' } & SqlText) | ({ kind: 'source' } & z.output<typeof inputSourceSchema>);

export interface Job {
  name: string | undefined;
  renamedFrom?: string[];
  description: string | undefined;
  tags: Record<string, string>;
  input: JobInput;
  columns: JobColumn[];
  transformers: { name: string; params: Record<string, unknown> }[];
  checks: Check[];
  incremental: Record<string, string[]>;
  sink: Sink;
  /** What is written in it, and does not do what it may seem to. */
  warnings: Problem[];
  locate: Locate;
}

/** A job is a YAML file, a SQL file, or both. `defaultSink` is the sink of one that names none. */
export function readJob(files: { yaml: YamlFile; sql?: SqlText }, defaultSink: Sink['type']): Job {
  const { locate } = files.yaml;
  const written = parseDefinition(jobSchema, files.yaml);
  const inputs: JobInput[] = [];
  if (written.input_source) inputs.push({ kind: 'source', ...written.input_source });
  if (files.sql) inputs.push({ kind: 'sql', ...files.sql });
  if (written.sql) {
    const { file, line } = locate('sql');
    // A block of text begins on the line after its key.
    inputs.push({ kind: 'sql', sql: written.sql, file, line: written.sql.includes('\n') ? line + 1 : line });
  }
  const [input] = inputs;
  if (!input || inputs.length > 1)
    reject(locate(), 'a job needs exactly one input: input_source, sql, or a .sql file of the same name');

  const { sink, warnings } = readSink(written.output_sink, defaultSink, locate);
  for (const [table, expressions] of Object.entries(written.incremental)) {
    if (sink.mode !== 'overwrite' || expressions.length !== sink.partitionBy.length) {
      reject(
        locate('incremental', table),
        'incremental needs the mode overwrite, and one expression for each column of output_sink.config.partition_by',
      );
    }
  }
  return {
    name: written.job_name ?? undefined,
    renamedFrom: written.renamed_from,
    description: written.description ?? undefined,
    tags: written.tags,
    input,
    columns: readJobColumns(written.columns ?? [], locate),
    transformers: (written.feature_transformers ?? []).map(({ name, params }) => ({
      name,
      params: params ?? {},
    })),
    checks: (written.quality_checks ?? []).map((check, index) => {
      const place = locate('quality_checks', index);
      if (check.on_fail === 'quarantine' || check.type === 'quarantine_rate')
        reject(place, "only a source's rows can be quarantined; a job's checks warn or fail");
      return { ...check, place, on_fail: check.on_fail ?? 'fail' };
    }),
    incremental: Object.fromEntries(
      Object.entries(written.incremental).map(([table, sql]) => [table.toLowerCase(), sql]),
    ),
    sink,
    warnings: [...unusedLoadParams(written.input_source?.load_params, locate), ...warnings],
    locate,
  };
}

/** Other tools hand these keys to their reader. Jobs written for them load, with a warning. */
function unusedLoadParams(params: object | null | undefined, locate: Locate): Problem[] {
  return unknownOptions(params, loadParamsSchema.shape).map(({ key, advice }) => ({
    ...locate('input_source', 'load_params', key),
    message:
      looksLikeFilter(key) || advice.includes('"filter"')
        ? `load_params.${key} DOES NOT FILTER: every row of the latest version is read. Write a SQL condition in load_params.filter, or set load_params.version`
        : `load_params.${key} has no effect${advice}`,
  }));
}
