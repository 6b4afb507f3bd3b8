import { expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';

const train = (params = {}) => ({
  sql: 'SELECT * FROM silver.t',
  feature_transformers: [
    {
      name: 'TrainLogisticRegression',
      params: { label: 'y', numeric: ['x'], categorical: ['k'], order_by: ['id'], ...params },
    },
  ],
  output_sink: { config: { mode: 'append' } },
});
const score = (params = {}) => ({
  sql: 'SELECT * FROM silver.t',
  feature_transformers: [
    {
      name: 'ScoreLogisticRegression',
      params: { model: 'models.m', flag_col: 'flag', factors_col: 'why', version_col: 'v', ...params },
    },
  ],
});

/** Rows are `x,k,y`, and take ids in order. */
async function trained(rows: string[], params?) {
  const project = new TestProject({
    'sources/t.yaml': source('t', 'id:integer x:double k:string y:integer'),
    'models/m.yaml': train(params),
    'gold/s.yaml': score(),
  });
  await project.drop('t', 'a.csv', `id,x,k,y\n${rows.map((row, id) => `${id},${row}\n`).join('')}`);
  const run = await project.run();
  const scores = async () => (await project.lines('SELECT score FROM gold.s ORDER BY id')).map(Number);
  return { project, run, scores, model: (await project.records('FROM models.m'))[0] };
}

test('at the fit, the penalised loss has no slope', async () => {
  const rows = [
    [1, 'a', 0],
    [2, 'b', 0],
    [3, 'a', 1],
    [null, 'b', 0],
    [5, null, 1],
    [4, 'b', 1],
    [2, 'a', 1],
    [4, 'a', 0],
  ] as const;
  const { model, scores } = await trained(
    rows.map((row) => row.join()),
    { c: 2 },
  );
  // The known numbers have the mean 3 and squares that sum to 12, over 8 rows once the null is filled.
  expect(JSON.parse(model.scaler).x).toEqual({ mean: 3, scale: expect.closeTo(Math.sqrt(12 / 8), 8) });
  const errors = (await scores()).map((p, at) => p - rows[at][2]);
  const slope = (input) => rows.reduce((sum, row, at) => sum + errors[at] * input(row), 0);
  const weights = JSON.parse(model.coefficients);
  expect(slope(() => 1)).toBeCloseTo(0, 6);
  expect(slope(([x]) => ((x ?? 3) - 3) / Math.sqrt(1.5)) + weights.x / 2).toBeCloseTo(0, 6);
  for (const value of ['a', 'b'])
    expect(slope(([, k]) => Number(k === value)) + weights[`k=${value}`] / 2).toBeCloseTo(0, 6);
});

test('the last rows are held out, and a tie counts half in the AUC', async () => {
  const earlier = ['1,a,0', '2,a,0', '3,a,1', '4,a,1'];
  const { model } = await trained([...earlier, '1,a,0', '3,a,0', '3,a,1', '5,a,1'], { holdout: 0.5 });
  expect(model).toMatchObject({
    version: '1',
    training_rows: '8',
    positive_rows: '4',
    holdout_rows: '4',
    holdout_auc: '0.875',
  });
  expect(JSON.parse(model.input_versions)).toEqual({ 'silver.t': 0 });
});

test.each([
  ['separable data', ['-1e9,a,0', '-1,a,0', '1,b,1', '1e9,b,1', '1e140,b,']],
  ['a constant column', ['0.1,a,0', '0.1,a,1', '0.1,b,1', '7,b,']],
  ['an empty column', [',a,0', ',a,1', ',b,1', '7,b,']],
  ['an unseen category', ['1,a,0', '2,a,1', "3,it's new,"]],
])('%s gives finite scores', async (_, rows) => {
  const { run, scores } = await trained(rows);
  expect(run.problems).toEqual([]);
  expect((await scores()).map((p) => p >= 0 && p <= 1)).toEqual(rows.map(() => true));
});

test('a single class scores the smoothed base rate, and warns', async () => {
  const { run, scores } = await trained(['1,a,0', '2,b,0', '3,b,0', '4,c,']);
  expect(await scores()).toEqual(Array(4).fill(expect.closeTo(1 / 5, 9)));
  expect(run.warnings).toEqual([expect.stringContaining('single class')]);
});

test('top factors are the features that raise this row, the largest first', async () => {
  const labelled = Array.from(
    { length: 40 },
    (_, at) => `${at % 4},${at % 8 < 4 ? 'slow' : 'fast'},${Number((at % 4) + (at % 8 < 4 ? 1 : 0) >= 3)}`,
  );
  const { project } = await trained([...labelled, '9,slow,', '1.51,slow,', '9,fast,', '0,fast,']);
  expect(await project.lines('SELECT why FROM gold.s WHERE id >= 40 ORDER BY id')).toEqual([
    'x, k',
    'k, x',
    'x',
    'none',
  ]);
  expect(await project.lines('SELECT flag FROM gold.s WHERE id IN (40, 43) ORDER BY id')).toEqual(['1', '0']);
});

test('each training adds a version, a full rebuild adds none, and a job can pin one', async () => {
  const { project, scores } = await trained(['1,a,0', '2,a,1', '3,b,1']);
  const first = await scores();
  await project.drop('t', 'b.csv', 'id,x,k,y\n3,9,b,0\n');
  await project.mustRun();
  await project.mustRun({ full: true });
  expect(await project.lines('SELECT version FROM models.m ORDER BY 1')).toEqual(['1', '2']);
  expect((await scores())[0]).not.toBe(first[0]);

  project.write({ 'gold/s.yaml': score({ version: 1 }) });
  await project.mustRun();
  expect((await scores()).slice(0, 3)).toEqual(first);
  project.write({ 'gold/s.yaml': score({ version: 7 }) });
  expect((await project.run()).problems).toEqual([
    expect.stringContaining('has no version 7. Its latest is 2'),
  ]);
});

test('a label that is not 0 or 1 fails, and a label among the features is invalid', async () => {
  const { project, run } = await trained(['1,a,0', '2,a,2']);
  expect(run.problems).toEqual([expect.stringContaining('must be 0 or 1, but one row holds 2')]);
  project.write({ 'models/m.yaml': train({ numeric: ['x', 'y'] }) });
  expect(await project.cli('validate')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('y is named twice'),
  });
});

