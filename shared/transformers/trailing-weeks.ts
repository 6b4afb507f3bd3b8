import { z } from 'zod';
import { names, nested, sameValues } from '../base/quote.ts';
import { weeklySeries, weekNumber } from './iso-weeks.ts';
import { outputColumn, withColumns } from './select.ts';
import { columnFinder, type Transformer } from './transformer.ts';

const params = z.strictObject({
  ...weeklySeries,
  table: z.string().optional().describe('The rows to aggregate, such as silver.x. Default: the input'),
  weeks: z.int().min(1).max(520).describe("The row's own week, and this many less one before it"),
  aggregates: z
    .record(outputColumn, z.string())
    .refine((all) => Object.keys(all).length > 0, 'name at least one column')
    .describe('For each new column a SQL aggregate, such as avg(usage)'),
});

export const trailingWeeks: Transformer<typeof params> = {
  name: 'TrailingWeeks',
  description: "Aggregates of a series over the ISO weeks up to each row's",
  params,
  async apply(given, context): Promise<string> {
    const table = given.table
      ? await context.table(given.table, 'table')
      : { ...context, sql: context.input };
    const other = { column: columnFinder(table.columns, given.table) };
    for (const column of given.series) for (const rows of [context, other]) rows.column(column, 'series');
    const aggregates = Object.entries(given.aggregates);
    const added = Object.fromEntries(aggregates.map(([column], at) => [column, `windows._value_${at}`]));
    // Each row is counted into every week whose window holds it, so a week with no row of its own still has one.
    const week = `${weekNumber(other, given, 'other')} + _lag`;
    return `
      SELECT ${withColumns(context.columns, added, 'this')}
      FROM ${context.input} AS this
      LEFT JOIN (
        SELECT ${names(given.series)}, ${week} AS _week, ${aggregates.map(([, sql], at) => `${nested(sql)} AS _value_${at}`)}
        FROM ${table.sql} AS other CROSS JOIN range(${given.weeks}) AS lags(_lag)
        GROUP BY ${names(given.series)}, ${week}
      ) AS windows
        ON ${sameValues(given.series, 'this', 'windows')} AND ${weekNumber(context, given, 'this')} = windows._week`;
  },
};
