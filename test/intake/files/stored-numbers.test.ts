import { expect, test } from 'vitest';
import { withExponent } from '../../../shared/intake/files/stored-numbers.ts';
import { duckdb } from '../../support/duckdb.ts';
import { source, TestProject } from '../../support/project.ts';

test('a stored fraction is spelled with an exponent, and a text is left alone', async () => {
  const rows = await duckdb.all(
    `SELECT ${withExponent('cell')} AS spelled FROM unnest(['1.234', '-0.05', '0.0', '7', '2,5']) AS t(cell)`,
  );
  expect(rows.map(({ spelled }) => spelled)).toEqual(['1234E-3', '-5E-2', '0E-1', '7', '2,5']);
});

test('that SQL translates to Spark', async () => {
  const project = new TestProject({
    'sources/t.yaml': source('t', 'cell:string'),
    'gold/g.sql': `SELECT ${withExponent('cell')} AS spelled FROM silver.t`,
  });
  const { code, stderr } = await project.cli('validate', '--engine', 'spark');
  expect(code, stderr).toBe(0);
});
