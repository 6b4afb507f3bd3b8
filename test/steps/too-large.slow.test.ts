import { expect, test } from 'vitest';
import { verify } from '../../shared/reconciliation/verify.ts';
import { batchConditions } from '../../shared/steps/clean/batches.ts';
import { source, TestProject } from '../support/project.ts';

test('every line of every delivery lies in exactly one slice, and no slice is too large', async () => {
  // Eight million fields leave room for two rows.
  const rows = { 1: 1, 2: 1, 4: 5, 5: 0, 7: 2 };
  const slices = batchConditions(
    Object.entries(rows).map(([number, count]) => ({ number: Number(number), rows: count })),
    8e6,
  );
  const lines = Object.entries(rows).flatMap(([number, count]) =>
    Array.from({ length: count }, (_, row) => `(${number}, ${row + 1})`),
  );
  const found = await new TestProject({}).use(async (workspace) => {
    const { engine } = await workspace.embedded();
    const all = { sql: `FROM (VALUES ${lines}, (4, 99)) AS t(_delivery, _line)` };
    const sizes = await engine.rows({
      sql: `SELECT ${slices.map((slice) => `count_if(${slice})`)} FROM (${all.sql})`,
    });
    const staged = await engine.stage(all, slices);
    const together = await engine.rows({
      sql: 'SELECT count(*), count(DISTINCT (_delivery, _line)) FROM staged',
      tables: { staged },
    });
    return [sizes.rows[0], together.rows[0]];
  });
  expect(found).toEqual([
    ['2', '2', '2', '2', '2'],
    ['10', '10'],
  ]);
});

test('a job that does not fit at once is computed a few partitions at a time, if it says how', async () => {
  // Each row of silver becomes 100,000, which must all be held to be sorted.
  const job = {
    sql: `SELECT part, count(*) AS n, sum(place) AS places FROM (
            SELECT part, row_number() OVER (PARTITION BY part ORDER BY md5(id || '-' || i)) AS place
            FROM silver.seeds CROSS JOIN range(100000) AS t(i)
          ) GROUP BY part`,
    output_sink: { config: { partition_by: 'part' } },
  };
  const project = new TestProject(
    {
      'sources/seeds.yaml': source('seeds', 'id:integer part:integer'),
      'gold/ranks.yaml': { sql: `SELECT sum(places) AS places FROM (${job.sql})` },
    },
    { env: { MILLRACE_MEMORY_MB: '60', MILLRACE_SCRATCH_MB: '1', MILLRACE_THREADS: '1' } },
  );
  const seeds = (first: number) =>
    `id,part\n${Array.from({ length: 10 }, (_, part) => `${first + part},${part || ''}\n`).join('')}`;
  const totals = () => project.lines('SELECT n, places, count(*), count(part) FROM gold.ranks GROUP BY ALL');
  await project.drop('seeds', '1.csv', seeds(0));
  expect((await project.run()).problems).toEqual([expect.stringContaining('does not fit')]);

  project.write({ 'gold/ranks.yaml': { ...job, incremental: { 'silver.seeds': 'part' } } });
  expect((await project.mustRun()).of('gold.ranks').message).toContain('in 10 parts');
  expect(await totals()).toEqual([`100000|${(100_000 * 100_001) / 2}|10|9`]);

  await project.drop('seeds', '2.csv', seeds(10));
  expect((await project.mustRun()).of('gold.ranks').message).toContain('in 10 parts');
  expect(await totals()).toEqual([`200000|${(200_000 * 200_001) / 2}|10|9`]);
});

test('a job with no partitions that does not fit at once is computed a share of its groups at a time', async () => {
  const sql = `
    SELECT part, count(DISTINCT md5(id || '-' || i)) AS n
    FROM silver.seeds CROSS JOIN range(10000) AS t(i) GROUP BY part`;
  const project = new TestProject(
    { 'sources/seeds.yaml': source('seeds', 'id:integer part:integer'), 'gold/counts.sql': sql },
    { env: { MILLRACE_MEMORY_MB: '60', MILLRACE_SCRATCH_MB: '1', MILLRACE_THREADS: '1' } },
  );
  const seeds = Array.from({ length: 100 }, (_, id) => `${id},${id || ''}\n`);
  await project.drop('seeds', '1.csv', `id,part\n${seeds.join('')}`);
  expect((await project.mustRun()).of('gold.counts').message).toMatch(/in \d+ slices/);
  expect(await project.lines('SELECT n, count(*), count(part) FROM gold.counts GROUP BY n')).toEqual([
    '10000|100|99',
  ]);
});

test('verify notes a table that this machine cannot recompute, and calls it no problem', async () => {
  const env = { MILLRACE_MEMORY_MB: '900', MILLRACE_SCRATCH_MB: '1', MILLRACE_THREADS: '1' };
  const project = new TestProject(
    {
      'sources/seeds.yaml': source('seeds', 'id:integer'),
      'gold/middle.sql': `SELECT length(string_agg(repeat('x', 100) || id, '' ORDER BY i)) AS n FROM silver.seeds CROSS JOIN range(500000) AS t(i)`,
    },
    { env },
  );
  await project.drop('seeds', '1.csv', 'id\n1\n');
  await project.mustRun();
  env.MILLRACE_MEMORY_MB = '40';
  const { problems, notes } = await project.use((workspace) => verify(workspace));
  expect(problems).toEqual([]);
  expect(notes).toEqual([
    { table: 'gold.middle', message: expect.stringMatching(/^not compared.*does not fit/) },
  ]);
});
