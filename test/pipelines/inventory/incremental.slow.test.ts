import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Random } from '../../../samples/random.ts';
import { query } from '../../../shared/serve/query.ts';
import { TestProject } from '../../support/project.ts';
import { seeds } from '../../support/seeds.ts';
import { dropAll, rowMakers, summariesIn } from './awkward-rows.ts';
import { type Delivered, exactSummaries, type Row } from './exact.ts';

async function everyTable(project: TestProject) {
  return project.use(async (workspace) => {
    const tables = [...(await workspace.graph()).owners.keys()].filter(
      (table) => !table.startsWith('bronze.'),
    );
    const sql = tables.map((table) => `SELECT '${table} ' || CAST(whole AS STRING) FROM ${table} AS whole`);
    return (await query(workspace, sql.join(' UNION ALL '))).rows.flat().sort();
  });
}

test.each(seeds(1))('random drops and runs end with the tables of one rebuild (seed %i)', async (seed) => {
  const random = new Random(seed);
  const makers = rowMakers(random, 40);
  const project = TestProject.shipped('inventory');
  // A random file of one row may be wholly wrong, which must not stop these runs.
  for (const source of Object.keys(makers)) {
    const path = `pipelines/inventory/sources/${source}.yaml`;
    project.write({ [`/${path}`]: readFileSync(path, 'utf8').replace('max: 0.75', 'max: 1') });
  }
  const delivered: Delivered = {};
  const files: Delivered[] = [];
  const deliver = async (source: string, count: number) => {
    const rows = Array.from({ length: count }, makers[source] as () => Row);
    const isRepeat = files.some((file) => JSON.stringify(file[source]) === JSON.stringify(rows));
    if (!isRepeat) delivered[source] = [...(delivered[source] ?? []), ...rows];
    files.push({ [source]: rows });
    await dropAll(project, { [source]: rows }, `${1000 + files.length}.csv`);
  };

  // The masters begin with gaps, which later drops fill.
  for (const source of Object.keys(makers)) await deliver(source, source.endsWith('transactions') ? 30 : 7);
  await project.mustRun();
  // What a later snapshot does is the subject of test/steps/incremental.
  const sources = Object.keys(makers).filter((source) => source !== 'inventory_current');
  const busy = ['inventory_transactions', 'sales_transactions', 'exchange_rates'];
  for (let turn = 0; turn < 14; turn++) {
    if (random.chance(0.15)) await dropAll(project, random.pick(files), `again-${turn}.csv`);
    else await deliver(random.pick(random.chance(0.5) ? busy : sources), random.between(1, 5));
    if (random.chance(0.3)) await project.mustRun();
  }
  await project.mustRun();

  expect(await summariesIn(project, 'views.vw_')).toEqual(exactSummaries(delivered).summaries);
  const incremental = await everyTable(project);
  await project.mustRun({ full: true });
  expect(incremental).toEqual(await everyTable(project));
});

test('a drop leaves the files of the months that it does not touch as they are', async () => {
  const project = TestProject.shipped('inventory');
  await project.dropSamples('inventory', new Date('2025-06-30'));
  await project.mustRun();
  const tables = ['gold.go_', 'views.vw_'].flatMap((prefix) => [
    `${prefix}daily_inventory_summary`,
    `${prefix}monthly_sales_summary`,
  ]);
  const files = () =>
    project.use(({ lake }) =>
      Promise.all(tables.map(async (table) => (await lake.table(table).latest())?.files ?? [])),
    );
  /** For each of the tables, the months that lost or gained a file. */
  const monthsRewritten = async (name: string, drop: Delivered) => {
    const before = await files();
    await dropAll(project, drop, name);
    await project.mustRun();
    return (await files()).map((after, index) => {
      const both = [...(before[index] ?? []), ...after];
      const changed = both.filter(({ path }) => both.filter((file) => file.path === path).length === 1);
      return [...new Set(changed.map(({ partitionValues }) => partitionValues.summary_month?.slice(5, 7)))]
        .sort()
        .join();
    });
  };
  const goods = { product_id: 'P1', warehouse_id: 'W1' };
  const rows = (transaction_id: string, sale_id: string, day: string) => ({
    inventory_transactions: [
      {
        transaction_id,
        transaction_date: day,
        ...goods,
        transaction_type: 'IN',
        quantity: '1',
        value_amount: '2',
        currency: 'EUR',
      },
    ],
    sales_transactions: [
      {
        sale_id,
        order_id: 'O1',
        sale_date: day,
        customer_id: 'C1',
        ...goods,
        quantity_sold: '1',
        revenue_amount: '2',
      },
    ],
  });

  expect((await files()).map(({ length }) => length)).toEqual([6, 6, 6, 6]);
  expect(await monthsRewritten('new.csv', rows('T-new', 'S-new', '2025-04-30'))).toEqual([
    '04',
    '04',
    '04',
    '04',
  ]);
  // The first rows of the sample lie in January, in the one silver file that holds every month.
  expect(await monthsRewritten('moved.csv', rows('T000000001', 'S000000001', '2025-03-01'))).toEqual([
    '01,03',
    '01,03',
    '01,03',
    '01,03',
  ]);
  const exchange_rates = [{ currency: 'EUR', rate_date: '2025-04-30', rate: '9' }];
  expect(await monthsRewritten('rate.csv', { exchange_rates })).toEqual(['04', '', '04', '']);
});
