import { z } from 'zod';
import { type Column, type ColumnType, decimalOf, findColumn, isStorableName } from '../base/columns.ts';
import { WorkError } from '../base/errors.ts';

const struct = z.object({
  fields: z.array(
    z.object({
      name: z.string(),
      type: z.union([z.string(), z.looseObject({ type: z.string() })]),
      nullable: z.boolean().default(true),
      metadata: z.record(z.string(), z.unknown()).default({}),
    }),
  ),
});

type SchemaField = z.output<typeof struct>['fields'][number];

const plainTypes = ['string', 'integer', 'long', 'double', 'boolean', 'date', 'timestamp'];

export function schemaFields(schemaString: string, table: string): SchemaField[] {
  try {
    return struct.parse(JSON.parse(schemaString)).fields;
  } catch {
    throw new WorkError(`The schema in the log of ${table} is damaged.`);
  }
}

export function decodeSchema(schemaString: string, table: string): Column[] {
  return schemaFields(schemaString, table).map(({ name, type }) => {
    const spelling = (typeof type === 'string' ? type : type.type).replaceAll(' ', '') as ColumnType;
    if (plainTypes.includes(spelling) || decimalOf(spelling)) return { name, type: spelling };
    throw new WorkError(`The column "${name}" of ${table} has the type ${spelling}, which is not supported.`);
  });
}

/** A column that stays keeps what other tools have noted on it, such as a comment. */
export function encodeSchema(
  columns: readonly Column[],
  earlier: readonly Pick<SchemaField, 'name' | 'metadata'>[],
): string {
  const fields = columns.map(({ name, type }) => {
    return { name, type, nullable: true, metadata: findColumn(earlier, name)?.metadata ?? {} };
  });
  return JSON.stringify({ type: 'struct', fields });
}

export function checkSchema(columns: readonly Column[], partitionBy: readonly string[], table: string): void {
  const refuse = (reason: string): never => {
    throw new WorkError(`Cannot write ${table}: ${reason}.`);
  };
  const seen = new Set<string>();
  for (const { name } of columns) {
    if (!isStorableName(name))
      refuse(`the column name "${name}" is empty, or holds a space or one of ,;{}()=`);
    if (seen.has(name.toLowerCase())) refuse(`it has two columns named "${name}"`);
    seen.add(name.toLowerCase());
  }
  for (const [index, name] of partitionBy.entries()) {
    if (!columns.some((column) => column.name === name)) refuse(`it has no column "${name}" to partition by`);
    if (partitionBy.indexOf(name) !== index) refuse(`it is partitioned by "${name}" twice`);
  }
  if (columns.length === partitionBy.length) refuse('it needs a column that it is not partitioned by');
}

/** The table's columns, then the new ones. Where both have a column, the new spelling and type win. */
export function grownSchema(current: readonly Column[], incoming: readonly Column[]): Column[] {
  return [
    ...current.map((column) => findColumn(incoming, column.name) ?? column),
    ...incoming.filter(({ name }) => !findColumn(current, name)),
  ];
}
