import { z } from 'zod';
import { name } from '../base/quote.ts';
import { dayOf, inputColumn, outputColumn, requireDistinct, withColumns } from './select.ts';
import type { Transformer } from './transformer.ts';

const params = z.strictObject({
  user_id_col: inputColumn.default('user_id'),
  timestamp_col: inputColumn.default('timestamp'),
  output_col_year_month: outputColumn.default('year_month'),
  output_col_txn_count: outputColumn.default('user_monthly_txn_count'),
});

export const monthlyCount: Transformer<typeof params> = {
  name: 'UserMonthlyTransactionCounter',
  description: "Each row's month in UTC, and how many rows its user has in the whole of that month",
  params,
  apply(given, context): string {
    requireDistinct(given.output_col_year_month, given.output_col_txn_count, 'output_col_txn_count');
    const user = name(context.column(given.user_id_col, 'user_id_col').name);
    const month = `strftime(${dayOf(context, given.timestamp_col, 'timestamp_col')}, '%Y-%m')`;
    const added = {
      [given.output_col_year_month]: month,
      [given.output_col_txn_count]: `count(*) OVER (PARTITION BY ${user}, ${month})`,
    };
    return `SELECT ${withColumns(context.columns, added)} FROM ${context.input}`;
  },
};
