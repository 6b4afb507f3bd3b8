import { z } from 'zod';
import { names, nested } from '../base/quote.ts';
import { weeklySeries, weekNumber } from './iso-weeks.ts';
import { outputColumn, requireDistinct, withColumns } from './select.ts';
import type { Transformer } from './transformer.ts';

const params = z.strictObject({
  ...weeklySeries,
  condition: z.string().min(1).describe('SQL that holds in the weeks that count'),
  output_col: outputColumn.describe('The weeks of the run so far: 1 in its first, 0 outside a run'),
  run_length_col: outputColumn.optional().describe('The weeks of the whole run, later ones included'),
});

export const weeklyStreak: Transformer<typeof params> = {
  name: 'WeeklyStreak',
  description: 'For how many ISO weeks in a row a condition has held',
  params,
  apply(given, context): string {
    requireDistinct(given.output_col, given.run_length_col, 'run_length_col');
    const series = names(given.series.map((column) => context.column(column, 'series')));
    const run = `OVER (PARTITION BY ${series}, _run)`;
    const weeksUpTo = (last: string): string =>
      `CAST(coalesce(${last} - min(_week) ${run} + 1, 0) AS INTEGER)`;
    const added = {
      [given.output_col]: weeksUpTo('_week'),
      ...(given.run_length_col && { [given.run_length_col]: weeksUpTo(`max(_week) ${run}`) }),
    };
    // A week less its rank stays the same for as long as no week is skipped: 4, 5, 7 give 3, 3, 4.
    return `
      SELECT ${withColumns(context.columns, added)} FROM (
        SELECT *, _week - dense_rank() OVER (PARTITION BY ${series} ORDER BY _week NULLS LAST) AS _run FROM (
          SELECT *, CASE WHEN ${nested(given.condition)} THEN ${weekNumber(context, given, 'this')} END AS _week
          FROM ${context.input} AS this
        )
      )`;
  },
};
