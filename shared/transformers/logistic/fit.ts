import type { Rows } from '../../base/columns.ts';
import { text } from '../../base/quote.ts';
import type { Engine, Relation } from '../../engine/engine.ts';
import { curvatureAt } from './curvature.ts';
import {
  categorySql,
  type Encoding,
  inputNames,
  lookupSql,
  type Model,
  numberSql,
  standardSql,
} from './model.ts';
import { minimise } from './newton.ts';

/** The solver's work grows with the cube of the inputs. A feature's rarer categories count as unseen. */
const MOST_CATEGORIES = 200;

export interface Training {
  engine: Engine;
  /** The features, the label as `_label`, and `_held_out`. For splits, `_age` counts from 1 at the latest row. */
  labelled: Relation;
  numeric: string[];
  categorical: string[];
  /** The inverse of the L2 penalty's strength. */
  c: number;
}

/** Engines add in different orders. Dropping the digits that this disturbs makes training repeatable. */
const repeatable = (value: number): number => Number(value.toPrecision(10));

/** Fits on the labelled rows for which a SQL condition holds. */
export async function fit(
  training: Training,
  where: string,
  warn: (message: string) => void,
): Promise<Model> {
  const { engine, labelled, c } = training;
  const from = `FROM labelled WHERE ${where}`;
  const ask = (sql: string): Promise<Rows> => engine.rows({ sql, tables: { labelled } });
  const [count = 0, positives = 0] =
    (await ask(`SELECT count(*), sum(_label) ${from}`)).rows[0]?.map(Number) ?? [];
  const baseRate = Math.log((positives + 1) / (count - positives + 1));
  if (positives === 0 || positives === count) {
    warn(
      `${count === 0 ? 'No row has a label' : 'The labels hold a single class'}, so every row scores the smoothed base rate.`,
    );
    return { scaler: {}, categories: {}, coefficients: {}, intercept: baseRate };
  }

  const encoding = await findEncoding(training, from, ask, warn);
  const numbers = Object.entries(encoding.scaler).map(
    ([column, scaling], at) => `${standardSql(column, scaling)} AS x${at}`,
  );
  const categories = Object.entries(encoding.categories).map(
    ([column, values], at) =>
      `${lookupSql(
        categorySql(column),
        values.map((value, index) => [text(value), String(index)]),
        '-1',
      )} AS c${at}`,
  );
  const encoded = {
    rows: await engine.stage({
      sql: `SELECT ${['_label AS y', ...numbers, ...categories]} ${from}`,
      tables: { labelled },
    }),
    numbers: numbers.length,
    sizes: Object.values(encoding.categories).map(({ length }) => length),
  };

  const inputs = inputNames(encoding);
  const best = await minimise([baseRate, ...inputs.map(() => 0)], async (point) => {
    const { loss, gradient, hessian } = await curvatureAt(engine, encoded, point);
    // The intercept, at index 0, is not penalised.
    const pull = point.map((value, at) => (at === 0 ? 0 : value / c));
    return {
      loss: pull.reduce((sum, value) => sum + (value * value * c) / 2, loss),
      gradient: gradient.map((value, at) => value + (pull[at] ?? 0)),
      hessian: hessian.map((row, at) => (at === 0 ? row : row.with(at, (row[at] ?? 0) + 1 / c))),
    };
  });
  const [intercept = 0, ...weights] = best.map((value) => Number(value.toFixed(8)));
  return {
    ...encoding,
    intercept,
    coefficients: Object.fromEntries(inputs.map((input, at) => [input, weights[at] ?? 0])),
  };
}

async function findEncoding(
  { numeric, categorical }: Training,
  from: string,
  ask: (sql: string) => Promise<Rows>,
  warn: (message: string) => void,
): Promise<Encoding> {
  const encoding: Encoding = { scaler: {}, categories: {} };
  const measures = numeric
    .map(numberSql)
    .map(
      (value) =>
        `avg(${value}), var_pop(${value}) * count(${value}) / count(*), max(${value}) - min(${value})`,
    );
  const [row = []] = numeric.length > 0 ? (await ask(`SELECT ${measures} ${from}`)).rows : [];
  for (const [at, column] of numeric.entries()) {
    // The variance is that of the column once its nulls are filled with the mean.
    const [mean = 0, variance = 0, span = 0] = row.slice(3 * at).map(Number);
    encoding.scaler[column] = {
      mean: repeatable(mean),
      scale: span > 0 && variance > 0 ? repeatable(Math.sqrt(variance)) : 1,
    };
  }
  for (const column of categorical) {
    const { rows } = await ask(`
      SELECT category FROM (SELECT ${categorySql(column)} AS category ${from}) WHERE category IS NOT NULL
      GROUP BY category ORDER BY count(*) DESC, category LIMIT ${MOST_CATEGORIES + 1}`);
    if (rows.length > MOST_CATEGORIES)
      warn(`${column} has more than ${MOST_CATEGORIES} categories. The rarer ones add nothing to a score.`);
    encoding.categories[column] = rows.slice(0, MOST_CATEGORIES).map(String).sort();
  }
  return encoding;
}
