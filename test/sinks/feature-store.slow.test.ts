import { expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';
import { storeWith } from '../support/stores.ts';

const merged = (key, more = {}) => ({
  sql: 'SELECT id, day, score FROM silver.scores',
  output_sink: { config: { mode: 'merge', key } },
  ...more,
});
const training = (params = {}) => ({
  input_source: { name: 'labels' },
  feature_transformers: [
    {
      name: 'PointInTimeJoin',
      params: { table: 'features.risk', timestamp_col: 'at', key: ['who', 'day'], ...params },
    },
  ],
});

function featureProject(files = {}, at = 'timestamp') {
  const project = new TestProject(
    {
      'sources/scores.yaml': source('scores', 'id:string day:date score:integer', {
        silver: { key: ['id', 'day'] },
      }),
      'sources/labels.yaml': source('labels', `n:integer who:string day:date at:${at}`, { optional: true }),
      'features/risk.yaml': merged(['id', 'day'], { description: 'Risk by day', tags: { team: 'ml' } }),
      'gold/training.yaml': training(),
      ...files,
    },
    { clock: () => new Date('2025-02-01T12:34:56Z') },
  );
  let delivered = 0;
  const learn = async (asOf, ...rows) => {
    await project.drop('scores', `${++delivered}.csv`, ['id,day,score', ...rows].join('\n'));
    return project.run({ asOf });
  };
  return { project, learn };
}
const stored = (project) =>
  project.lines('SELECT id, score, feature_timestamp FROM features.risk ORDER BY id');

test('a changed row is dated anew, an unchanged one is not, and the earlier value is kept as a row', async () => {
  const { project, learn } = featureProject();
  await learn('2025-01-02', 'a,2025-01-01,1', 'b,2025-01-01,', 'c,2025-01-01,3');
  await learn(undefined, 'a,2025-01-01,2', 'b,2025-01-01,');
  await project.mustRun({ full: true });
  expect(await stored(project)).toEqual([
    'a|2|2025-02-01T12:34:56Z',
    'b|null|2025-01-02T00:00:00Z',
    'c|3|2025-01-02T00:00:00Z',
  ]);
  expect(await project.lines('SELECT * FROM features.risk_history')).toEqual([
    'a|2025-01-01|1|2025-01-02T00:00:00Z|2025-02-01T12:34:56Z',
  ]);
  expect(await project.snapshot('features.risk')).toMatchObject({
    description: 'Risk by day',
    properties: { 'millrace.key': '["id","day"]', 'millrace.tags': '{"team":"ml"}' },
  });
});

test('a later correction does not change an earlier training row, and every input row is kept', async () => {
  const { project, learn } = featureProject();
  const labels = [
    ['a', '2025-01-01T23:59:59.999999Z', null],
    ['a', '2025-01-02T00:00:00Z', '1'],
    ['a', '2025-01-05T00:00:00Z', '1'],
    ['a', '2025-01-05T00:00:00Z', '1'],
    ['a', '2025-01-10T00:00:00Z', '3'],
    ['a', '', null],
    ['stranger', '2025-01-05T00:00:00Z', null],
  ];
  await project.drop(
    'labels',
    'l.csv',
    `n,who,day,at\n${labels.map(([who, at], n) => `${n},${who},2025-01-01,${at}\n`).join('')}`,
  );
  await learn('2025-01-02', 'a,2025-01-01,1');
  await learn('2025-01-10', 'a,2025-01-01,2');
  await learn('2025-01-10', 'a,2025-01-01,3');
  expect((await project.rows('SELECT score FROM gold.training ORDER BY n')).flat()).toEqual(
    labels.map((row) => row[2]),
  );
});

test.each(['America/New_York', 'Asia/Tokyo'])(
  'in %s a date sees what was known as of that date',
  async (timezone) => {
    const { project, learn } = featureProject({ 'pipeline.yaml': { timezone } }, 'date');
    await project.drop(
      'labels',
      'l.csv',
      'n,who,day,at\n1,a,2025-01-01,2025-01-04\n2,a,2025-01-01,2025-01-05',
    );
    await learn('2025-01-05', 'a,2025-01-01,1');
    expect(await project.lines('SELECT score FROM gold.training ORDER BY n')).toEqual(['null', '1']);
  },
);

test('history that a crash left ahead of its table multiplies no training row', async () => {
  const { project, learn } = featureProject();
  await project.drop('labels', 'l.csv', 'n,who,day,at\n1,a,2025-01-01,2025-01-05');
  await learn('2025-01-02', 'a,2025-01-01,1');
  await project.drop('scores', 'late.csv', 'id,day,score\na,2025-01-01,2');
  const dying = storeWith(project.store, {
    create: (path, content) =>
      path.startsWith('tables/features/risk/_delta_log/')
        ? Promise.reject(new Error('killed'))
        : project.store.create(path, content),
  });
  await expect(project.run({ asOf: '2025-01-10' }, dying)).rejects.toThrow('killed');
  expect(await project.lines('SELECT score FROM features.risk_history')).toEqual(['1']);
  expect(
    (await project.cli('job', 'pipelines/main/gold/training.yaml')).stdout.match(/2025-01-05/g),
  ).toHaveLength(1);
  await project.mustRun({ asOf: '2025-01-11' });
  expect(await project.lines('SELECT score, _replaced_at FROM features.risk_history')).toEqual([
    '1|2025-01-11T00:00:00Z',
  ]);
});

test('a run that would date a value before its predecessor is refused, and a later one succeeds', async () => {
  const { project, learn } = featureProject();
  await learn('2025-01-10', 'a,2025-01-01,1');
  expect((await learn('2025-01-05', 'a,2025-01-01,2')).problems).toEqual([
    expect.stringMatching(/before the value that it replaces.*id=a/),
  ]);
  expect(await stored(project)).toEqual(['a|1|2025-01-10T00:00:00Z']);
  await project.mustRun({ asOf: '2025-01-11' });
  expect(await stored(project)).toEqual(['a|2|2025-01-11T00:00:00Z']);
});

test('a table that becomes a feature table has its rows dated, and its key cannot change afterwards', async () => {
  const { project, learn } = featureProject({
    'features/risk.yaml': { sql: merged().sql },
    'gold/training.yaml': { sql: 'SELECT 1 AS one' },
  });
  await learn('2025-01-02', 'a,2025-01-01,1');
  project.write({ 'features/risk.yaml': merged(['id', 'day']) });
  await project.mustRun({ asOf: '2025-01-03' });
  expect(await stored(project)).toEqual(['a|1|2025-01-03T00:00:00Z']);
  expect(await project.lines('SELECT * FROM features.risk_history')).toEqual([]);
  project.write({ 'features/risk.yaml': merged(['id']) });
  expect((await project.run()).problems).toEqual([
    expect.stringContaining('The key was [id,day] and is now [id]'),
  ]);
});

test.each([
  [['a,2025-01-01,1', 'a,2025-01-02,1'], 'id', 'id=a occurs more than once'],
  [['a,2025-01-01,'], 'score', 'score=null holds a null'],
])('a merge refuses the rows %j', async (rows, key, message) => {
  const { learn } = featureProject({
    'features/risk.yaml': merged(key),
    'gold/training.yaml': { sql: 'SELECT 1 AS one' },
  });
  expect((await learn(undefined, ...rows)).problems).toEqual([expect.stringContaining(message)]);
});

test.each([
  [{ table: 'features.rsk' }, 'Did you mean "features.risk"?'],
  [{ table: 'silver.scores' }, 'silver.scores keeps no earlier values'],
  [{ key: 'who' }, 'name one column for each of id, day'],
  [{ key: ['n', 'day'] }, 'the type of n is integer, but in features.risk it is string'],
  [{ features: 'scor' }, 'unknown column "scor" in features.risk. Did you mean "score"?'],
  [{ features: 'day' }, 'the input already has a column day'],
])('a point-in-time join refuses %j', async (params, message) => {
  const { project } = featureProject({ 'gold/training.yaml': training(params) });
  expect((await project.cli('validate')).stderr).toContain(message);
});
