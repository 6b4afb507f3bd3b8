import { z } from 'zod';
import { findColumn, isNumeric } from '../base/columns.ts';
import { literal, name, names, sameValues, text } from '../base/quote.ts';
import { oneOrMore } from '../catalog/check.ts';
import { featureTimestamp, replacedAt } from '../lake/platform-columns.ts';
import { inputColumn, outputColumn, typedColumn } from './select.ts';
import { columnFinder, ParamError, type Transformer } from './transformer.ts';

const params = z.strictObject({
  table: z.string().toLowerCase().describe('A feature table, such as features.x'),
  timestamp_col: inputColumn.describe("Each row's moment. A date stands for its start"),
  key: oneOrMore
    .optional()
    .describe("The input's columns for the feature table's key, in its order. Default: the same names"),
  features: oneOrMore.optional().describe('Default: all'),
  prefix: outputColumn.optional().describe("Goes before each feature's name"),
});

const [FROM, UNTIL] = [featureTimestamp.name, replacedAt.name];

export const pointInTimeJoin: Transformer<typeof params> = {
  name: 'PointInTimeJoin',
  description: "Adds the values that a feature table held at each row's moment",
  params,
  async apply(given, context): Promise<string> {
    const current = await context.table(given.table, 'table');
    const store = context.featureTable(given.table);
    if (!store)
      throw new ParamError(
        'table',
        `${given.table} keeps no earlier values: only a job in features/ with mode: merge does`,
      );
    const history = await context.table(store.history, 'table');
    const stored = columnFinder(current.columns, given.table);

    if (given.key && given.key.length !== store.key.length)
      throw new ParamError('key', `name one column for each of ${store.key.join(', ')}`);
    const sameKey = store.key.map((part, at) => {
      const [ours, theirs] = [context.column(given.key?.[at] ?? part, 'key'), stored(part, 'table')];
      if (ours.type !== theirs.type && !(isNumeric(ours.type) && isNumeric(theirs.type)))
        throw new ParamError(
          'key',
          `the type of ${ours.name} is ${ours.type}, but in ${given.table} it is ${theirs.type}`,
        );
      return `this.${name(ours.name)} = known.${name(theirs.name)}`;
    });

    const bookkeeping = [...store.key, FROM].map((column) => stored(column, 'table'));
    const features =
      given.features?.map((feature) => stored(feature, 'features')) ??
      current.columns.filter((column) => !bookkeeping.includes(column));
    const added = features.map((feature) => {
      const output = (given.prefix ?? '') + feature.name;
      if (findColumn(context.columns, output))
        throw new ParamError(
          'features',
          `the input already has a column ${output}. Set a prefix, or choose the features.`,
        );
      return `known.${name(feature.name)} AS ${name(output)}`;
    });

    const time = typedColumn(context, given.timestamp_col, 'timestamp_col', 'a date or timestamp');
    const moment =
      time.type === 'date'
        ? `timezone(${text(store.timezone)}, CAST(this.${name(time.name)} AS TIMESTAMP))`
        : `this.${name(time.name)}`;
    const read = names([...new Set([...bookkeeping, ...features])]);
    // A key's periods never overlap, so no row is multiplied. History commits first: after a crash it
    // may hold a value whose successor never came, which the semi join leaves out.
    return `
      SELECT ${['this.*', ...added]}
      FROM ${context.input} AS this
      LEFT JOIN (
        SELECT ${read}, ${literal(null, 'timestamp')} AS ${UNTIL} FROM ${current.sql}
        UNION ALL
        SELECT ${read}, ${UNTIL} FROM ${history.sql} AS earlier SEMI JOIN ${current.sql} AS latest
          ON ${sameValues(store.key, 'earlier', 'latest')} AND earlier.${UNTIL} <= latest.${FROM}
      ) AS known
        ON ${sameKey.join(' AND ')} AND known.${FROM} <= ${moment}
        AND ${moment} < coalesce(known.${UNTIL}, ${literal('9999-12-31T23:59:59.999999Z', 'timestamp')})`;
  },
};
