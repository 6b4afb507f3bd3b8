import { z } from 'zod';
import { name } from '../base/quote.ts';
import { inputColumn, outputColumn, withColumns } from './select.ts';
import type { Transformer } from './transformer.ts';

const params = z.strictObject({
  greeting_col_name: outputColumn.default('greeting'),
  name_col: inputColumn.nullish(),
});

export const greeting: Transformer<typeof params> = {
  name: 'WithGreeting',
  description: 'A greeting on each row, by name if there is one',
  params,
  apply({ greeting_col_name, name_col }, { input, columns, column }): string {
    const text = name_col
      ? `concat_ws(' ', 'Hello,', CAST(${name(column(name_col, 'name_col').name)} AS STRING))`
      : "'Hello, World!'";
    return `SELECT ${withColumns(columns, { [greeting_col_name]: text })} FROM ${input}`;
  },
};
