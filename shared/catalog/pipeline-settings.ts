import { z } from 'zod';
import { engineNames } from '../engine/engine.ts';
import { rowAccessSchema, sharesSchema } from './access.ts';
import { cron } from './cron.ts';
import { timeZone } from './file-config.ts';
import { varsSchema } from './macros/vars.ts';
import { operationsKeys } from './operations-settings.ts';
import { semanticModelSchema } from './semantic-model.ts';

/** The keys of pipeline.yaml. */
export const pipelineSettingsSchema = z.strictObject({
  description: z.string().nullish().describe('For the catalog'),
  ...operationsKeys,
  schedule: cron
    .optional()
    .describe(
      "Five cron fields, in the pipeline's time zone: when a new as-of date takes effect. Dropped files never wait for it",
    ),
  timezone: timeZone.default('UTC').describe('Of the schedule and the as-of date'),
  vars: varsSchema,
  row_access: rowAccessSchema,
  shares: sharesSchema,
  semantic_model: semanticModelSchema,
  engine: z
    .union(
      [
        z.enum(engineNames),
        z.strictObject({
          spark_above_mb: z
            .number()
            .nonnegative()
            .describe('Spark builds each table whose inputs are larger than this'),
        }),
      ],
      {
        error: 'expected duckdb, spark or { spark_above_mb: NUMBER }',
      },
    )
    .default('duckdb')
    .describe(
      'What runs the steps after ingest. spark_above_mb: Spark for each table whose inputs are larger',
    ),
});

export type PipelineSettings = z.output<typeof pipelineSettingsSchema>;
