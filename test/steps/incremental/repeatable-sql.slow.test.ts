import { expect, test } from 'vitest';
import { sqlWarnings } from '../../../shared/compiler/sql-warnings.ts';
import { commitTable, stateOf } from '../../../shared/lake/table-state.ts';
import { source, TestProject } from '../../support/project.ts';

const orders = source('orders', 'id:integer day:date n:integer');
const byMonth = (incremental = { 'silver.orders': 'month_start(day)' }) => ({
  incremental,
  output_sink: { config: { partition_by: 'm' } },
});

async function load(project, name, rows) {
  await project.drop('orders', name, `id,day,n\n${rows}\n`);
  return project.mustRun();
}

test('a job whose window crosses partitions is rebuilt whole, and validate names the clause', async () => {
  const project = new TestProject({
    'sources/orders.yaml': orders,
    'gold/latest.sql':
      'SELECT month_start(day) AS m, id, n\nFROM silver.orders\nQUALIFY row_number() OVER (PARTITION BY id ORDER BY day DESC) = 1',
    'gold/latest.yaml': byMonth(),
  });
  const { code, stderr } = await project.cli('validate');
  expect([code, stderr]).toEqual([
    0,
    expect.stringMatching(/latest.sql:3: gold.latest is not incremental.*row_number/),
  ]);
  await load(project, '1.csv', '1,2025-01-31,100');
  await load(project, '2.csv', '1,2025-02-01,100');
  expect(await project.lines('FROM gold.latest')).toEqual(['2025-02-01|1|100']);
});

test('a key that is wrong with no row to show it still gives the rows of a rebuild', async () => {
  const project = new TestProject({
    'sources/orders.yaml': orders,
    'gold/due.sql': 'SELECT month_start(add_days(day, 5)) AS m, n FROM silver.orders',
    'gold/due.yaml': byMonth(),
  });
  await load(project, '1.csv', '1,2025-01-31,1');
  await load(project, '2.csv', '2,2025-02-01,2');
  expect(await project.lines('FROM gold.due ORDER BY n')).toEqual(['2025-02-01|1', '2025-02-01|2']);
});

test("a join on an input's day is incremental while that input's SQL ties its month to it", async () => {
  const days = (month) => `SELECT day, ${month} AS m, sum(n) AS total FROM silver.orders GROUP BY day`;
  const project = new TestProject({
    'sources/orders.yaml': orders,
    'gold/days.sql': days("DATE '2000-01-01'"),
    'gold/shares.sql':
      'SELECT month_start(o.day) AS m, n, total FROM silver.orders AS o JOIN gold.days USING (day)',
    'gold/shares.yaml': byMonth({ 'silver.orders': 'month_start(day)', 'gold.days': 'm' }),
  });
  expect((await project.cli('validate')).stderr).toContain('JOIN');
  await load(project, '1.csv', '1,2025-01-31,1');
  // January's row leaves gold.days from a partition that is not January's.
  project.write({ 'gold/days.sql': `${days('month_start(day)')} HAVING total > 1` });
  expect((await project.cli('validate')).stderr).toBe('');
  await project.mustRun();
  expect(await project.lines('FROM gold.shares')).toEqual([]);
  expect((await load(project, '2.csv', '2,2025-02-01,2')).of('gold.shares').message).toContain(
    'recomputed m',
  );
});

test('a decimal below 1 is a partition like any other', async () => {
  const project = new TestProject({
    'sources/orders.yaml': source('orders', 'id:integer day:date n:decimal(2,2)'),
    'gold/rates.sql': 'SELECT n AS m, count(*) AS orders FROM silver.orders GROUP BY 1',
    'gold/rates.yaml': byMonth({ 'silver.orders': 'n' }),
  });
  await load(project, '1.csv', '1,,0.19');
  expect((await load(project, '2.csv', '2,,0.19')).of('gold.rates').message).toContain('recomputed m 0.19');
  expect(await project.lines('FROM gold.rates')).toEqual(['0.19|2']);
});

test.each(['inventory', 'inventory-risk', 'retail', 'shipments', 'spend'])(
  'the shipped %s pipeline is repeatable, and incremental where it says so',
  async (name) => {
    const project = TestProject.shipped(name);
    expect(sqlWarnings(await project.use((workspace) => workspace.graph()))).toEqual([]);
  },
);

test('validate warns of the clock, of chance and of a missing order, each at its line', async () => {
  const project = new TestProject({
    'sources/orders.yaml': { ...orders, quality_checks: [{ type: 'custom', condition: 'day <= NOW()' }] },
    'gold/g.sql': `SELECT current_date AS d,
      random() AS r,
      string_agg(id) AS ids,
      string_agg(id ORDER BY id) AS sorted, as_of_date() AS fine, 'now()' AS word FROM silver.orders`,
    'checks/any.sql': 'FROM silver.orders WHERE n < 0 LIMIT 1',
  });
  const { code, stderr } = await project.cli('validate');
  expect([code, stderr.trim().split('\n')]).toEqual([
    0,
    [
      expect.stringMatching(/orders.yaml:\d+: now\(\) reads .* as_of_date\(\)/),
      expect.stringMatching(/g.sql:1: current_date reads .* as_of_date\(\)/),
      expect.stringMatching(/g.sql:2: random\(\)/),
      expect.stringMatching(/g.sql:3: string_agg\(\) has no ORDER BY/),
    ],
  ]);
});

test('SQL that reads the clock goes stale with the date, but an upgrade appends nothing', async () => {
  let now = new Date('2025-06-01T12:00:00Z');
  const project = new TestProject(
    {
      'gold/clock.sql': 'SELECT current_timestamp AS seen',
      'gold/plain.sql': 'SELECT 1 AS one',
      'gold/log.yaml': { sql: 'SELECT now() AS seen', output_sink: { config: { mode: 'append' } } },
    },
    { clock: () => now },
  );
  await project.mustRun();
  expect((await project.mustRun()).written).toEqual([]);
  // Format 1 recorded no date for such a table.
  await project.use(async ({ lake }) => {
    const log = await lake.table('gold.log').latest();
    const state = {
      ...stateOf(log),
      batches: undefined,
      recipe: { ...stateOf(log).recipe, asOf: undefined },
    };
    await commitTable(lake, 'gold.log', log, { contents: log, state, operation: 'CHECK', info: {} });
  });
  now = new Date('2025-06-02T12:00:00Z');
  expect((await project.mustRun()).written.filter((table) => table.startsWith('gold.'))).toEqual([
    'gold.clock',
  ]);
});

test("a check reads its own source's bronze table only if it does not quarantine", async () => {
  const condition = '(SELECT count(*) FROM bronze.orders AS b WHERE b.id = CAST(this.id AS STRING)) = 1';
  const checked = (on_fail) => ({
    'sources/orders.yaml': {
      ...orders,
      quality_checks: [{ type: 'custom', name: 'once', condition, on_fail }],
    },
  });
  const project = new TestProject(checked('quarantine'));
  const { code, stderr } = await project.cli('validate');
  expect([code, stderr]).toEqual([
    2,
    expect.stringMatching(/orders.yaml:\d+: .*cannot read .* bronze.orders/),
  ]);
  project.write(checked('fail'));
  await load(project, '1.csv', '1,,1\n2,,1');
  await project.drop('orders', '2.csv', 'id,day,n\n1,,2\n');
  expect((await project.run()).problems).toEqual([expect.stringContaining('once')]);
});
