import { z } from 'zod';
import { findColumn } from '../base/columns.ts';
import type { Check } from './check.ts';
import { type Field, fieldSchema } from './field.ts';
import { reject, rejectUnknown } from './problems.ts';
import type { Locate } from './yaml-file.ts';

/** A hash of a whole event. Unless its source names another key, this is it, so equal events count once. */
export const digestField: Field = { name: '_digest', type: 'string', required: false, aliases: [] };

const fieldNames = z.array(z.string()).default([]);

export const payloadSchema = z.strictObject({
  field: z.string().describe('The field that holds the payload, a JSON object'),
  type_field: z.string().describe('The field that says which type an event is'),
  fields: z
    .array(
      fieldSchema.omit({ required: true }).extend({
        nested: z.boolean().default(false).describe('Holds an array or object, kept as its JSON text'),
      }),
    )
    .describe('The fields of all types of payload, each once'),
  types: z
    .record(
      z.string(),
      z.strictObject({
        required: fieldNames.describe('The fields that this type must have'),
        optional: fieldNames.describe('The fields that it may have'),
      }),
    )
    .refine((types) => Object.keys(types).length > 0, 'needs at least one type')
    .describe('The fields of each type. An event of any other type is quarantined'),
});

type Payload = z.output<typeof payloadSchema>;

/** What a `payload` adds to its source: a field for each member, and the check that a type is known. */
export function readPayload(
  payload: Payload,
  envelope: Field[],
  locate: Locate,
): { fields: Field[]; check: Check } {
  const declared = <T extends { name: string }>(among: T[], wanted: string, ...path: string[]): T =>
    findColumn(among, wanted) ??
    rejectUnknown(
      locate(...path),
      'field',
      wanted,
      among.map(({ name }) => name),
    );
  const [holder, typeField] = (['field', 'type_field'] as const).map((key) => {
    const { name, type } = declared(envelope, payload[key], key);
    return type === 'string' ? name : reject(locate(key), `${name} must be a string field`);
  }) as [string, string];

  const types = Object.entries(payload.types).map(([type, lists]) => {
    const listed = (key: keyof typeof lists): Payload['fields'] =>
      lists[key].map((name) => declared(payload.fields, name, 'types', type, key));
    return { type, required: listed('required'), all: [...listed('required'), ...listed('optional')] };
  });
  const fields = payload.fields.map((written, index): Field => {
    const { nested, ...field } = written;
    const having = (key: 'required' | 'all'): string[] =>
      types.filter((each) => each[key].includes(written)).map(({ type }) => type);
    const place = locate('fields', index);
    if (findColumn(envelope, field.name)) {
      reject(place, `${field.name} is a field of the envelope too. Rename this one, and give it an alias.`);
    }
    if (having('all').length === 0) reject(place, `no type has the field ${field.name}`);
    if (nested && field.type !== 'string') reject(place, 'only a string can hold a nested value');
    const member = { holder, typeField, types: having('all'), requiredIn: having('required'), nested };
    return { ...field, required: false, member };
  });

  const check: Check = {
    type: 'accepted_values',
    name: `${typeField} is a known type`,
    field: [typeField],
    values: Object.keys(payload.types),
    on_fail: 'quarantine',
    place: locate('types'),
  };
  return { fields, check };
}
