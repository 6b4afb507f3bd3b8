import { z } from 'zod';
import type { SourceType } from './define-source.ts';
import { httpConfig } from './http-config.ts';
import { postgresConfig } from './postgres-config.ts';
import { reject, rejectUnknown } from './problems.ts';
import { commonConfig, nativeTypes } from './source-schema.ts';
import { parseDefinition, type YamlFile, yamlSection } from './yaml-file.ts';

/** A source type that is built on `defineSource`. */
export interface RegisteredType {
  name: string;
  config: z.ZodObject;
  /** A project's own type. The code of a shipped one is in intake/source-types/, and is loaded at first use. */
  own?: { type: SourceType; revision: string };
}

/** How a source of such a type is read. */
export interface Connector extends Pick<RegisteredType, 'own'> {
  /** The type's own keys of `config`. */
  options: Record<string, unknown>;
}

export const shippedTypes: RegisteredType[] = [
  { name: 'postgres', config: postgresConfig },
  { name: 'http', config: httpConfig },
];

const typed = z.looseObject({ type: z.string(), config: z.record(z.string(), z.unknown()).nullish() });

/** Takes a type's own keys out of a source's `config`, so that the rest can be read like any source's. */
export function splitConnector(
  file: YamlFile,
  types: readonly RegisteredType[],
): { file: YamlFile; connector?: Connector } {
  const written = typed.safeParse(file.data).data;
  if (!written || nativeTypes.includes(written.type)) return { file };
  const type =
    types.find(({ name }) => name === written.type) ??
    rejectUnknown(file.locate('type'), 'source type', written.type, [
      ...nativeTypes,
      ...types.map(({ name }) => name),
    ]);
  const config = written.config ?? {};
  const inConfig = (data: unknown): YamlFile => yamlSection(file, data, 'config');
  // Checked together first, so that a misspelt key is compared with the keys of both.
  parseDefinition(commonConfig.extend(type.config.shape), inConfig(config));
  const [own, common] = [true, false].map((isOwn) =>
    Object.fromEntries(
      Object.entries(config).filter(([key]) => Object.hasOwn(type.config.shape, key) === isOwn),
    ),
  );
  if (written.location)
    reject(
      file.locate('location'),
      `a source of the type ${type.name} has no location; its config says what to read`,
    );
  if (type.name === 'postgres' && !config.connection)
    reject(
      file.locate('config'),
      'a postgres source needs config.connection: the setting that holds its URL',
    );
  return {
    file: { ...file, data: { ...written, config: common } },
    connector: { options: parseDefinition(type.config, inConfig(own)), own: type.own },
  };
}
