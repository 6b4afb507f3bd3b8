import type { z } from 'zod';
import { jsonSchemas } from '../../shared/authoring/json-schemas.ts';
import { code, escaped, table } from './markdown.ts';

type Schema = z.core.JSONSchema.BaseSchema;

/** Each kind of file's section. */
const titles: Record<string, string> = {
  pipeline: 'pipeline.yaml',
  source: 'Sources',
  entity: 'Entities',
  job: 'Jobs and views',
  test: 'Unit tests',
  seed: 'Seeds',
};

/** Lists that several kinds of file have. They are described once, in a section of their own. */
const CHECKS = 'quality_checks';

const isSchema = (value: unknown): value is Schema => typeof value === 'object' && value !== null;

/** The schemas that a value may meet, with unions flattened. */
function alternatives(schema: Schema): Schema[] {
  const inner = (schema.anyOf ?? schema.oneOf)?.filter(isSchema);
  return inner ? inner.flatMap(alternatives) : [schema];
}

function valuesOf(schemas: Schema[]): string {
  const words: Record<string, string> = { string: 'text', object: 'map', array: 'list', integer: 'number' };
  const values = schemas.flatMap(alternatives).flatMap((schema) => {
    const literals = schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
    return literals?.map((literal) => code(String(literal))) ?? [schema.type ?? 'any'].flat();
  });
  return [...new Set(values.filter((value) => value !== 'null').map((value) => words[value] ?? value))].join(
    ', ',
  );
}

function keyRow(path: string, schemas: Schema[], isRequired: boolean): string[] {
  const standard = schemas.find(
    (schema) => !/^(\{\}|\[\]|"")?$/.test(JSON.stringify(schema.default) ?? ''),
  )?.default;
  const described = schemas.flatMap((schema) => [schema, ...alternatives(schema)]);
  const description = described.find((schema) => schema.description)?.description ?? '';
  const fallback =
    standard === undefined ? '' : code(isSchema(standard) ? JSON.stringify(standard) : String(standard));
  return [code(path), valuesOf(schemas), isRequired ? 'required' : fallback, escaped(description)];
}

/** A row for each key of these alternatives, and for the keys below it. */
function keyRows(schemas: Schema[], prefix = ''): string[][] {
  const all = schemas.flatMap(alternatives);
  const maps = all.filter((schema) => schema.properties);
  const below = (name: string): string => (prefix ? `${prefix}.${name}` : name);
  const own = [...new Set(maps.flatMap(({ properties }) => Object.keys(properties ?? {})))].flatMap((key) => {
    const values = maps.map(({ properties }) => properties?.[key]).filter(isSchema);
    if (key === CHECKS) return [[code(below(key)), 'list', '', '[Checks](#checks)']];
    const isRequired = maps.every(({ required }) => required?.includes(key));
    return [keyRow(below(key), values, isRequired), ...keyRows(values, below(key))];
  });
  const items = all.map((schema) => schema.items).filter(isSchema);
  const named = all.map((schema) => schema.additionalProperties).filter(isSchema);
  return [
    ...own,
    // At the top, a list only repeats the definition.
    ...(prefix && items.length > 0 ? keyRows(items, `${prefix}[]`) : []),
    ...(named.length > 0 ? keyRows(named, below('<name>')) : []),
  ];
}

const keyTable = (rows: string[][]): string => table(['Key', 'Value', 'Default', 'Meaning'], rows);

/** The keys that every check has, and then those of each type. */
function checkSections(job: Schema): string[] {
  const lists = alternatives(job.properties?.[CHECKS] as Schema);
  const types = lists
    .map(({ items }) => items)
    .filter(isSchema)
    .flatMap(alternatives);
  const isCommon = ([key]: string[]): boolean =>
    types.every((type) => keyRows([type]).some((row) => row[0] === key));
  const own = types.flatMap((type) => {
    const name = valuesOf([type.properties?.type as Schema]);
    return keyRows([type])
      .filter((row) => !isCommon(row))
      .map((row) => [name, ...row]);
  });
  return [
    '## Checks',
    keyTable(keyRows(types).filter(isCommon)),
    table(['Type', 'Key', 'Value', 'Default', 'Meaning'], own),
  ];
}

export function yamlReference(): string {
  const kinds = jsonSchemas([]);
  const sections = kinds.flatMap(({ name, files, schema }) => [
    `## ${titles[name] ?? name}`,
    `In ${files.map((file) => code(file.replace(/^\//, ''))).join(' or ')}.`,
    keyTable(keyRows([schema])),
    ...(name === 'job' ? checkSections(schema) : []),
  ]);
  return sections.join('\n\n');
}
