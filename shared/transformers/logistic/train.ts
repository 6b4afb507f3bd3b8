import { z } from 'zod';
import type { Cell, Column } from '../../base/columns.ts';
import { WorkError } from '../../base/errors.ts';
import { literal, literalRows, name, names, nested } from '../../base/quote.ts';
import { inputColumn, typedColumn } from '../select.ts';
import { ParamError, type Transformer, type TransformerContext } from '../transformer.ts';
import { evaluate } from './evaluate.ts';
import { fit, type Training } from './fit.ts';
import { finiteSql } from './model.ts';
import { evaluateRolling } from './rolling-splits.ts';

const params = z.strictObject({
  label: inputColumn.describe('0 or 1, or a boolean. Rows where it is null are left out'),
  numeric: z.array(inputColumn).default([]),
  categorical: z.array(inputColumn).default([]),
  order_by: z
    .array(inputColumn)
    .min(1)
    .describe('The last rows in this order are held out. End with a key, to settle ties'),
  holdout: z.number().min(0).lt(1).default(0.2).describe('The share of labelled rows to evaluate on'),
  c: z
    .number()
    .positive()
    .default(1)
    .describe("The inverse of the L2 penalty's strength, as in scikit-learn"),
  // These have no defaults: one would change the fingerprint of every existing model, and train it again.
  splits: z
    .int()
    .min(2)
    .max(20)
    .optional()
    .describe('Also evaluates on this many rolling splits of order_by'),
  baseline: z
    .string()
    .min(1)
    .optional()
    .describe('With splits: SQL for a simple rule to compare with. A higher number means likelier 1'),
  threshold_for: z
    .union([z.literal('f1'), z.strictObject({ recall: z.number().positive().max(1) })], {
      error: 'expected f1, or a recall above 0 and up to 1, such as { recall: 0.8 }',
    })
    .optional()
    .describe('With splits: what the threshold is chosen for. Default: f1'),
});
type Params = z.output<typeof params>;

const columns: Column[] = [
  { name: 'version', type: 'integer' },
  { name: 'intercept', type: 'double' },
  { name: 'coefficients', type: 'string' },
  { name: 'scaler', type: 'string' },
  { name: 'categories', type: 'string' },
  { name: 'input_versions', type: 'string' },
  { name: 'training_rows', type: 'long' },
  { name: 'positive_rows', type: 'long' },
  { name: 'holdout_rows', type: 'long' },
  { name: 'holdout_auc', type: 'double' },
  { name: 'holdout_log_loss', type: 'double' },
  { name: 'holdout_brier_score', type: 'double' },
];

const rollingColumns: Column[] = [
  { name: 'threshold', type: 'double' },
  { name: 'evaluation', type: 'string' },
];

