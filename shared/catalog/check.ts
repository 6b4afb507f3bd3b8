import { z } from 'zod';
import type { Place } from '../base/errors.ts';
import { scalarText } from './field.ts';

const common = {
  name: z.string().optional().describe('Names the check in messages and in _reason'),
  description: z.string().nullish().describe('For the catalog'),
  on_fail: z
    .enum(['warn', 'quarantine', 'fail'])
    .optional()
    .describe('Default: quarantine for a row check on a source, otherwise fail'),
};

/** One name or a list, as a list. */
export const oneOrMore = z
  .union([z.string(), z.array(z.string()).min(1)], { error: 'expected a name, or a list of names' })
  .transform((value) => [value].flat());

/** Catalogs written for other tools repeat these two checks in SQL. */
const unusedCondition = z.string().nullish().describe('Not used');
const count = z.number().int().nonnegative();
const hasBound = ({ min, max }: { min?: unknown; max?: unknown }): boolean =>
  min !== undefined || max !== undefined;

export const checkSchema = z.discriminatedUnion('type', [
  z.strictObject({
    type: z.literal('not_null').describe('What is checked'),
    field: oneOrMore.describe('One column or several'),
    condition: unusedCondition,
    ...common,
  }),
  z.strictObject({
    type: z.literal('unique'),
    field: oneOrMore.describe('One column, or a combination'),
    condition: unusedCondition,
    ...common,
  }),
  z.strictObject({
    type: z.literal('accepted_values'),
    field: oneOrMore.describe('One column or several'),
    values: z.array(scalarText).min(1).describe('The values that pass'),
    ...common,
  }),
  z
    .strictObject({
      type: z.literal('range'),
      field: oneOrMore.describe('One column or several'),
      min: scalarText.optional().describe('The least value that passes'),
      max: scalarText.optional().describe('The greatest value that passes'),
      ...common,
    })
    .refine(hasBound, 'needs min or max'),
  z.strictObject({
    type: z.literal('references'),
    field: z.string().describe('The column to look up'),
    table: z.string().toLowerCase().describe('Such as silver.products'),
    column: z.string().optional().describe("Default: the field's name"),
    ...common,
  }),
  z.strictObject({
    type: z.literal('custom'),
    condition: z.string().describe('SQL that must not be false'),
    field: z.string().nullish().describe('Not used'),
    ...common,
  }),
  z
    .strictObject({
      type: z.literal('row_count'),
      min: count.optional().describe('The fewest rows'),
      max: count.optional().describe('The most rows'),
      ...common,
    })
    .refine(hasBound, 'needs min or max'),
  z.strictObject({
    type: z.literal('quarantine_rate'),
    max: z
      .number()
      .min(0)
      .max(1)
      .describe("The greatest share of one delivery's rows that may be quarantined"),
    except: oneOrMore
      .optional()
      .describe(
        'Checks, by name or type, whose rows do not count: references, if rows may wait for their master data',
      ),
    ...common,
  }),
  z.strictObject({
    type: z.literal('freshness'),
    field: z.string().describe('A date or timestamp column, or SQL that gives one'),
    max_lag_days: count.default(7).describe('How far the newest date may lie before the as-of date'),
    ...common,
  }),
]);

type WrittenCheck = z.output<typeof checkSchema>;

export type Check = WrittenCheck & { on_fail: 'warn' | 'quarantine' | 'fail'; place: Place };

/** A row check tests each row by itself; the others test the whole table. */
export function isRowCheck({ type }: WrittenCheck): boolean {
  return !['unique', 'row_count', 'quarantine_rate', 'freshness'].includes(type);
}

export function isNamedBy(namesOrTypes: string[], { name, type }: WrittenCheck): boolean {
  return namesOrTypes.some((each) => each === name || each === type);
}
