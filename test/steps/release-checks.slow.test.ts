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
