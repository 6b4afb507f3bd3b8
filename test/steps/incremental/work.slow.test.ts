import { expect, test } from 'vitest';
import { findFeed } from '../../../shared/catalog/project.ts';
import { retractDelivery } from '../../../shared/reconciliation/retract.ts';
import { source, TestProject } from '../../support/project.ts';

const header = 'id,sold_at,shop,amount\n';
const monthly = {
  sql: 'SELECT month_start(sold_at) AS month, sum(amount) AS amount FROM silver.sales JOIN silver.shops USING (shop) GROUP BY 1',
  incremental: { 'silver.sales': 'month_start(sold_at)' },
  quality_checks: [{ type: 'range', field: 'amount', min: 0 }],
  output_sink: { config: { partition_by: 'month' } },
};

/** January and February, in a silver file each. */
async function twoMonths() {
  const project = new TestProject({
    'sources/shops.yaml': source('shops', 'shop:string', { silver: { mode: 'snapshot', key: 'shop' } }),
    'sources/sales.yaml': source('sales', 'id:string sold_at:timestamp shop:string amount:integer', {
      quality_checks: [{ type: 'references', field: 'shop', table: 'silver.shops' }],
      silver: { key: 'id' },
    }),
    'gold/monthly.yaml': monthly,
    'views/monthly.sql': 'SELECT * FROM gold.monthly',
  });
  await project.drop('shops', '1.csv', 'shop\nA\nB\nunused\n');
  for (const [name, rows] of [
    ['1.csv', '1,2025-01-31 23:59:59.9995,A,1\n'],
    ['2.csv', '2,2025-02-01,B,2\n'],
  ] as const) {
    await project.drop('sales', name, header + rows);
    await project.mustRun();
  }
  return project;
}

async function dryRun(project: TestProject) {
  const { outcomes } = await project.run({ dryRun: true });
  return Object.fromEntries(
    outcomes.filter(({ status }) => status === 'planned').map(({ table, message }) => [table, message]),
  );
}

test('a dry run says how much would be computed, and names the partitions once silver is up to date', async () => {
  const project = await twoMonths();
  await project.drop('sales', '3.csv', `${header}1,2025-03-05,A,1\n`);
  expect(await dryRun(project)).toMatchObject({
    'silver.sales': 'take in the new rows, because bronze.sales changed',
    'gold.monthly': 'recompute only the partitions touched, because silver.sales changed',
    'views.monthly': 'copy the files that changed, because gold.monthly changed',
  });
  for (const step of ['ingest', 'clean'] as const) await project.mustRun({ step });
  expect((await dryRun(project))['gold.monthly']).toBe(
    'recompute month 2025-01-01, 2025-03-01, because silver.sales changed',
  );
  await project.mustRun();
  expect(await project.lines('FROM views.monthly ORDER BY 1')).toEqual(['2025-02-01|2', '2025-03-01|1']);

  await project.drop('shops', '2.csv', 'shop\nA\n');
  expect(await dryRun(project)).toMatchObject({
    'silver.sales': expect.stringContaining('judge again those that the change bears on'),
    'gold.monthly': expect.stringMatching(/^build all of it, .* does not list silver.shops$/),
  });
  await project.mustRun();
  await project.use(({ lake, project }) => retractDelivery(lake, findFeed(project, 'sales'), '2.csv'));
  expect((await dryRun(project))['silver.sales']).toMatch(/^build all of it, .* a file was retracted/);
});

test('a drop opens no file of the other months, not even to check it', async () => {
  const project = await twoMonths();
  for (const table of ['bronze.sales', 'silver.sales', 'gold.monthly']) {
    const { root, files = [] } = (await project.snapshot(table)) ?? {};
    const february = files.filter(
      ({ stats, partitionValues }) => stats._delivery?.min === '2' || partitionValues.month === '2025-02-01',
    );
    expect(february).toHaveLength(1);
    await project.store.put(`${root}/${february[0]?.path}`, Buffer.from('not Parquet'));
  }
  await project.drop('sales', '3.csv', `${header}3,2025-01-01,A,10\n`);
  await project.mustRun();
  expect(await project.lines('FROM views.monthly ORDER BY 1')).toEqual(['2025-01-01|11', '2025-02-01|2']);

  await project.drop('sales', '4.csv', `${header}4,2025-01-02,A,-12\n`);
  expect((await project.run()).problems).toEqual([expect.stringContaining('month=2025-01-01, amount=-1')]);
});

test('a master that loses a row which nothing names leaves silver as it is', async () => {
  const project = await twoMonths();
  const before = await project.snapshot('silver.sales');
  await project.drop('shops', '2.csv', 'shop\nA\nB\n');
  await project.mustRun();
  expect((await project.snapshot('silver.sales'))?.files).toEqual(before?.files);
});

test('an incremental key that does not match its query fails the job', async () => {
  const project = await twoMonths();
  project.write({
    'gold/monthly.yaml': { ...monthly, sql: monthly.sql.replace('(sold_at)', '(add_days(sold_at, 40))') },
  });
  await project.mustRun();
  await project.drop('sales', '3.csv', `${header}3,2025-02-03,A,1\n`);
  expect((await project.run()).problems).toEqual([expect.stringContaining('does not match its query')]);
});

test('a row check that looks at its neighbours is invalid, since they depend on how rows arrive', async () => {
  const quality_checks = [{ type: 'custom', condition: 'amount < 10 * avg(amount) OVER ()' }];
  const project = new TestProject({
    'sources/sales.yaml': source('sales', 'amount:integer', { quality_checks }),
  });
  const { code, stderr } = await project.cli('validate');
  expect([code, stderr]).toEqual([2, expect.stringMatching(/sales.yaml:\d+.*window/)]);
});
