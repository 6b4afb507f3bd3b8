import { expect, test } from 'vitest';
import { salesProject } from './fixtures.ts';

test('a query reads every layer as an earlier release pins it', async () => {
  const project = await salesProject({ '/pipelines/other/views/one.sql': 'SELECT 1 AS one' });
  await project.drop('sales', 'b.csv', 'id,region\n6,East\n');
  project.write({ 'views/late.sql': 'SELECT 1 AS id' });
  await project.mustRun();
  const at = (release, sql) => project.cli('query', sql, '--release', release, '--format', 'csv');
  const counts = 'SELECT n, (SELECT count(*) FROM silver.sales) AS m FROM views.totals';
  expect([(await at('1', counts)).stdout, (await at('2', counts)).stdout]).toEqual([
    'n,m\n5,5\n',
    'n,m\n6,6\n',
  ]);
  expect((await at('3', counts)).stderr).toContain('main has no release 3. Those kept are 1 to 2.');
  expect((await at('1', 'FROM views.late')).stderr).toContain('before views.late existed');
  expect((await at('1', 'FROM views.totals, views.one')).stderr).toContain('reads both main and other');
});

test('a WITH name hides a file only where DuckDB takes the two for one name', async () => {
  const project = await salesProject();
  const kelvin = await project.cli('query', 'WITH "\u212Aept.csv" AS (SELECT 1) FROM "kept.csv"');
  expect([kelvin.code, kelvin.stderr]).toEqual([2, expect.stringContaining('Unknown table "kept.csv"')]);
  expect(await project.lines('WITH Kept AS (SELECT 1) FROM kEPT')).toEqual(['1']);
  await expect(project.lines("SELECT json_serialize_plan('FROM t')")).rejects.toThrow('cannot call');
});
