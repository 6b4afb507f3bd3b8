import type { z } from 'zod';
import { findColumn } from '../base/columns.ts';
import { type Check, isRowCheck } from './check.ts';
import { digestField, readPayload } from './event-payload.ts';
import { type Field, isDelivered } from './field.ts';
import { formatProblem } from './field-format.ts';
import { reject, rejectUnknown } from './problems.ts';
import { checkRemote, isIncremental, isRemote } from './remote-config.ts';
import { sourceSchema } from './source-schema.ts';
import { type Connector, type RegisteredType, shippedTypes, splitConnector } from './source-types.ts';
import { type Locate, parseDefinition, type YamlFile, yamlSection } from './yaml-file.ts';

type Written = z.output<typeof sourceSchema>;

export type Mode = NonNullable<Written['silver']['mode']>;

/** One version of a source. */
export interface Source
  extends Pick<
    Written,
    'name' | 'renamed_from' | 'version' | 'type' | 'entity' | 'description' | 'location' | 'optional'
  > {
  config: Omit<Written['config'], 'quality_checks'>;
  /** None declared: every column that arrives is kept. */
  fields: Field[];
  checks: Check[];
  /** The silver table's name, if the definition gives one. */
  table: string | undefined;
  mode: Mode;
  key: string[];
  sequenceBy: string | undefined;
  deleteWhen?: string | undefined;
  metadata: NonNullable<Written['metadata']>;
  /** Set where the type is built on `defineSource`. */
  connector?: Connector;
  locate: Locate;
}

/** A file holds one source, or a list of them. */
export function readSources(file: YamlFile, types: readonly RegisteredType[] = shippedTypes): Source[] {
  return Array.isArray(file.data)
    ? file.data.map((item, index) => readSource(yamlSection(file, item, index), types))
    : [readSource(file, types)];
}

function readSource(definition: YamlFile, types: readonly RegisteredType[]): Source {
  const { file, connector } = splitConnector(definition, types);
  const { locate } = file;
  const {
    config: writtenConfig,
    quality_checks,
    silver,
    metadata,
    payload,
    ...written
  } = parseDefinition(sourceSchema, file);
  const { created_at, created_by, updated_at, updated_by, ...rest } = written;
  const { quality_checks: checksInConfig, ...config } = writtenConfig;
  const fields: Field[] = written.fields ?? [];
  checkFields(fields, locate);
  const isEvents = written.type === 'events';
  if (payload && !isEvents) reject(locate('payload'), 'only a source of type events has a payload');
  const inPayload = yamlSection(file, payload, 'payload').locate;
  const members = payload && readPayload(payload, fields, inPayload);
  checkFields(members?.fields ?? [], inPayload);
  if (isEvents && fields.length > 0) fields.push(...(members?.fields ?? []), digestField);
  for (const field of fields)
    if (field.renamed_from && isDelivered(field)) field.aliases = [...field.aliases, ...field.renamed_from];

  const declared = (field: string, ...path: string[]): string => {
    if (fields.length === 0) return field;
    const names = fields.map(({ name }) => name);
    return findColumn(fields, field)?.name ?? rejectUnknown(locate('silver', ...path), 'field', field, names);
  };
  const key = (silver.key ?? []).map((field) => declared(field, 'key'));
  const sequenceBy = silver.sequence_by && declared(silver.sequence_by, 'sequence_by');
  // Each version of a remote table is the whole table.
  const isWhole = isRemote(written) && !isIncremental({ config, sequenceBy, connector });
  if (isEvents && key.length === 0 && (silver.mode ?? 'upsert') === 'upsert') key.push(digestField.name);
  const mode = silver.mode ?? (isWhole ? 'snapshot' : key.length > 0 ? 'upsert' : 'append');
  if (key.length === 0 && (mode === 'upsert' || mode === 'scd2'))
    reject(locate('silver', 'mode'), `${mode} needs silver.key`);
  if (key.length > 0 && mode === 'append') {
    reject(
      locate('silver', 'key'),
      'append keeps every row, so it has no key. Use upsert, or a unique check.',
    );
  }
  if (silver.delete_when && (mode !== 'upsert' || fields.length === 0))
    reject(locate('silver', 'delete_when'), 'delete_when needs the mode upsert, and declared fields');
  if (!config.header && fields.length === 0)
    reject(locate('config', 'header'), 'a file with no header needs fields');
  if (!config.header && config.header_row)
    reject(locate('config', 'header_row'), 'a file with no header has no header_row');
  if (isRemote(written) && !isWhole && findColumn(fields, sequenceBy ?? '')?.expression !== undefined)
    reject(
      locate('silver', 'sequence_by'),
      'new rows are found by a column of the remote table, not an expression',
    );
  if (isRemote(written)) checkRemote({ ...rest, config, fields, mode, sequenceBy, connector, locate });

  return {
    ...rest,
    config,
    fields,
    checks: [
      ...(members ? [members.check] : []),
      ...placed(quality_checks, locate, 'quality_checks'),
      ...placed(checksInConfig, locate, 'config', 'quality_checks'),
    ],
    table: silver.table,
    mode,
    key,
    sequenceBy,
    deleteWhen: silver.delete_when,
    metadata: { created_at, created_by, updated_at, updated_by, ...metadata },
    ...(connector && { connector }),
    locate,
  };
}

