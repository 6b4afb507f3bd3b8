import { z } from 'zod';
import { type ColumnType, isStorableName } from '../base/columns.ts';
import { suggest } from '../base/suggest.ts';
import { renamedFromSchema } from './renamed-from.ts';
import { isReservedColumn } from './reserved-columns.ts';

const typeNames: Record<string, ColumnType> = {
  string: 'string',
  integer: 'integer',
  long: 'long',
  double: 'double',
  float: 'double',
  boolean: 'boolean',
  date: 'date',
  timestamp: 'timestamp',
  datetime: 'timestamp',
};

export const columnType = z
  .string()
  .describe(
    'string, integer, long, double (float), decimal(p,s), boolean, date or timestamp (datetime; UTC microseconds)',
  )
  .transform((written, context): ColumnType => {
    const spelling = written.toLowerCase().replaceAll(' ', '');
    if (Object.hasOwn(typeNames, spelling)) return typeNames[spelling] as ColumnType;
    const [, precision = 0, scale = 0] = (/^decimal\((\d+),(\d+)\)$/.exec(spelling) ?? []).map(Number);
    if (precision >= 1 && precision <= 38 && scale <= precision) return `decimal(${precision},${scale})`;
    context.addIssue(
      spelling.startsWith('decimal')
        ? 'write a decimal as "decimal(12,2)", in quotes: up to 38 digits, then how many of them follow the point'
        : `unknown type "${written}". ${suggest(written, [...Object.keys(typeNames), 'decimal(12,2)'])}`,
    );
    return z.NEVER;
  });

/** A value as YAML may write it, kept as text. */
export const scalarText = z.union([z.string(), z.number(), z.boolean()]).transform(String);

export const columnName = z
  .string()
  .refine(
    isStorableName,
    'a column name cannot hold a space or any of ,;{}()= (order_id matches the header "Order ID")',
  );

export const fieldSchema = z.strictObject({
  name: columnName
    .refine((name) => !isReservedColumn(name), {
      error: ({ input }) =>
        `${input} is one of Millrace's own columns. Give the field another name, and write aliases: [${input}]`,
    })
    .describe('Matches a header, ignoring case, spaces and punctuation'),
  type: columnType,
  description: z.string().nullish().describe("The column's comment"),
  required: z
    .boolean()
    .default(false)
    .describe('A file without the column is refused, and a row without a value is quarantined'),
  may_be_missing: z
    .boolean()
    .optional()
    .describe('A file with no column for this field: true loads it with no warning, false refuses it'),
  default: scalarText.nullish().describe('Stands in for a null, written plainly: 0, 1.5, true, 2025-01-31'),
  aliases: z.array(scalarText).default([]).describe('Other headers that mean this field'),
  renamed_from: renamedFromSchema(
    z.string(),
    'Its earlier name, which also stays an alias. false: it has no earlier values',
  ),
  column: z
    .number()
    .int()
    .min(1)
    .optional()
    .describe("Its column's position, from 1, for a blank or repeated header"),
  format: z
    .string()
    .optional()
    .describe('How this field is written, where the usual spellings do not cover it'),
  expression: z
    .string()
    .optional()
    .describe("SQL over the row's other typed fields, in place of a column. Checks and keys see the result"),
  case: z.enum(['upper', 'lower']).optional().describe('Brings a string to one case'),
});

export type Field = z.output<typeof fieldSchema> & {
  /** Set on a member of an event's payload: the field that holds it, and the types of event that have it. */
  member?: { holder: string; typeField: string; types: string[]; requiredIn: string[]; nested: boolean };
};

/** Whether a field's values come from a column of the file, and not from an expression. */
export function isDelivered({ expression }: Field): boolean {
  return expression === undefined;
}
