import { z } from 'zod';
import type { Problem } from '../base/errors.ts';
import { oneOrMore } from './check.ts';
import { reject } from './problems.ts';
import { looksLikeFilter, unknownOptions } from './unknown-options.ts';
import type { Locate } from './yaml-file.ts';

const flag = z.union([z.boolean(), z.stringbool()], { error: 'expected true or false' });

const configSchema = z.object({
  mode: z.enum(['overwrite', 'append', 'merge']).nullish().describe('Default: overwrite'),
  key: oneOrMore.optional().describe('For merge'),
  partition_by: oneOrMore.nullish().describe('Columns to partition by: neither doubles nor timestamps'),
  path: z.string().min(1).nullish().describe("A folder, from the project's, or a URL in Blob Storage"),
  options: z
    .looseObject({
      mergeSchema: flag.optional().describe('Whether append and merge may add columns to a Delta table'),
      overwriteSchema: flag.optional().describe("Whether overwrite may change a Delta table's columns"),
    })
    .nullish()
    .describe("Delta's write options. Any other only warns"),
  num_rows: z.number().int().positive().optional().describe('For display. Default: 20'),
  truncate: z.boolean().optional().describe('For display: shortens long cells'),
});

export const sinkSchema = z.strictObject({
  sink_type: z
    .enum([
      'display',
      'delta_table',
      'parquet_files',
      'overwrite_delta',
      'append_delta',
      'overwrite_parquet',
      'append_parquet',
    ])
    .optional()
    .describe('Default: delta_table in a pipeline, display by itself'),
  config: configSchema.loose().nullish().describe('Any other key only warns'),
});

type Config = z.output<typeof configSchema>;

export interface Sink {
  type: 'display' | 'delta' | 'parquet';
  mode: 'overwrite' | 'append' | 'merge';
  key: string[];
  partitionBy: string[];
  path: string | undefined;
  /** Whether the columns of a Delta table that has rows may change, if the job says. */
  changesSchema: boolean | undefined;
  display: { rows: number; truncate: boolean };
}

/** `warnings` are of keys that mean nothing to this sink. Jobs written for other tools have them, so they load. */
export function readSink(
  written: z.output<typeof sinkSchema> | null | undefined,
  defaultType: Sink['type'],
  locate: Locate,
): { sink: Sink; warnings: Problem[] } {
  const config: Config = written?.config ?? {};
  const words = written?.sink_type?.split('_') ?? [];
  const type = (['display', 'delta', 'parquet'] as const).find((type) => words.includes(type)) ?? defaultType;
  const mode =
    (['overwrite', 'append'] as const).find((mode) => words.includes(mode)) ?? config.mode ?? 'overwrite';
  const key = config.key ?? [];
  const place = locate('output_sink', 'config');
  if ((mode === 'merge') !== key.length > 0) reject(place, 'mode: merge and key go together');
  if (type === 'parquet' && mode === 'merge') reject(place, 'only a Delta table can be merged into');
  if (type === 'parquet' && !config.path) reject(place, 'Parquet files need a path');
  if (/[?&]sig=|AccountKey=/i.test(config.path ?? ''))
    reject(
      locate('output_sink', 'config', 'path'),
      'path holds a secret. Leave it out: Millrace signs in as it does to a lake',
    );

  const option = mode === 'overwrite' ? 'overwriteSchema' : 'mergeSchema';
  // In a pipeline the job's table is written whatever the sink, so its keys always count.
  const writes = type !== 'display' || defaultType !== 'display';
  const isUsed: Record<Exclude<keyof Config, 'options'>, boolean> = {
    mode: writes && config.mode === mode,
    key: writes,
    partition_by: writes,
    path: type !== 'display',
    num_rows: type === 'display',
    truncate: type === 'display',
  };
  const unused = [
    ...Object.entries(isUsed).flatMap(([key, used]) =>
      used || (config[key as keyof Config] ?? null) === null ? [] : [{ path: [key], advice: '' }],
    ),
    ...Object.keys(config.options ?? {}).flatMap((key) =>
      type === 'delta' && key === option ? [] : [{ path: ['options', key], advice: filterAdvice(key, mode) }],
    ),
    ...unknownOptions(config, configSchema.shape).map(({ key, advice }) => ({
      path: [key],
      advice: advice || filterAdvice(key, mode),
    })),
  ];
  const warnings = unused.map(({ path, advice }) => ({
    ...locate('output_sink', 'config', ...path),
    message: `${path.join('.')} has no effect on this ${written?.sink_type ?? type} sink${advice}`,
  }));
  const path = (isUsed.path && config.path) || undefined;
  if (path && TABLE_NAME.test(path)) {
    warnings.push({
      ...locate('output_sink', 'config', 'path'),
      message: `${path} looks like a table's name, but Millrace writes to no catalog: it is taken as A LOCAL FOLDER of that name. Give the table's storage URL, or write ./${path} if a folder is meant`,
    });
  }
  const sink = {
    type,
    mode,
    key,
    partitionBy: config.partition_by ?? [],
    path,
    changesSchema: type === 'delta' ? config.options?.[option] : undefined,
    display: { rows: config.num_rows ?? 20, truncate: config.truncate ?? false },
  };
  return { sink, warnings };
}

/** `catalog.schema.table` or `schema.table`, but not a folder with a file's ending. */
const TABLE_NAME = /^(`[^`/]+`|[\w-]+)(\.(`[^`/]+`|[\w-]+)){1,2}(?<!\.(parquet|delta))$/i;

function filterAdvice(key: string, mode: Sink['mode']): string {
  if (!looksLikeFilter(key)) return '';
  return `. It DOES NOT FILTER: every row is written${mode === 'overwrite' ? ', and all that was there is replaced' : ''}`;
}