function checkFields(fields: Field[], locate: Locate): void {
  fields.forEach((field, index) => {
    if (findColumn(fields, field.name) !== field)
      reject(locate('fields', index), `the field ${field.name} is declared twice`);
    const rival = fields.find(({ column }) => column !== undefined && column === field.column);
    if (rival && rival !== field)
      reject(locate('fields', index, 'column'), `column ${field.column} is already read by ${rival.name}`);
    if (field.case && field.type !== 'string')
      reject(locate('fields', index, 'case'), 'only a string has a case');
    if (!isDelivered(field) && (field.aliases.length > 0 || field.format !== undefined))
      reject(
        locate('fields', index),
        `${field.name} has an expression, so it takes no aliases and no format`,
      );
    const problem = formatProblem(field);
    if (problem) reject(locate('fields', index, 'format'), problem);
  });
}

function placed(written: Written['quality_checks'], locate: Locate, ...path: string[]): Check[] {
  return (written ?? []).map((check, index) => {
    const place = locate(...path, index);
    if (check.on_fail === 'quarantine' && !isRowCheck(check)) {
      reject(
        place,
        `${check.type} judges the whole table, so it can only warn or fail. To keep one row a key, set silver.key.`,
      );
    }
    return { ...check, place, on_fail: check.on_fail ?? (isRowCheck(check) ? 'quarantine' : 'fail') };
  });
}

/** Finds the source that a job or a command names. The version may be left out only where there is one. */
export function findSource(
  sources: readonly Source[],
  wanted: { name: string; version?: string | null },
  locate: Locate,
): Source {
  const versions = sources.filter(({ name }) => name.toLowerCase() === wanted.name.toLowerCase());
  const known = versions.map(({ version }) => version);
  const [only] = versions;
  if (!only)
    rejectUnknown(locate('name'), 'source', wanted.name, [...new Set(sources.map(({ name }) => name))]);
  if (wanted.version) {
    const found = versions.find(({ version }) => version === wanted.version);
    return found ?? rejectUnknown(locate('version'), `version of ${wanted.name}`, wanted.version, known);
  }
  if (versions.length > 1)
    reject(locate('name'), `${wanted.name} has several versions; name one of ${known.join(', ')}`);
  return only;
}

/** Whether each of a source's files is the whole table. */
export function isWholeTable({ mode }: Source): boolean {
  return mode === 'snapshot' || mode === 'scd2';
}
