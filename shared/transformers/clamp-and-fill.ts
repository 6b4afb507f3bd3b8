import { z } from 'zod';
import { type Column, decimalOf } from '../base/columns.ts';
import { literal, name, sqlType } from '../base/quote.ts';
import { oneOrMore } from '../catalog/check.ts';
import { typedColumn, withColumns } from './select.ts';
import { ParamError, type Transformer } from './transformer.ts';

const rule = z
  .strictObject({
    columns: oneOrMore,
    fill: z
      .union([z.number(), z.literal('median')], { error: 'expected a number, or median' })
      .optional()
      .describe(
        "Stands in for a null. The median is of the column's values before clamping, or 0 if it has none",
      ),
    min: z.number().optional(),
    max: z.number().optional(),
  })
  .refine(({ fill, min, max }) => (fill ?? min ?? max) !== undefined, 'needs fill, min or max')
  .refine(({ min = -Infinity, max = Infinity }) => min <= max, 'min is greater than max');

const params = z.strictObject({ rules: z.array(rule).min(1) });

export const clampAndFill: Transformer<typeof params> = {
  name: 'ClampAndFill',
  description: 'Fills the nulls of numeric columns, then brings them within bounds',
  params,
  apply({ rules }, context): string {
    const replaced = new Map<string, string>();
    for (const [index, given] of rules.entries()) {
      for (const wanted of given.columns) {
        const param = `rules.${index}`;
        const column = typedColumn(context, wanted, `${param}.columns`, 'a number');
        if (replaced.has(column.name)) throw new ParamError(param, `${column.name} already has a rule`);
        replaced.set(column.name, ruleSql(given, column, context.input, param));
      }
    }
    return `SELECT ${withColumns(context.columns, Object.fromEntries(replaced))} FROM ${context.input}`;
  },
};

/** The column keeps its type. */
function ruleSql(
  { fill, min, max }: z.output<typeof rule>,
  column: Column,
  input: string,
  param: string,
): string {
  const places = column.type === 'double' ? undefined : (decimalOf(column.type)?.scale ?? 0);
  const constant = (value: number): string => {
    if (places !== undefined && Number(value.toFixed(places)) !== value)
      throw new ParamError(param, `${value} does not fit ${column.name}, whose type is ${column.type}`);
    return literal(String(value), column.type);
  };
  const median = `(SELECT median(CAST(${name(column.name)} AS DOUBLE)) FROM ${input})`;
  const typedMedian =
    places === undefined ? median : `CAST(round(${median}, ${places}) AS ${sqlType(column.type)})`;
  const fallbacks =
    fill === 'median' ? [typedMedian, constant(0)] : fill === undefined ? [] : [constant(fill)];
  const value = `coalesce(${[name(column.name), ...fallbacks]})`;
  // Not least() and greatest(), which would turn a null into the bound.
  const bounds = [
    min === undefined ? '' : `WHEN ${value} < ${constant(min)} THEN ${constant(min)} `,
    max === undefined ? '' : `WHEN ${value} > ${constant(max)} THEN ${constant(max)} `,
  ].join('');
  return bounds ? `CASE ${bounds}ELSE ${value} END` : value;
}
