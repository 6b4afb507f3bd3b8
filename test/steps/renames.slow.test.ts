import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rowCount } from '../../shared/lake/table-state.ts';
import { query } from '../../shared/serve/query.ts';
import { sharedWith } from '../../shared/serve/sharing/shares.ts';
import { type Files, source, TestProject } from '../support/project.ts';
import { lateOrder, sales, shopProject } from '../support/shop-project.ts';

const total = (from: string, column = 'amount') => ({
  'views/total.sql': `SELECT sum(${column}) AS revenue FROM ${from}`,
});
const revenue = async (project: TestProject) => (await project.lines('FROM views.total'))[0];
const sink = (config: object, more = {}) => ({ output_sink: { config }, ...more });
const log = (from: string, columns = 'id, amount'): Files => ({
  'gold/log.sql': `SELECT ${columns} FROM ${from}`,
  'gold/log.yaml': sink({ mode: 'append' }),
});

const asSource = (name: string, more = {}): Files => ({
  'sources/orders.yaml': sales(more, undefined, name),
  ...total(`silver.${name}`),
});

test('a source renamed without renamed_from stops, and with it keeps its history, account and landing', async () => {
  const project = await shopProject();
  await project.drop('orders', 'wrong.csv', 'id,day,amount\n9,2025-01-01,9000\n');
  await project.mustRun();
  await project.cli('retract', 'orders', 'wrong.csv');
  await project.store.delete('landing/orders/a.csv');
  project.write(asSource('sales'));
  await project.drop('sales', 'b.csv', lateOrder);
  expect((await project.run()).problems).toEqual([
    expect.stringMatching(/bronze.orders.*"renamed_from: orders"/),
  ]);
  expect(await revenue(project)).toBe('61.75');

  project.write(asSource('sales', { renamed_from: 'orders' }));
  expect((await project.run({ dryRun: true })).of('bronze.sales')?.message).toContain(
    'renamed from bronze.orders',
  );
  await project.mustRun();
  expect(await revenue(project)).toBe('161.75');
  // The sender has not heard of the new name, and uses a file name that the new folder has too.
  await project.store.put('landing/orders/b.csv', Buffer.from('id,day,amount\n5,2025-03-02,1000\n'));
  await project.mustRun();
  expect([await revenue(project), (await project.mustRun()).written]).toEqual(['1161.75', []]);
  const { pipelines, stray } = JSON.parse((await project.cli('status', '--json')).stdout);
  expect([
    stray,
    pipelines[0].sources[0].files.map(({ file, status }) => `${file} ${status}`).sort(),
  ]).toEqual([[], ['a.csv loaded', 'b.csv loaded', 'b.csv loaded', 'wrong.csv retracted']]);

  await project.cli('maintain', '--delete-orphans', 'bronze.orders', 'silver.orders');
  await project.mustRun({ full: true });
  expect([await revenue(project), (await project.cli('verify')).code]).toEqual(['1161.75', 0]);
});

test('a source can take its earlier name back, and no rename appends a row again', async () => {
  const project = await shopProject(log('silver.orders'));
  project.write({ ...asSource('sales', { renamed_from: 'orders' }), ...log('silver.sales') });
  const plan = JSON.parse((await project.cli('plan', '--format', 'json')).stdout);
  expect(plan.flatMap(({ damage }) => damage)).toEqual([]);
  await project.mustRun();
  expect(await project.lines('SELECT count(*) FROM gold.log')).toEqual(['3']);
  await project.drop('sales', 'b.csv', lateOrder);
  await project.mustRun();

  project.write({ ...asSource('orders'), ...log('silver.orders') });
  expect((await project.run()).problems).toEqual([expect.stringContaining('"renamed_from: sales"')]);
  expect([await revenue(project), await project.lines('SELECT count(*) FROM gold.log')]).toEqual([
    '161.75',
    ['7'],
  ]);
  project.write(asSource('orders', { renamed_from: 'sales' }));
  await project.mustRun();
  expect([await revenue(project), await project.lines('SELECT count(*) FROM gold.log')]).toEqual([
    '161.75',
    ['7'],
  ]);
  expect(await project.lines('SELECT count(*) FROM bronze.orders')).toEqual(['4']);
});

test('an optional source that is renamed releases no empty total, and another source may replace one', async () => {
  const project = await shopProject({ 'sources/t.yaml': source('t', 'n:long', { optional: true }) });
  await project.drop('t', 't.csv', 'n\n1\n');
  await project.mustRun();
  project.write(asSource('sales', { optional: true }));
  expect([(await project.run()).status, await revenue(project)]).toEqual(['failed', '61.75']);
  project.write(asSource('sales', { renamed_from: false }));
  await project.drop('sales', 'b.csv', lateOrder);
  await project.mustRun();
  expect(await revenue(project)).toBe('100.00');
  project.write(asSource('sales', { renamed_from: 'orders' }));
  expect((await project.run()).problems).toEqual([expect.stringContaining('has a history of its own')]);
  project.write(asSource('sales', { renamed_from: 't' }));
  expect((await project.cli('validate')).stderr).toContain('bronze.t is still defined');
});