// The first block teaches that a high x is positive. The second is ranked perfectly, and the third is not.
const blocks = [
  '1,a,0',
  '2,a,0',
  '8,a,1',
  '9,a,1',
  '1,a,0',
  '2,a,0',
  '8,a,1',
  '9,a,1',
  '0,a,0',
  '3,a,1',
  '4,a,0',
  '20,a,1',
];

test('rolling splits test each block with a model of the earlier ones, beside a rule', async () => {
  const { model } = await trained(blocks, { splits: 2, baseline: 'nullif(x, 3)' });
  const { splits, overall, baseline } = JSON.parse(model.evaluation);
  expect(splits).toMatchObject([
    { from: '4', to: '7', training_rows: 4, rows: 4, positives: 2, model: { auc: 1 }, baseline: { auc: 1 } },
    // The rule has no value for x = 3, so that positive row ranks below both negative ones.
    { from: '8', to: '11', training_rows: 8, base_rate: 0.5, model: { auc: 0.75 }, baseline: { auc: 0.5 } },
  ]);
  expect(baseline.threshold).toBe(8);
  expect(overall).toMatchObject({
    rows: 8,
    positives: 4,
    // Flagging down to x = 3 gives an F1 of 8/9, and down to x = 8 one of 6/7.
    model: { auc: 0.875, flagged: 5, precision: 0.8, recall: 1 },
    baseline: { auc: 0.75, flagged: 3, precision: 1, recall: 0.75 },
  });
});

test('a threshold is chosen for a wanted recall, and scoring can use it', async () => {
  const { project, model, scores } = await trained(blocks, { splits: 2, threshold_for: { recall: 0.25 } });
  expect(JSON.parse(model.evaluation).overall.model).toMatchObject({ flagged: 1, recall: 0.25 });
  project.write({ 'gold/s.yaml': score({ threshold: 'model' }) });
  await project.mustRun();
  const flags = await project.lines('SELECT flag FROM gold.s ORDER BY id');
  expect(flags).toEqual((await scores()).map((p) => String(Number(p >= Number(model.threshold)))));
  expect(flags[2], 'x = 8 scores above 0.5, but below this threshold').toBe('0');
});

test('too few rows choose no threshold, and a threshold cannot be taken from a model without splits', async () => {
  const { project, run, model } = await trained(['1,a,0', '2,a,1'], { splits: 2 });
  expect([model.threshold, model.evaluation]).toEqual([null, null]);
  expect(run.warnings).toEqual([expect.stringContaining('2 splits need 3 labelled rows')]);
  project.write({ 'gold/s.yaml': score({ threshold: 'model' }) });
  expect((await project.mustRun()).warnings).toEqual([expect.stringContaining('so 0.5 is used')]);
  project.write({ 'models/m.yaml': train() });
  await expect(project.run()).rejects.toThrow('chooses no threshold');
});

test('a model without splits has the fingerprint that the first release gave it, so an upgrade adds no version', async () => {
  const project = new TestProject({
    'sources/t.yaml': source('t', 'id:integer x:double k:string y:integer'),
    'models/m.yaml': train(),
  });
  const { pipelines } = await project.use((workspace) => workspace.graph());
  expect(pipelines[0].nodes.find(({ table }) => table === 'models.m').rows.fingerprint).toBe(
    '53d19bba8d85fbf44432',
  );
});
