import { z } from 'zod';
import { asRecords, findColumn } from '../../base/columns.ts';
import { literal, names, text } from '../../base/quote.ts';
import { inputColumn, outputColumn, requireDistinct, withColumns } from '../select.ts';
import { columnFinder, ParamError, type Transformer, type TransformerContext } from '../transformer.ts';
import { contributions, double, type Model, modelColumns, modelOf, probabilitySql } from './model.ts';

const DEFAULT_THRESHOLD = 0.5;

const params = z.strictObject({
  model: z.string().describe('A table that TrainLogisticRegression writes, such as models.x'),
  version: z.int().positive().optional().describe("Pins the model's version. Default: the latest"),
  keep: z.array(inputColumn).optional().describe("The input's columns to keep. Default: all"),
  score_col: outputColumn.default('score').describe('The probability that the label is 1'),
  flag_col: outputColumn.optional().describe('1 where the score reaches the threshold, else 0'),
  threshold: z
    .union([z.number().min(0).max(1), z.literal('model')], {
      error: 'expected a number from 0 to 1, or model',
    })
    .default(DEFAULT_THRESHOLD)
    .describe('A probability, or `model` for the one that training chose from its splits'),
  factors_col: outputColumn.optional().describe('The features that add most to the score'),
  factors: z.int().min(1).max(10).default(3).describe('How many of them to name'),
  version_col: outputColumn.optional().describe("The model's version"),
});
type Params = z.output<typeof params>;

export const scoreLogistic: Transformer<typeof params> = {
  name: 'ScoreLogisticRegression',
  description: 'Scores each row with a trained logistic regression',
  params,
  isOpaque: true,
  async apply(given, context): Promise<string> {
    const outputs = (['score_col', 'flag_col', 'factors_col', 'version_col'] as const).filter(
      (key) => given[key],
    );
    for (const [at, key] of outputs.entries()) {
      for (const other of outputs.slice(0, at)) requireDistinct(given[other] ?? '', given[key], key);
    }
    const kept = given.keep?.map((column, at) => context.column(column, `keep.${at}`)) ?? context.columns;
    const { version, model, threshold } = await findModel(given, context);
    const terms = (model ? contributions(model) : []).map(({ feature, sql }, at) => {
      context.column(feature, 'model');
      return { feature, sql, alias: `_adds_${at}` };
    });

    const logOdds = model && [double(model.intercept), ...terms.map(({ alias }) => alias)].join(' + ');
    const score = logOdds ? probabilitySql(logOdds) : literal(null, 'double');
    const sql = {
      score_col: score,
      flag_col: `CAST(${score} >= ${double(threshold)} AS INTEGER)`,
      factors_col: topFactors(terms, given.factors),
      version_col: literal(version, 'integer'),
    };
    // A term's place is how many others add more; of two equal ones the earlier comes first.
    const places = terms.map(({ alias }, at) => {
      const ahead = terms.map(
        (other, index) => ` + CAST(${other.alias} ${index < at ? '>=' : '>'} ${alias} AS INTEGER)`,
      );
      return `CASE WHEN ${alias} > 0 THEN 0${ahead.join('')} END AS ${alias}_place`;
    });
    return `
      SELECT ${withColumns(kept, Object.fromEntries(outputs.map((key) => [given[key], sql[key]])))}
      FROM (
        SELECT ${['*', ...(given.factors_col ? places : [])]}
        FROM (SELECT ${['*', ...terms.map((term) => `${term.sql} AS ${term.alias}`)]} FROM ${context.input})
      )`;
  },
};

/** There is no model while the project is only being validated. */
async function findModel(
  given: Params,
  context: TransformerContext,
): Promise<{ version: string | null; model?: Model; threshold: number }> {
  const table = await context.table(given.model, 'model');
  const needed = ['version', ...modelColumns];
  for (const column of needed) columnFinder(table.columns, given.model)(column, 'model');
  if (given.threshold === 'model') {
    if (!findColumn(table.columns, 'threshold'))
      throw new ParamError('threshold', `${given.model} chooses no threshold. Give its training \`splits\``);
    needed.push('threshold');
  }
  const pinnedFirst = given.version ? `version = ${given.version} DESC, ` : '';
  const query = await context.query(
    `SELECT ${names(needed)} FROM ${table.sql} ORDER BY ${pinnedFirst}version DESC LIMIT 1`,
  );
  const [row] = asRecords(await context.engine.rows(query));
  const threshold =
    given.threshold === 'model' ? Number(row?.threshold ?? DEFAULT_THRESHOLD) : given.threshold;
  if (!row) {
    context.warn(`${given.model} holds no model, so the scores are null.`);
    return { version: null, threshold };
  }
  if (given.version && Number(row.version) !== given.version) {
    throw new ParamError(
      'version',
      `${given.model} has no version ${given.version}. Its latest is ${row.version}.`,
    );
  }
  if (row.threshold === null)
    context.warn(`Version ${row.version} of ${given.model} has no threshold, so ${threshold} is used.`);
  return { version: row.version ?? null, model: modelOf(row), threshold };
}

function topFactors(terms: { feature: string; alias: string }[], count: number): string {
  if (terms.length === 0) return text('none');
  const slots = Array.from({ length: count }, (_, place) => {
    return `CASE ${terms.map(({ feature, alias }) => `WHEN ${alias}_place = ${place} THEN ${text(feature)}`).join(' ')} END`;
  });
  return `coalesce(nullif(concat_ws(', ', ${slots}), ''), 'none')`;
}