const otherColumns = (more = {}) => source('sales', 'ref:string net:decimal(12,2)', more);

test.each([
  ['with all its fields', 'main', 'main'],
  ['with its fields and its pipeline', 'store', 'store'],
  ['and read by another pipeline', 'main', 'reports'],
])('a source that is renamed %s stops', async (_, sourceIn, viewIn) => {
  const view = (pipeline: string, sql: string) => ({
    [`/pipelines/${pipeline}/views/total.sql`]: sql,
  });
  const project = await shopProject({
    'gold/staged.sql': 'SELECT amount FROM silver.orders',
  });
  project.write({ 'views/total.sql': null });
  project.write(
    view(viewIn === 'reports' ? viewIn : 'main', 'SELECT sum(amount) AS revenue FROM gold.staged'),
  );
  await project.cli('run');
  rmSync(join(project.dir, 'pipelines/main'), { recursive: true });
  const file = `/pipelines/${sourceIn}/sources/sales.yaml`;
  project.write({ [file]: otherColumns(), ...view(viewIn, 'SELECT sum(net) AS revenue FROM silver.sales') });
  await project.drop('sales', 'b.csv', 'ref,net\n4,100\n');
  const { code, stderr } = await project.cli('run', sourceIn);
  expect([code, stderr]).toEqual([1, expect.stringContaining('"renamed_from: orders"')]);

  const renamed = otherColumns({ renamed_from: 'orders' });
  Object.assign(renamed.fields[0], { renamed_from: 'id' });
  Object.assign(renamed.fields[1], { renamed_from: 'amount' });
  project.write({ [file]: renamed });
  expect([(await project.cli('run')).code, await revenue(project)]).toEqual([0, '161.75']);
});

test('one edit may remove a source and add an unrelated one', async () => {
  const project = await shopProject();
  project.write({
    'sources/orders.yaml': otherColumns(),
    'views/total.sql': null,
    'views/net.sql': 'SELECT sum(net) FILTER (ref IS NOT NULL) AS net FROM silver.sales',
  });
  await project.drop('sales', 'b.csv', 'ref,net\n4,100\n');
  await project.mustRun();
  expect(await project.lines('FROM views.net')).toEqual(['100.00']);
});

test('erasing from a renamed source reaches its old folder and its old tables', async () => {
  const project = await shopProject();
  await project.drop('orders', 'b.csv', 'id,day,amount\nzelda,2025-03-01,7\n');
  await project.mustRun();
  project.write(asSource('sales', { renamed_from: 'orders' }));
  await project.store.put('landing/orders/c.csv', Buffer.from('id,day,amount\nzelda,2025-03-02,8\n'));
  await project.mustRun();
  expect((await project.cli('erase', 'sales', '--where', 'id=zelda')).code).toBe(0);
  expect((await project.store.list('landing/')).map(({ path }) => path)).toEqual(['landing/orders/a.csv']);
  for (const table of ['bronze.orders', 'silver.orders', 'silver.sales'])
    expect(rowCount((await project.snapshot(table))?.files ?? []), table).toBe(3);
  await project.mustRun();
  expect(await revenue(project)).toBe('61.75');
});

function withNet(field: object): Files {
  const orders = sales({}, 'id:string day:date net:decimal(12,2)');
  Object.assign(orders.fields[2], field);
  return {
    'sources/orders.yaml': orders,
    ...total('silver.orders', 'net'),
    ...log('silver.orders', 'id, net AS amount'),
  };
}

test.each([
  ['kept', {}],
  ['gone', { default: 0 }],
  ['kept', { required: true }],
])('a renamed field stops until it names its past (raw file %s, %j)', async (raw, field) => {
  const project = await shopProject(log('silver.orders'));
  if (raw === 'gone') await project.store.delete('landing/orders/a.csv');
  project.write(withNet(field));
  expect((await project.run({ dryRun: true })).of('silver.orders')?.message).toContain(
    '"renamed_from: amount"',
  );
  for (const _ of ['first', 'second'])
    expect((await project.run()).problems.at(-1)).toMatch(/^silver.orders: .*"renamed_from: amount" on net/);
  expect(await revenue(project)).toBe('61.75');

  project.write(withNet({ ...field, renamed_from: 'amount' }));
  await project.mustRun();
  expect(await project.lines('SELECT count(*) FROM gold.log')).toEqual(['3']);
  await project.drop('orders', 'b.csv', lateOrder.replace('amount', 'net'));
  await project.mustRun();
  expect(await revenue(project)).toBe('161.75');
});