export const trainLogistic: Transformer<typeof params> = {
  name: 'TrainLogisticRegression',
  description: 'Fits a logistic regression, and gives it as one row',
  params,
  isOpaque: true,
  async apply(given, context): Promise<string> {
    const { engine } = context;
    const { label, numeric, categorical } = resolve(given, context);
    const value = `CAST(${name(label)} AS DOUBLE)`;
    const counts = `SELECT count(${value}), sum(${value}), max(CASE WHEN ${value} NOT IN (0, 1) THEN ${value} END) FROM ${context.input}`;
    const [count = null, positives = null, stray = null] =
      (await engine.rows(await context.query(counts))).rows[0] ?? [];
    if (stray !== null) throw new WorkError(`The label ${label} must be 0 or 1, but one row holds ${stray}.`);

    // Rounded first, or 20% of 15 rows would be 3.0000000000000004 and so 4.
    const heldOut = Math.ceil(Number((Number(count) * given.holdout).toFixed(6)));
    const features = [...numeric, ...categorical];
    // The features settle what order_by leaves tied, so that the same rows are held out every time.
    const order = [...given.order_by, ...features, label].map((column) => `${name(column)} DESC NULLS LAST`);
    const baseline = given.baseline ? finiteSql(nested(given.baseline)) : literal(null, 'double');
    const age = `row_number() OVER (ORDER BY ${order})`;
    // This query is a part of the job's fingerprint, so any change to it trains every existing model again.
    const forSplits = given.splits
      ? `, ${age} AS _age, ${name(given.order_by[0] ?? '')} AS _time, ${baseline} AS _baseline`
      : '';
    const labelled = await engine.stage(
      await context.query(`
        SELECT ${names(features)}, ${value} AS _label, ${age} <= ${heldOut} AS _held_out${forSplits}
        FROM ${context.input} WHERE ${value} IS NOT NULL`),
    );
    const training = { engine, labelled, numeric, categorical, c: given.c };
    const metrics =
      heldOut > 0
        ? await evaluate(training, await fit(training, 'NOT _held_out', () => {}))
        : [null, null, null];
    const { intercept, coefficients, scaler, categories } = await fit(training, 'TRUE', context.warn);
    const row: Cell[] = [
      ...[await nextVersion(context), intercept, coefficients, scaler, categories, context.inputVersions].map(
        (part) => JSON.stringify(part),
      ),
      ...[count, positives, heldOut].map((number) => String(Number(number))),
      ...metrics,
    ];
    if (!given.splits) return literalRows(columns, [row]);
    const rolling = await rollingCells(training, { ...given, splits: given.splits }, Number(count), context);
    return literalRows([...columns, ...rollingColumns], [[...row, ...rolling]]);
  },
};

async function rollingCells(
  training: Training,
  { splits, baseline, threshold_for: goal = 'f1' }: Params & { splits: number },
  count: number,
  { warn }: TransformerContext,
): Promise<Cell[]> {
  const evaluation = await evaluateRolling(training, { count, splits, goal, baseline });
  const threshold = evaluation?.threshold ?? null;
  if (threshold === null) {
    const reason = evaluation
      ? 'No tested row is positive'
      : `${splits} splits need ${splits + 1} labelled rows`;
    warn(`${reason}, so no threshold was chosen.`);
  }
  return [threshold === null ? null : String(threshold), evaluation ? JSON.stringify(evaluation) : null];
}

/** The columns by their own spelling. */
function resolve(
  given: Params,
  context: TransformerContext,
): Pick<Params, 'label' | 'numeric' | 'categorical'> {
  const numberOrBoolean = (wanted: string, param: string): string => {
    const column = context.column(wanted, param);
    return (column.type === 'boolean' ? column : typedColumn(context, wanted, param, 'a number')).name;
  };
  const label = numberOrBoolean(given.label, 'label');
  const numeric = given.numeric.map((column, at) => numberOrBoolean(column, `numeric.${at}`));
  const categorical = given.categorical.map((column, at) => context.column(column, `categorical.${at}`).name);
  for (const [at, column] of given.order_by.entries()) context.column(column, `order_by.${at}`);

  for (const param of ['baseline', 'threshold_for'] as const)
    if (given[param] && !given.splits)
      throw new ParamError(param, `${param} needs splits, such as splits: 4`);

  const used = [label, ...numeric, ...categorical];
  const twice = used.find((column, at) => used.indexOf(column) < at);
  if (twice)
    throw new ParamError(
      categorical.includes(twice) ? 'categorical' : 'numeric',
      `${twice} is named twice among the label and the features`,
    );
  if (used.length === 1) throw new ParamError('numeric', 'name at least one numeric or categorical feature');
  return { label, numeric, categorical };
}

async function nextVersion({ engine, previous }: TransformerContext): Promise<number> {
  if (!previous?.columns.some((column) => column.name === 'version')) return 1;
  const { rows } = await engine.rows({ sql: 'SELECT max(version) FROM previous', tables: { previous } });
  return Number(rows[0]?.[0]) + 1;
}
