import { z } from 'zod';
import { WorkError } from '../../base/errors.ts';
import { name, text } from '../../base/quote.ts';
import type { Metadata } from '../../delta/actions.ts';

export interface ForeignField {
  name: string;
  type: ForeignType;
  metadata?: Record<string, unknown> | null | undefined;
}

type ForeignType =
  | string
  | { type: 'struct'; fields: ForeignField[] }
  | { type: 'array'; elementType: ForeignType }
  | { type: 'map'; keyType: ForeignType; valueType: ForeignType };

/** Gives the name that a field has in data files. */
export type Naming = (field: ForeignField) => string;

const foreignType: z.ZodType<ForeignType> = z.lazy(() =>
  z.union([
    z.string(),
    struct,
    z.object({ type: z.literal('array'), elementType: foreignType }),
    z.object({ type: z.literal('map'), keyType: foreignType, valueType: foreignType }),
    z.object({ type: z.literal('udt'), sqlType: foreignType }).transform(({ sqlType }) => sqlType),
  ]),
);

const struct = z.object({
  type: z.literal('struct'),
  fields: z.array(
    z.object({ name: z.string(), type: foreignType, metadata: z.record(z.string(), z.unknown()).nullish() }),
  ),
});

const plainTypes = new Map(
  Object.entries({
    string: 'VARCHAR',
    byte: 'TINYINT',
    short: 'SMALLINT',
    integer: 'INTEGER',
    long: 'BIGINT',
    float: 'FLOAT',
    double: 'DOUBLE',
    boolean: 'BOOLEAN',
    binary: 'BLOB',
    date: 'DATE',
    timestamp: 'TIMESTAMPTZ',
    timestamp_ntz: 'TIMESTAMP',
    void: 'VARCHAR',
  }),
);

export function foreignFields({ schemaString }: Metadata, table: string): ForeignField[] {
  if (schemaString === '') throw new WorkError(`${table} has no schema yet: nothing has been written to it.`);
  let fields: ForeignField[];
  try {
    fields = struct.parse(JSON.parse(schemaString)).fields;
  } catch {
    throw new WorkError(`The schema in the log of ${table} is damaged.`);
  }
  for (const field of fields) {
    const unknown = leafTypes(field.type).find((type) => !plainType(type));
    if (unknown === undefined) continue;
    throw new WorkError(
      `Cannot read ${table}: its column "${field.name}" has the type ${unknown}, which Millrace does not support.`,
    );
  }
  return fields;
}

function leafTypes(type: ForeignType): string[] {
  if (typeof type === 'string') return [type];
  if (type.type === 'struct') return type.fields.flatMap((field) => leafTypes(field.type));
  return (type.type === 'array' ? [type.elementType] : [type.keyType, type.valueType]).flatMap(leafTypes);
}

function plainType(type: string): string | undefined {
  return /^decimal\(\d+, ?\d+\)$/.test(type) ? type.toUpperCase() : plainTypes.get(type);
}

/** The type as DuckDB spells it. */
export function duckDbType(type: ForeignType, naming: Naming = (field) => field.name): string {
  const spell = (inner: ForeignType): string => duckDbType(inner, naming);
  if (typeof type === 'string') return String(plainType(type));
  if (type.type === 'array') return `${spell(type.elementType)}[]`;
  if (type.type === 'map') return `MAP(${spell(type.keyType)}, ${spell(type.valueType)})`;
  return `STRUCT(${type.fields.map((field) => `${name(naming(field))} ${spell(field.type)}`).join(', ')})`;
}

/** A stored value with the table's own names inside it. A cast would match members by name, and lose them. */
export function withOwnNames(value: string, type: ForeignType, naming: Naming, depth = 0): string {
  if (typeof type === 'string' || duckDbType(type, naming) === duckDbType(type)) return value;
  const rename = (inner: string, of: ForeignType): string => withOwnNames(inner, of, naming, depth + 1);
  const item = `item${depth}`;
  if (type.type === 'array')
    return `list_transform(${value}, lambda ${item}: ${rename(item, type.elementType)})`;
  if (type.type === 'map') {
    const entry = `{key: ${rename(`${item}['key']`, type.keyType)}, value: ${rename(`${item}['value']`, type.valueType)}}`;
    return `map_from_entries(list_transform(map_entries(${value}), lambda ${item}: ${entry}))`;
  }
  const members = type.fields.map(
    (field) => `${name(field.name)} := ${rename(`${value}[${text(naming(field))}]`, field.type)}`,
  );
  return `CASE WHEN ${value} IS NOT NULL THEN struct_pack(${members.join(', ')}) END`;
}