test('an edit that empties a field stops, and a field that never had a column does not', async () => {
  const fields = (amount: object) => [
    { name: 'amount', type: 'long', ...amount },
    { name: 'id', type: 'long' },
    { name: 'unsent', type: 'long', default: 5 },
  ];
  const edit = (amount: object, config = {}) => ({
    'sources/t.yaml': { ...source('t', 'x:long'), fields: fields(amount), config },
  });
  const project = new TestProject({ ...edit({ aliases: ['Amt'] }), ...total('silver.t') });
  await project.drop('t', 'a.csv', 'id,Amt\n1,7\n');
  await project.mustRun();
  project.write(edit({}));
  expect((await project.run()).problems).toEqual([expect.stringContaining('aliases: ["Amt"]')]);
  project.write(edit({ aliases: ['Amt'] }, { null_values: ['7'] }));
  expect((await project.run()).problems).toEqual([expect.stringContaining('The edit leaves amount')]);
  project.write(edit({ renamed_from: false }));
  await project.mustRun();
  expect(await revenue(project)).toBe('null');
});

/** Each run sees one month, so only the table itself holds the earlier orders. */
const monthly = (table: string, columns: string, config: object, more = {}): Files => ({
  [`${table}.sql`]: `SELECT ${columns} FROM silver.orders WHERE month(day) = month(as_of_date())`,
  [`${table}.yaml`]: sink(config, more),
});
const february = { asOf: '2025-02-10' };

async function twoMonths(files: Files) {
  const project = await shopProject();
  project.write(files);
  await project.mustRun({ asOf: '2025-01-31' });
  await project.mustRun(february);
  return project;
}

test.each(['merge', 'append'])(
  'a column of a table in %s mode is renamed only with its history',
  async (mode) => {
    const config = (key: string) => ({ mode, partition_by: [key], ...(mode === 'merge' && { key }) });
    const project = await twoMonths({
      ...monthly('gold/m', 'id, amount', config('id')),
      ...total('gold.m'),
    });
    project.write({ ...monthly('gold/m', 'id, amount AS net', config('id')), ...total('gold.m', 'net') });
    const ways = /name: net, renamed_from: amount.*gold\/m.yaml.*renamed_from: false.*--reset gold.m/;
    expect((await project.run(february)).problems).toEqual([expect.stringMatching(ways)]);

    const columns = [
      { name: 'net', renamed_from: 'amount' },
      { name: 'ref', renamed_from: 'id' },
    ];
    project.write(monthly('gold/m', 'id AS ref, amount AS net', config('ref'), { columns }));
    await project.mustRun(february);
    project.write(monthly('gold/m', 'id AS ref, amount AS net', config('ref')));
    await project.mustRun({ ...february, full: true });
    expect(await project.lines('FROM gold.m ORDER BY ref')).toEqual(['1|1.25', '2|20.00', '3|40.50']);
    expect(await revenue(project)).toBe('61.75');
  },
);

test('a column may go in one edit and another come in the next, and a split column can be made whole', async () => {
  const merged = (columns: string, more = {}) =>
    monthly('gold/m', columns, { mode: 'merge', key: 'id' }, more);
  const project = await twoMonths(merged('id, amount'));
  for (const columns of ['id', 'id, amount AS net']) {
    project.write(merged(columns));
    await project.mustRun(february);
  }
  expect(await project.lines('SELECT sum(amount), sum(net) FROM gold.m')).toEqual(['21.25|40.50']);
  project.write(merged('id, amount AS net', { columns: [{ name: 'net', renamed_from: 'amount' }] }));
  await project.mustRun(february);
  expect(await project.lines('FROM gold.m ORDER BY id')).toEqual(['1|1.25', '2|20.00', '3|40.50']);
});

test('a renamed feature table and its renamed column keep their history', async () => {
  const feature = (name: string, column: string, more = {}) =>
    monthly(`features/${name}`, `1 AS shop, sum(amount) AS ${column}`, { mode: 'merge', key: 'shop' }, more);
  const project = await twoMonths(feature('spend', 'amount'));
  const renames = { renamed_from: 'spend', columns: [{ name: 'net', renamed_from: 'amount' }] };
  project.write({
    'features/spend.sql': null,
    'features/spend.yaml': null,
    ...feature('sales', 'net', renames),
  });
  await project.mustRun(february);
  expect(await project.lines('SELECT net, feature_timestamp FROM features.sales')).toEqual([
    '40.50|2025-02-10T00:00:00Z',
  ]);
  expect(await project.lines('SELECT net FROM features.sales_history')).toEqual(['21.25']);
  expect((await project.mustRun(february)).written).toEqual([]);
});

