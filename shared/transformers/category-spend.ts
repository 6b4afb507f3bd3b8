import { z } from 'zod';
import { name, text } from '../base/quote.ts';
import { inputColumn, outputColumn, typedColumn, withColumns } from './select.ts';
import type { Transformer } from './transformer.ts';

const params = z.strictObject({
  user_id_col: inputColumn.default('user_id'),
  amount_col: inputColumn.default('amount'),
  category_col: inputColumn.default('category'),
  target_category_value: z.string().default('food and drinks'),
  output_col_name_prefix: z.union([z.literal(''), outputColumn]).default('user_total_spend_'),
});

export const categorySpend: Transformer<typeof params> = {
  name: 'UserCategoricalSpendAggregator',
  description: "A user's total in one category, on all of that user's rows",
  params,
  apply(given, context): string {
    const user = name(context.column(given.user_id_col, 'user_id_col').name);
    const amount = name(typedColumn(context, given.amount_col, 'amount_col', 'a number').name);
    const category = name(context.column(given.category_col, 'category_col').name);
    const target = given.target_category_value;
    const output = given.output_col_name_prefix + target.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '_');
    const counts = `${user} IS NOT NULL AND CAST(${category} AS STRING) = ${text(target)}`;
    const total = `coalesce(sum(CASE WHEN ${counts} THEN ${amount} END) OVER (PARTITION BY ${user}), 0)`;
    return `SELECT ${withColumns(context.columns, { [output]: total })} FROM ${context.input}`;
  },
};
