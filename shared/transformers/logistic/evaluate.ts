import type { Cell } from '../../base/columns.ts';
import type { Training } from './fit.ts';
import { logOddsSql, lossSql, type Model, probabilitySql } from './model.ts';

/**
 * The share of positive-negative pairs that are ranked rightly, a tie counting half. It aggregates one row for each
 * distinct score, whose `negatives_so_far` is the running total of `negatives` from the lowest score.
 */
export const AUC_SQL =
  'sum(positives * (negatives_so_far - negatives / 2)) / nullif(sum(positives) * sum(negatives), 0)';

/** A model's AUC, log loss and Brier score on the held-out rows. With a single class among them there is no AUC. */
export async function evaluate({ engine, labelled }: Training, model: Model): Promise<Cell[]> {
  const { rows } = await engine.rows({
    sql: `
      SELECT
        ${AUC_SQL},
        sum(loss) / sum(positives + negatives),
        sum(squared_error) / sum(positives + negatives)
      FROM (
        SELECT *, sum(negatives) OVER (ORDER BY z) AS negatives_so_far
        FROM (
          SELECT z, sum(y) AS positives, sum(1 - y) AS negatives,
            sum(${lossSql('z', 'y')}) AS loss, sum(power(${probabilitySql('z')} - y, 2)) AS squared_error
          FROM (SELECT ${logOddsSql(model)} AS z, CAST(_label AS DOUBLE) AS y FROM labelled WHERE _held_out)
          GROUP BY z
        )
      )`,
    tables: { labelled },
  });
  return (rows[0] ?? []).map((cell) => cell && Number(cell).toFixed(8));
}
