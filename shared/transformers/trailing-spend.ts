import { z } from 'zod';
import { name } from '../base/quote.ts';
import { inputColumn, outputColumn, requireDistinct, typedColumn, withColumns } from './select.ts';
import type { Transformer } from './transformer.ts';

const suffix = z.union([z.literal(''), outputColumn]);

const params = z.strictObject({
  user_id_col: inputColumn.default('user_id'),
  timestamp_col: inputColumn.default('timestamp'),
  amount_col: inputColumn.default('amount'),
  window_days: z.int32().positive().default(30),
  total_spend_output_col_suffix: suffix.default('_total_spend'),
  avg_spend_output_col_suffix: suffix.default('_avg_spend'),
});

export const trailingSpend: Transformer<typeof params> = {
  name: 'UserSpendAggregator',
  description: "The total and the average of a user's amounts over the days up to each row",
  params,
  apply(given, context): string {
    const user = name(context.column(given.user_id_col, 'user_id_col').name);
    const time = typedColumn(context, given.timestamp_col, 'timestamp_col', 'a date or timestamp');
    const amount = name(typedColumn(context, given.amount_col, 'amount_col', 'a number').name);
    const total = `user_${given.window_days}d${given.total_spend_output_col_suffix}`;
    const average = `user_${given.window_days}d${given.avg_spend_output_col_suffix}`;
    requireDistinct(total, average, 'avg_spend_output_col_suffix');

    const moment = `CAST(${name(time.name)} AS TIMESTAMPTZ)`;
    // The row's own second is the window's first day: 30 days reach back 29 × 24 hours.
    const window = `OVER (PARTITION BY ${user} ORDER BY CAST(floor(epoch(${moment})) AS BIGINT) NULLS FIRST
      RANGE BETWEEN ${(given.window_days - 1) * 86_400} PRECEDING AND CURRENT ROW)`;
    const added = {
      [time.name]: moment,
      [total]: `sum(${amount}) ${window}`,
      [average]: `avg(${amount}) ${window}`,
    };
    return `SELECT ${withColumns(context.columns, added)} FROM ${context.input}`;
  },
};
