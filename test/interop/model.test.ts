import { expect, test } from 'vitest';
import { TestProject } from '../support/project.ts';
import { publicData } from '../support/public-data.ts';
import { runPython } from '../support/python.ts';

/** Gives the largest difference from scikit-learn in any coefficient, score or metric. */
async function differenceFromScikit(project) {
  await project.mustRun();
  const theirs = runPython(
    'interop',
    'fit_model.py',
    await project.records('FROM features.shipment_features ORDER BY order_id'),
  );
  const [model] = await project.records('FROM models.shipment_lr');
  const coefficients = JSON.parse(model.coefficients);
  const scores = await project.lines('SELECT risk_score FROM gold.shipment_risk ORDER BY order_id');
  expect(Object.keys(coefficients)).toEqual(Object.keys(theirs.coefficients));
  expect(scores).toHaveLength(theirs.scores.length);
  const { splits, overall } = JSON.parse(model.evaluation);
  const differences = [
    ...['model', 'baseline'].flatMap((scorer) =>
      [...splits.map((split) => split[scorer].auc), overall[scorer].precision, overall[scorer].recall].map(
        (figure, at) => figure - theirs[scorer][at],
      ),
    ),
    ...['intercept', 'holdout_auc', 'holdout_log_loss', 'holdout_brier_score'].map(
      (key) => model[key] - theirs[key],
    ),
    ...Object.keys(coefficients).map((key) => coefficients[key] - theirs.coefficients[key]),
    ...scores.map((score, at) => score - theirs.scores[at]),
  ];
  return Math.max(...differences.map(Math.abs));
}

test('the model agrees with scikit-learn on the sample', async () => {
  const project = TestProject.shipped('shipments');
  await project.dropSamples('shipments', new Date('2025-06-01'));
  expect(await differenceFromScikit(project)).toBeLessThan(1e-4);
});

test("the model agrees with scikit-learn on Olist's orders, and ranks the latest well", async () => {
  const project = TestProject.shipped('shipments');
  for (const name of ['orders', 'shipments', 'carriers'])
    await project.drop(name, `${name}.csv`, { file: publicData('olist-shipments', `${name}.csv`) });
  const difference = await differenceFromScikit(project);
  const [[auc, evaluation]] = await project.rows('SELECT holdout_auc, evaluation FROM models.shipment_lr');
  console.log(evaluation);
  console.log(`holdout AUC ${auc}; largest difference from scikit-learn ${difference.toExponential(1)}`);
  expect(difference).toBeLessThan(1e-4);
  expect(Number(auc)).toBeGreaterThanOrEqual(0.84);
  expect(
    await project.lines('SELECT count(risk_score), count(top_factors) FROM views.vw_shipment_risk'),
  ).toEqual(['8000|8000']);
  expect(
    await project.lines(
      'SELECT count(*), sum(predicted_late_flag) FROM views.vw_shipment_risk WHERE is_overdue = 1',
    ),
  ).toEqual(['227|227']);
});
