import type { z } from 'zod';
import { name } from '../base/quote.ts';
import { oneOrMore } from '../catalog/check.ts';
import { inputColumn, typedColumn } from './select.ts';
import type { TransformerContext } from './transformer.ts';

/** The parameters that lay rows out as series of ISO weeks. */
export const weeklySeries = {
  series: oneOrMore.describe('The columns that tell one series from another'),
  year_col: inputColumn.default('year'),
  week_col: inputColumn.default('week_num'),
};

/** Numbers the ISO weeks so that each is one more than the last, across New Year and week 53. */
export function weekNumber(
  rows: Pick<TransformerContext, 'column'>,
  given: z.output<z.ZodObject<typeof weeklySeries>>,
  qualifier: string,
): string {
  const [year, week] = (['year_col', 'week_col'] as const).map(
    (param) =>
      `CAST(${qualifier}.${name(typedColumn(rows, given[param], param, 'a whole number').name)} AS INTEGER)`,
  );
  // 5 January 1970 was a Monday, so the division is exact.
  return `CAST(days_between(CAST('1970-01-05' AS DATE), iso_week_start(${year}, ${week})) / 7 AS INTEGER)`;
}