test.each([
  ['append', 'a', '61.75'],
  ['merge', false, '40.50'],
])('a renamed job in %s mode stops until renamed_from is %s', async (mode, renamed_from, expected) => {
  const config = { mode, ...(mode === 'merge' && { key: 'id' }) };
  const project = await twoMonths({ ...monthly('gold/a', 'id, amount', config), ...total('gold.a') });
  project.write({ 'gold/a.sql': null, 'gold/a.yaml': null, ...total('gold.b') });
  project.write(monthly('gold/b', 'id, amount', config));
  expect((await project.run(february)).problems).toEqual([
    expect.stringMatching(/^gold.b: gold.a is no longer defined.*"renamed_from: a" in .*gold\/b.yaml/),
  ]);
  expect(await revenue(project)).toBe('61.75');
  project.write(monthly('gold/b', 'id, amount', config, { renamed_from }));
  await project.mustRun(february);
  expect(await revenue(project)).toBe(expected);
});

test('a job that takes its earlier name back stops only if its rows changed under the other', async () => {
  const project = await twoMonths({
    ...monthly('gold/a', 'id, amount', { mode: 'append' }),
    ...total('gold.a'),
  });
  const rename = (from: string, to: string, more = {}) =>
    project.write({
      [`gold/${from}.sql`]: null,
      [`gold/${from}.yaml`]: null,
      ...monthly(`gold/${to}`, 'id, amount', { mode: 'append' }, more),
      ...total(`gold.${to}`),
    });
  const [march, april, may] = ['03', '04', '05'].map((month) => ({ asOf: `2025-${month}-10` }));
  rename('a', 'b', { renamed_from: 'a' });
  await project.mustRun(february);
  rename('b', 'a');
  await project.drop('orders', 'b.csv', `${lateOrder}5,2025-04-01,1000\n`);
  await project.mustRun(march);
  expect(await revenue(project)).toBe('161.75');

  rename('a', 'c', { renamed_from: 'a' });
  await project.mustRun(april);
  rename('c', 'a');
  expect((await project.run(may)).problems).toEqual([expect.stringContaining('"renamed_from: c"')]);
  project.write(monthly('gold/a', 'id, amount', { mode: 'append' }, { renamed_from: 'c' }));
  await project.mustRun(may);
  expect(await revenue(project)).toBe('1161.75');
});

test('a renamed table that appends adds no row, here or to its outside copy', async () => {
  const job = (name: string, more = {}) => ({
    ...monthly(`gold/${name}`, 'id', {}),
    [`gold/${name}.yaml`]: {
      output_sink: { sink_type: 'parquet_files', config: { mode: 'append', path: 'out' } },
      ...more,
    },
  });
  const project = await twoMonths(job('a'));
  const copies = readdirSync(join(project.dir, 'out'));
  project.write({ 'gold/a.sql': null, 'gold/a.yaml': null, ...job('b', { renamed_from: 'a' }) });
  await project.mustRun(february);
  expect(await project.lines('FROM gold.b ORDER BY id')).toEqual(['1', '2', '3']);
  expect(readdirSync(join(project.dir, 'out'))).toEqual(copies);
});

test('shares and access rules follow a renamed view, column and bridge', async () => {
  const grants = (name: string, more = {}) =>
    source(name, 'upn:string id:string', { optional: true, ...more });
  const project = await shopProject({
    'pipeline.yaml': {
      row_access: { mine: { column: 'id', bridge: 'silver.grants', user_column: 'upn' } },
      shares: { partners: { views: 'total', recipients: 'acme' } },
    },
    'sources/grants.yaml': grants('grants'),
    'views/mine.sql': 'SELECT id FROM silver.orders',
  });
  await project.drop('grants', 'g.csv', 'upn,id\nu@example.com,2\n');
  await project.mustRun();
  project.write({
    'sources/grants.yaml': grants('rights', { renamed_from: 'grants' }),
    'views/mine.sql': null,
    'views/total.sql': null,
    'views/own.yaml': {
      renamed_from: 'mine',
      sql: 'SELECT id AS ref FROM silver.orders',
      columns: [{ name: 'ref', renamed_from: 'id' }],
    },
    'views/sum.yaml': { renamed_from: 'total', sql: 'SELECT sum(amount) AS revenue FROM silver.orders' },
  });
  await project.mustRun();
  await project.use(async (workspace) => {
    expect((await query(workspace, 'FROM views.own', { asUser: 'u@example.com' })).rows).toEqual([['2']]);
    expect(sharedWith(workspace.project, 'acme').map(({ name }) => name)).toEqual(['sum']);
  });
});
