import { z } from 'zod';
import { checkSchema, oneOrMore } from './check.ts';
import { payloadSchema } from './event-payload.ts';
import { fieldSchema, scalarText } from './field.ts';
import { fileConfigSchema } from './file-config.ts';
import { remoteConfigShape } from './remote-config.ts';
import { renamedFromSchema } from './renamed-from.ts';
import { plainName } from './table-name.ts';

const authorship = {
  created_at: scalarText.nullish().describe('For the catalog'),
  created_by: scalarText.nullish().describe('For the catalog'),
  updated_at: scalarText.nullish().describe('For the catalog'),
  updated_by: scalarText.nullish().describe('For the catalog'),
};

const checks = z.array(checkSchema).nullish();

/** The types that Millrace reads directly. Any other is built on `defineSource`. */
export const nativeTypes = ['file', 'events', 'delta', 'delta_share', 'databricks'];

const { connection, incremental, lookback, schedule } = remoteConfigShape;

/** The keys of `config` that a source of any other type has, beside that type's own. */
export const commonConfig = fileConfigSchema.extend({
  connection,
  incremental,
  lookback,
  schedule,
  quality_checks: checks,
});

/** A source as it is written, less the keys of its type's own. */
export const sourceSchema = z.strictObject({
  name: plainName.describe('Names landing/<name>/, bronze.<name> and quarantine.<name>'),
  renamed_from: renamedFromSchema(
    plainName,
    'Its earlier name, whose deliveries and landing folder it takes over. false: it is a new source',
  ),
  version: scalarText.describe('Any text. Versions of a source share its files'),
  type: z.string(),
  entity: z.string().nullish().describe('The entity that its rows describe'),
  description: z.string().nullish().describe('For the catalog'),
  location: z
    .string()
    .nullish()
    .describe("A remote table's folder, URL or name; for a standalone job, a file"),
  optional: z
    .boolean()
    .default(false)
    .describe('Jobs and publish wait until every other source has delivered once'),
  config: z
    .preprocess(
      (config) => config ?? {},
      fileConfigSchema.extend({ ...remoteConfigShape, quality_checks: checks }),
    )
    .prefault({})
    .describe('How files are read, or another system is reached'),
  fields: z
    .array(fieldSchema)
    .nullish()
    .describe("Silver's columns. With none, every column that arrives is kept"),
  payload: payloadSchema.optional().describe('For events: the fields of each type of payload'),
  quality_checks: checks,
  silver: z
    .strictObject({
      table: plainName.optional().describe("Default: the source's name"),
      mode: z
        .enum(['append', 'upsert', 'snapshot', 'scd2'])
        .optional()
        .describe('Default: upsert with a key, else append'),
      key: oneOrMore.optional().describe('The fields that identify a row. They are always required'),
      sequence_by: z
        .string()
        .optional()
        .describe('The greatest wins; then the later file; then the later line'),
      delete_when: z
        .string()
        .min(1)
        .optional()
        .describe('For upsert: a SQL condition. A winning row that meets it deletes its key'),
    })
    .default({})
    .describe('How rows are worked into the silver table'),
  metadata: z
    .strictObject({ ...authorship, tags: z.array(scalarText).nullish().describe('For the catalog') })
    .nullish()
    .describe('For the catalog'),
  ...authorship,
});
