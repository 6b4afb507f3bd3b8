import { expect, test } from 'vitest';
import { commitTable, stateOf } from '../../shared/lake/table-state.ts';
import { source, TestProject } from '../support/project.ts';
import { plantRows } from '../support/tampering.ts';

/** Leaves a table's recipe as format 1 recorded it. */
function asFormat1(project: TestProject, table: string) {
  return project.use(async ({ lake }) => {
    const base = await lake.table(table).latest();
    const state = stateOf(base);
    const recipe = { ...state.recipe, pipeline: undefined };
    await commitTable(lake, table, base, { contents: base, state: { ...state, recipe }, operation: 'CHECK' });
  });
}

const byDay = (sql: string) => ({
  sql,
  incremental: { 'silver.t': 'day' },
  output_sink: { config: { partition_by: 'day' } },
});

test('a table that format 1 built by increments which its query does not allow is rebuilt once', async () => {
  const project = new TestProject({
    'sources/t.yaml': source('t', 'day:date n:integer'),
    'gold/running.yaml': byDay('SELECT day, sum(n) OVER (ORDER BY day) AS n FROM silver.t'),
    'gold/lucky.yaml': byDay('SELECT day, n FROM silver.t ORDER BY day LIMIT 9'),
    'gold/proved.yaml': byDay('SELECT day, n FROM silver.t'),
    'gold/log.yaml': {
      sql: 'SELECT count(*) AS n FROM gold.lucky',
      output_sink: { config: { mode: 'append' } },
    },
  });
  for (const n of [1, 2]) {
    await project.drop('t', `${n}.csv`, `day,n\n2025-01-0${n},${n}\n`);
    await project.mustRun();
  }
  await plantRows(project, 'gold.running', 'SELECT day, least(n, 2) AS n FROM t');
  for (const table of ['gold.running', 'gold.lucky', 'gold.proved']) await asFormat1(project, table);

  expect((await project.mustRun()).written.sort()).toEqual(['gold.lucky', 'gold.running']);
  expect(await project.lines('SELECT n FROM gold.running ORDER BY day')).toEqual(['1', '3']);
  expect(await project.lines('FROM gold.log ORDER BY 1')).toEqual(['1', '2']);
  expect((await project.mustRun()).written).toEqual([]);
}, 60_000);

test('verify names the earlier release as the cause of a difference, until a full rebuild', async () => {
  const project = new TestProject({ 'sources/t.yaml': source('t', 'n:integer') });
  const plant = () => plantRows(project, 'silver.t', 'SELECT * REPLACE (-n AS n) FROM t');
  await project.drop('t', '1.csv', 'n\n1\n');
  await project.mustRun();
  await plant();
  await asFormat1(project, 'silver.t');
  await project.drop('t', '2.csv', 'n\n2\n');
  await project.mustRun();
  expect((await project.cli('verify')).stdout).toMatch(
    /silver\.t: .* An earlier release of Millrace built it/,
  );

  await project.mustRun({ full: true });
  expect((await project.cli('verify')).code).toBe(0);
  await plant();
  expect(await project.cli('verify')).toMatchObject({
    code: 1,
    stdout: expect.not.stringContaining('earlier release'),
  });
}, 60_000);
