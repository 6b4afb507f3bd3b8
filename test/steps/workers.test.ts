import { expect, test } from 'vitest';
import { workerCount } from '../../shared/base/settings.ts';
import { runOnWorkers } from '../../shared/steps/workers.ts';
import { source, TestProject } from '../support/project.ts';
import { failingAt, storeWith } from '../support/stores.ts';

const roomy = { MILLRACE_THREADS: '2', MILLRACE_MEMORY_MB: '4000' };

async function twoSources() {
  const project = new TestProject(
    {
      'sources/a.yaml': source('a', 'n:integer'),
      'sources/b.yaml': source('b', 'word:string'),
      'gold/first.sql': 'SELECT sum(n) AS n FROM silver.a',
      'gold/second.sql': 'SELECT 10 * n AS n, word FROM gold.first CROSS JOIN silver.b',
    },
    { env: roomy },
  );
  await project.drop('a', 'a.csv', 'n\n1\n2\n');
  await project.drop('b', 'b.csv', 'word\nten\n');
  return project;
}

test.each(['bronze', 'silver'])(
  'a %s table does not wait for an unrelated one, and is reported in its place',
  async (layer) => {
    const project = await twoSources();
    const { store } = project;
    let release: () => void;
    const bIsCommitted = new Promise<void>((resolve) => {
      release = resolve;
    });
    const aAfterB = storeWith(store, {
      async create(path, content) {
        if (path.startsWith(`tables/${layer}/a/`)) await bIsCommitted;
        const isCreated = await store.create(path, content);
        if (path.startsWith(`tables/${layer}/b/_delta_log/`)) release();
        return isCreated;
      },
    });
    expect((await project.run({}, aAfterB)).written).toEqual([
      ...['bronze.a', 'bronze.b', 'silver.a', 'silver.b'],
      ...['gold.first', 'gold.second', 'release'],
    ]);
    expect(await project.lines('FROM gold.second')).toEqual(['30|ten']);
  },
);

test('after a fault in one lane, what the other commits is still audited', async () => {
  const project = await twoSources();
  await expect(project.run({}, failingAt(project.store, 'tables/silver/a/'))).rejects.toThrow('gone');
  expect(
    await project.lines(
      "SELECT table_name FROM gold.pipeline_audit WHERE step = 'clean' AND status = 'succeeded'",
    ),
  ).toEqual(['silver.b']);
});

test("a function's disk is never shared between tables", () => {
  expect(workerCount(roomy)).toBe(2);
  expect(workerCount({ ...roomy, MILLRACE_SCRATCH_MB: '400' })).toBe(1);
  expect(workerCount({ ...roomy, MILLRACE_MEMORY_MB: '1024' })).toBe(1);
  expect(workerCount({ MILLRACE_THREADS: '64', MILLRACE_MEMORY_MB: '64000' })).toBe(3);
});

test('what leads to the most work starts first, and outcomes keep their order', async () => {
  const started = [];
  const task = (name, bytes, after = []) => ({
    name,
    bytes,
    after,
    async *work() {
      started.push(name);
      yield { table: name };
    },
  });
  const tasks = [task('tiny', 1), task('middling', 50), task('lookup', 2), task('facts', 900, ['lookup'])];
  const reported = [];
  for await (const { table } of runOnWorkers([{}, {}], tasks)) reported.push(table);
  expect(started.slice(0, 2)).toEqual(['lookup', 'middling']);
  expect(reported).toEqual(['tiny', 'middling', 'lookup', 'facts']);
});
