import { z } from 'zod';
import type { Place } from '../base/errors.ts';
import { scalarText } from './field.ts';
import { type Problems, reject, rejectUnknown } from './problems.ts';
import { type Locate, parseDefinition, type YamlFile } from './yaml-file.ts';

const cardinality = z.enum(['1:1', '1:many', 'many:1', 'many:many']);
const inWords = {
  one_to_one: '1:1',
  one_to_many: '1:many',
  many_to_one: 'many:1',
  many_to_many: 'many:many',
} as const;

const relationSchema = z.strictObject({
  to: z.string().optional().describe('The related entity'),
  type: cardinality.optional().describe('How many of each side'),
  to_entity: z.string().optional().describe('Another spelling of `to`'),
  relation_type: z
    .enum(Object.keys(inWords) as (keyof typeof inWords)[])
    .optional()
    .describe('Another spelling of `type`'),
  foreign_key: z.string().nullish().describe('For many:1 a field of this entity; otherwise of the target'),
  description: z.string().nullish().describe('For the catalog'),
});

export const entitySchema = z.strictObject({
  name: z
    .string()
    .regex(/^[a-z][a-z0-9_]*$/, 'expected a name in snake case')
    .describe('In snake case, and unique in the project'),
  primary_key: z.string().describe('The field that identifies one'),
  description: z.string().default('').describe('For the catalog'),
  version: scalarText.optional().describe('For the catalog'),
  is_leaf: z.boolean().default(false).describe('For the catalog'),
  fields: z
    .array(
      z.strictObject({
        name: z.string().describe("The attribute's name"),
        type: z.string().describe('Any text'),
        required: z.boolean().default(false).describe('For the catalog'),
        description: z.string().nullish().describe('For the catalog'),
        default: scalarText.nullish().describe('For the catalog'),
      }),
    )
    .default([])
    .describe('Its attributes'),
  relations: z.array(relationSchema).nullish().describe('Its links to other entities'),
  metadata: z.record(z.string(), z.unknown()).default({}).describe('Any keys'),
});

export interface EntityRelation {
  to: string;
  type: z.output<typeof cardinality>;
  foreignKey: string | undefined;
  place: Place;
}

export interface Entity extends Omit<z.output<typeof entitySchema>, 'relations'> {
  relations: EntityRelation[];
  locate: Locate;
}

export function readEntity(file: YamlFile): Entity {
  const written = parseDefinition(entitySchema, file);
  const relations = (written.relations ?? []).map((relation, index): EntityRelation => {
    const place = file.locate('relations', index);
    const to = relation.to ?? relation.to_entity;
    const type = relation.type ?? (relation.relation_type && inWords[relation.relation_type]);
    if (!to || !type) reject(place, 'a relation needs `to` and `type`');
    return { to, type, foreignKey: relation.foreign_key ?? undefined, place };
  });
  const entity = { ...written, relations, locate: file.locate };
  requireField(entity, entity.primary_key, file.locate('primary_key'));
  return entity;
}

/** Names are unique, relations lead somewhere, and no entity is its own ancestor. */
export async function checkEntities(entities: Entity[], problems: Problems): Promise<void> {
  const names = entities.map(({ name }) => name);
  const parents = new Map<string, { parent: string; place: Place }[]>(names.map((name) => [name, []]));
  for (const entity of entities) {
    const first = entities[names.indexOf(entity.name)];
    if (first !== entity)
      problems.add(
        entity.locate('name'),
        `the entity ${entity.name} is already defined in ${first?.locate().file}`,
      );
    for (const { to, type, foreignKey, place } of entity.relations) {
      await problems.attempt(() => {
        const target = entities[names.indexOf(to)] ?? rejectUnknown(place, 'entity', to, names);
        if (foreignKey && type !== 'many:many')
          requireField(type === 'many:1' ? entity : target, foreignKey, place);
        // A relation and its inverse are one edge, from the many to the one. A row may have a parent of its own kind.
        if (type === 'many:1' && target !== entity) parents.get(entity.name)?.push({ parent: to, place });
        if (type === '1:many' && target !== entity) parents.get(to)?.push({ parent: entity.name, place });
      });
    }
  }
  const cleared = new Set<string>();
  const climb = (name: string, trail: string[]): void => {
    if (cleared.has(name)) return;
    for (const { parent, place } of parents.get(name) ?? []) {
      if (trail.includes(parent))
        reject(
          place,
          `relations form a cycle: ${[...trail.slice(trail.indexOf(parent)), parent].join(' → ')}`,
        );
      climb(parent, [...trail, parent]);
    }
    cleared.add(name);
  };
  await problems.attempt(() => {
    for (const name of names) climb(name, [name]);
  });
}

function requireField(entity: Entity, field: string, place: Place): void {
  const known = entity.fields.map(({ name }) => name);
  if (known.length > 0 && !known.includes(field))
    rejectUnknown(place, `field of ${entity.name}`, field, known);
}
