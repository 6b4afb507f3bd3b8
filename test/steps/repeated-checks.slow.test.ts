import { expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';
import { storeWith } from '../support/stores.ts';

test('a release check is run again when its rows or its query have changed, and not for other tables', async () => {
  const project = new TestProject({
    'sources/sales.yaml': source('sales', 'amount:long'),
    'sources/costs.yaml': source('costs', 'amount:long'),
    'views/total.sql': 'SELECT count(*) AS total FROM silver.sales',
    'checks/costs.sql': 'FROM silver.costs WHERE amount > 10',
  });
  await project.drop('costs', '1.csv', 'amount\n5\n');
  const sell = (amount: number) => project.drop('sales', `${amount}.csv`, `amount\n${amount}\n`);
  await sell(1);
  await project.mustRun();

  await sell(2);
  const read: string[] = [];
  const watched = storeWith(project.store, {
    localPath: (path) => read.push(path) && project.store.localPath(path),
  });
  expect((await project.run({}, watched)).status).toBe('succeeded');
  expect(read.filter((path) => path.includes('costs'))).toEqual([]);

  project.write({ 'checks/costs.sql': 'FROM silver.costs WHERE amount > 4' });
  await sell(3);
  expect((await project.run()).problems).toEqual([expect.stringContaining('costs.sql returns 1 row')]);

  project.write({ 'checks/costs.sql': 'FROM silver.costs WHERE amount > 10' });
  await project.drop('costs', '2.csv', 'amount\n11\n');
  expect((await project.run()).problems).toEqual([expect.stringContaining('costs.sql returns 1 row')]);
});

test('a warning counts the whole table, after runs in which no row warned and after runs in which one did', async () => {
  const project = new TestProject({
    'sources/sales.yaml': source('sales', 'day:date amount:long'),
    'gold/daily.sql': 'SELECT day, amount FROM silver.sales',
    'gold/daily.yaml': {
      incremental: { 'silver.sales': 'day' },
      quality_checks: [{ type: 'range', field: 'amount', max: 10, on_fail: 'warn' }],
      output_sink: { config: { partition_by: 'day' } },
    },
  });
  const warnedAfter = async (day: number, amount: number) => {
    await project.drop('sales', `${day}.csv`, `day,amount\n2025-01-0${day},${amount}\n`);
    return (await project.mustRun()).of('gold.daily').warnings.join();
  };
  expect([await warnedAfter(1, 1), await warnedAfter(2, 2)]).toEqual(['', '']);
  expect(await warnedAfter(3, 11)).toMatch(/\b1 (of 3 )?rows?\b/);
  expect(await warnedAfter(4, 4)).toMatch(/\b1 (of 4 )?rows?\b/);
  expect(await warnedAfter(5, 12)).toMatch(/\b2 (of 5 )?rows\b/);
});
