import { z } from 'zod';
import { findColumn, isNumeric } from '../base/columns.ts';
import { cron } from './cron.ts';
import type { Field } from './field.ts';
import { reject } from './problems.ts';
import type { Locate } from './yaml-file.ts';

const unitMs = { minute: 60_000, hour: 3_600_000, day: 86_400_000 };
const duration = /^(\d{1,6}) (minute|hour|day)s?$/;
const notLookback = 'expected a time such as "6 hours", or a whole number';

/** The keys of `config` that say how a table in another system is reached. */
export const remoteConfigShape = {
  catalog: z.string().nullish().describe("databricks: the table's catalog"),
  schema: z.string().nullish().describe("databricks: the table's schema"),
  table: z.string().nullish().describe("The table's name in the other system"),
  query: z.string().nullish().describe('databricks, postgres: one SELECT, in place of table'),
  parameters: z
    .record(z.string().regex(/^[A-Za-z_]\w*$/), z.union([z.string(), z.number(), z.boolean(), z.null()]))
    .nullish()
    .describe('Values for the :name markers of a query'),
  version: z.int().nonnegative().nullish().describe("The table's version to read. Default: its latest"),
  profile: z.string().nullish().describe("A share's profile file, relative to the project"),
  connection: z
    .string()
    .regex(/^[A-Za-z_]\w{0,63}$/, 'expected the name of an environment variable, not the secret itself')
    .nullish()
    .describe(
      "The environment variable that holds the secret: a share's profile, a storage account's key, a database's URL or a header's value",
    ),
  incremental: z
    .boolean()
    .default(false)
    .describe('Fetch only the rows from the greatest silver.sequence_by on'),
  lookback: z
    .union([z.int().nonnegative(), z.string().regex(duration, notLookback)], notLookback)
    .nullish()
    .describe('How far before that an incremental read starts. Default: 1 day, or 0 for a number'),
  schedule: cron.nullish().describe("When the timer polls, in the pipeline's time zone"),
  format: z
    .string()
    .nullish()
    .describe('sql: location is a query. Any other format is recognised from the data'),
};

/** As much of a source as says how it is reached. */
interface Reached {
  type: string;
  location?: string | null | undefined;
  config: z.output<z.ZodObject<typeof remoteConfigShape>>;
  fields: Field[];
  mode: string;
  sequenceBy: string | undefined;
  connector?: { own?: unknown };
  locate: Locate;
}

export function isRemote({ type }: Pick<Reached, 'type'>): boolean {
  return type !== 'file' && type !== 'events';
}

/** With nothing to tell new rows by, `incremental` has no effect. A project's own type may have a cursor. */
export function isIncremental({
  config,
  sequenceBy,
  connector,
}: Pick<Reached, 'config' | 'sequenceBy' | 'connector'>): boolean {
  return config.incremental && (sequenceBy !== undefined || connector?.own !== undefined);
}

/** The parts of the table's name. Backticks keep a dot inside a part. */
export function tableParts({
  config: { catalog, schema, table },
  location,
}: Pick<Reached, 'config' | 'location'>): string[] {
  const written = (table ?? location ?? '').match(/`(?:[^`]|``)+`|[^.]+/g) ?? [];
  const parts = written.map((part) =>
    part.replace(/^`(.+)`$/s, (_all, inner: string) => inner.replaceAll('``', '`')),
  );
  return [...(table ? [catalog, schema] : []).flatMap((part) => part || []), ...parts];
}

/** The look-back: in milliseconds for a time, and as it is for a number. */
export function lookbackOf({ config: { lookback } }: Pick<Reached, 'config'>, field: Field): number {
  if (isNumeric(field.type)) return Number(lookback ?? 0);
  const [, count, unit] = duration.exec(String(lookback ?? '1 day')) ?? [];
  return Number(count ?? 0) * unitMs[(unit ?? 'day') as keyof typeof unitMs];
}

export function checkRemote(source: Reached): void {
  const { type, location, config, locate } = source;
  const isQuery = type === 'databricks' && config.format === 'sql';
  if (!isQuery && /[?&]sig=|AccountKey=|SharedAccessSignature=|^\w+:\/\/[^/@]*:[^/@]*@/i.test(location ?? ''))
    reject(
      locate('location'),
      'location holds a secret. Put that in an environment variable, and name it in config.connection',
    );
  if (type === 'delta' && !location)
    reject(locate('type'), "a delta source needs location: the table's folder or URL");
  if (type === 'delta_share' && tableParts(source).length !== 3)
    reject(
      locate('config', 'table'),
      'a delta_share source needs config.table, written as share.schema.table',
    );
  if (type === 'delta_share' && Boolean(config.profile) === Boolean(config.connection))
    reject(
      locate('config'),
      'a delta_share source needs either config.profile, a file, or config.connection, a variable',
    );
  if (config.profile?.includes('{'))
    reject(locate('config', 'profile'), "profile is a file's path, not its contents");
  if (isIncremental(source)) checkIncremental(source);
}

function checkIncremental({ config: { lookback }, fields, mode, sequenceBy, locate }: Reached): void {
  if (mode !== 'upsert')
    reject(
      locate('config', 'incremental'),
      'an incremental source is upserted, so it needs silver.key and no other silver.mode',
    );
  if (sequenceBy === undefined) return;
  const { type = 'string' } = findColumn(fields, sequenceBy) ?? {};
  if (type === 'string' || type === 'boolean')
    reject(
      locate('silver', 'sequence_by'),
      `an incremental source must declare ${sequenceBy} as a number, a date or a timestamp`,
    );
  if (lookback && isNumeric(type) !== (typeof lookback === 'number'))
    reject(
      locate('config', 'lookback'),
      `${sequenceBy} is a ${type}, so lookback is ${isNumeric(type) ? 'a whole number' : 'a time such as "6 hours"'}`,
    );
}
