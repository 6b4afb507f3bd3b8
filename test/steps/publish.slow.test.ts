import { expect, test } from 'vitest';
import { StorageError } from '../../shared/base/errors.ts';
import { findPipeline } from '../../shared/catalog/project.ts';
import { newRun } from '../../shared/lake/run.ts';
import { runStep } from '../../shared/steps/run-step.ts';
import { source, TestProject } from '../support/project.ts';
import { storeWith } from '../support/stores.ts';

/** Two views, released over the rows 1 and 2. */
async function released(files = {}) {
  const project = new TestProject({
    'sources/t.yaml': source('t', 'qty:integer'),
    'views/a_count.sql': 'SELECT count(*) AS n FROM silver.t',
    'views/b_total.sql': 'SELECT sum(qty) AS total, max(n) AS n FROM silver.t CROSS JOIN views.a_count',
    ...files,
  });
  await project.drop('t', 'first.csv', 'qty\n1\n2\n');
  await project.mustRun();
  return project;
}
const pair = async (project) => (await project.lines('FROM views.a_count, views.b_total'))[0];

test('a view that reads another sees it as it is about to be released', async () => {
  const project = await released();
  await project.drop('t', 'more.csv', 'qty\n4\n');
  await project.mustRun();
  expect(await pair(project)).toBe('3|7|3');
  expect((await project.mustRun()).written).toEqual([]);
});

test.each([
  [
    'on the second view',
    { 'views/b_total.yaml': { quality_checks: [{ type: 'range', field: 'total', max: 10 }] } },
    /total is at most 10/,
  ],
  [
    'in checks/',
    { 'checks/small.sql': 'SELECT total FROM views.b_total WHERE total > 10;' },
    /small\.sql returns 1 row: total=53/,
  ],
])('when a check %s fails, readers keep the earlier pair, outside readers too', async (_, files, reason) => {
  const project = await released(files);
  await project.drop('t', 'big.csv', 'qty\n50\n');
  expect((await project.run()).problems).toEqual([expect.stringMatching(reason)]);
  expect(await pair(project)).toBe('2|3|2');
  expect((await project.snapshot('views.a_count')).version).toBe(0);
  expect(
    (await project.store.list('tables/views/')).filter(({ path }) => path.endsWith('.parquet')),
  ).toHaveLength(2);

  await project.drop('t', 'refund.csv', 'qty\n-49\n');
  await project.mustRun();
  expect(await pair(project)).toBe('4|4|4');
});

test.each(['tables/views/b_total/_delta_log', 'control/releases'])(
  'when a run dies at %s, readers keep the earlier pair until the next',
  async (folder) => {
    const project = await released();
    await project.drop('t', 'more.csv', 'qty\n4\n');
    const dying = storeWith(project.store, {
      create: (path, content) =>
        path.startsWith(folder)
          ? Promise.reject(new StorageError('Gone.'))
          : project.store.create(path, content),
    });
    await expect(project.run({}, dying)).rejects.toThrow('Gone.');
    expect(await pair(project)).toBe('2|3|2');
    await project.mustRun();
    expect(await pair(project)).toBe('3|7|3');
  },
);

test('a slow run publishes from the silver that it fixed, and never over a newer release', async () => {
  const project = await released();
  const cleaned = async (name, text) => {
    await project.drop('t', name, text);
    const run = await project.use(async ({ project, lake }) =>
      newRun(findPipeline(project, 'main'), 'event', {}, lake.clock),
    );
    for (const step of ['ingest', 'clean'] as const)
      await project.use((workspace) => runStep(workspace, run, step));
    return async () => (await project.use((workspace) => runStep(workspace, run, 'publish'))).at(-1).status;
  };
  const [first, second, third] = [
    await cleaned('a.csv', 'qty\n10\n'),
    await cleaned('b.csv', 'qty\n100\n'),
    await cleaned('c.csv', 'qty\n1000\n'),
  ];
  expect([await first(), await pair(project)]).toEqual(['written', '3|13|3']);
  expect([await third(), await pair(project)]).toEqual(['written', '5|1113|5']);
  expect([await second(), await pair(project)]).toEqual(['superseded', '5|1113|5']);
});

test('jobs and publish wait for every source that is not optional, which reads as empty', async () => {
  const project = new TestProject({
    'sources/all.yaml': [
      source('a', 'x:integer'),
      source('b', 'x:integer'),
      source('c', 'x:integer', { optional: true }),
    ],
    'views/all_x.sql':
      'SELECT x FROM silver.a UNION ALL SELECT x FROM silver.b UNION ALL SELECT x FROM silver.c',
  });
  await project.drop('a', 'a.csv', 'x\n1\n');
  expect((await project.run()).of('release')).toMatchObject({
    status: 'waiting',
    message: 'waiting for the first delivery of b',
  });
  expect(await project.lines('FROM views.all_x')).toEqual([]);
  await project.drop('b', 'b.csv', 'x\n2\n');
  await project.mustRun();
  expect(await project.lines('FROM views.all_x ORDER BY x')).toEqual(['1', '2']);
});

test("another pipeline's tables are read through its release", async () => {
  const project = await released({
    'checks/small.sql': 'SELECT * FROM silver.t WHERE qty > 10',
    '/pipelines/after/views/doubled.sql': 'SELECT 2 * sum(qty) AS n FROM silver.t',
  });
  expect(await project.lines('FROM views.doubled')).toEqual(['6']);
  await project.drop('t', 'more.csv', 'qty\n4\n');
  expect((await project.run({ dryRun: true })).of('views.doubled').status).toBe('planned');
  await project.mustRun();
  expect(await project.lines('FROM views.doubled')).toEqual(['14']);
  await project.drop('t', 'big.csv', 'qty\n50\n');
  await project.run();
  expect(await project.lines('FROM views.doubled')).toEqual(['14']);
});
