import { expect, onTestFinished, test, vi } from 'vitest';
import { Random } from '../../../samples/random.ts';
import { DAY_MS } from '../../../shared/base/clock.ts';
import { findFeed } from '../../../shared/catalog/project.ts';
import { DuckDbEngine } from '../../../shared/engine/duckdb/duckdb-engine.ts';
import { emptyRelation } from '../../../shared/engine/engine.ts';
import { validatingEngine } from '../../../shared/engine/spark/validating-engine.ts';
import { erase } from '../../../shared/maintenance/erase/erase.ts';
import { maintain } from '../../../shared/maintenance/maintain.ts';
import { retractDelivery } from '../../../shared/reconciliation/retract.ts';
import { query } from '../../../shared/serve/query.ts';
import { rollBack } from '../../../shared/steps/publish/rollback.ts';
import { source, TestProject } from '../../support/project.ts';
import { seeds } from '../../support/seeds.ts';

const BY_ROW = /^computed only the rows that changed/;
const HEADER = 'id,shop,day,weight';
const fields = 'id:integer shop:string day:date weight:double';
const orders = { 'sources/orders.yaml': source('orders', fields, { silver: { key: 'id' } }) };

/** Enough rows that a rebuild is no longer the cheapest way. */
const history = `${HEADER}\n${Array.from({ length: 13_000 }, (_, id) => `${id},${'AB'[id % 2]},2025-01-0${1 + (id % 3)},${id % 5}\n`).join('')}`;

async function withHistory(files, options?) {
  const project = new TestProject({ ...orders, ...files }, options);
  await project.drop('orders', 'history.csv', history);
  return project;
}

async function load(project: TestProject, name: string, rows: string, options?) {
  await project.drop('orders', name, `${HEADER}\n${rows}\n`);
  return project.mustRun(options);
}

const pathsOf = async (project: TestProject, table: string) =>
  (await project.snapshot(table)).files.map(({ path }) => path);

test.each(seeds(1))('each table equals its query over whole inputs, whatever happens (%i)', async (seed) => {
  const random = new Random(seed);
  let now = new Date();
  // With no id, many rows are equal, and a correction must take away just one of them.
  const jobs = {
    'gold.moves': `SELECT shop, day, weight FROM silver.orders WHERE weight IS DISTINCT FROM 4
                   UNION ALL SELECT shop, day, -weight FROM silver.returns`,
    'gold.cities': 'SELECT city, day, weight FROM gold.moves LEFT JOIN silver.shops USING (shop)',
    'gold.ages': 'SELECT id, days_between(day, as_of_date()) AS age FROM silver.orders',
    'views.returned': 'SELECT id, o.day FROM silver.orders AS o JOIN silver.returns USING (id)',
  };
  const fileOf = (table: string) => `${table.replace('.', '/')}.sql`;
  const project = await withHistory(
    {
      'sources/returns.yaml': source('returns', fields, { optional: true }),
      'sources/shops.yaml': source('shops', 'shop:string city:string', { silver: { key: 'shop' } }),
      'gold/cities.yaml': { output_sink: { config: { partition_by: 'city' } } },
      ...Object.fromEntries(Object.entries(jobs).map(([table, sql]) => [fileOf(table), sql])),
    },
    { clock: () => now },
  );
  await project.drop('shops', 'shops.csv', 'shop,city\nA,Oslo\nB,Rome\n');

  let files = 0;
  const drop = async (feed: string, id = () => 20_000 + random.between(0, 11)) => {
    const row = () =>
      [
        id(),
        random.pick(['A', 'B', 'C', '']),
        random.pick(['2024-12-31', '2025-01-01', '2025-01-09', '']),
        random.pick(['0', '1', '4', '0.1', '']),
      ].join();
    const name = `${++files}.csv`;
    await project.drop(feed, name, `${HEADER}\n${Array.from({ length: 6 }, row).join('\n')}\n`);
    return name;
  };
  const operations = {
    correct: () => drop('orders'),
    correctAgain: () => drop('orders'),
    addToBoth: async () => [await drop('orders'), await drop('returns')],
    addReturns: () => drop('returns'),
    correctHistory: () => drop('orders', () => random.between(0, 99)),
    moveShop: () => project.drop('shops', `${++files}.csv`, `shop,city\n${random.pick(['B', 'C'])},Bern\n`),
    async nextDay() {
      now = new Date(now.getTime() + DAY_MS);
      await drop('orders');
    },
    async redefine() {
      jobs['gold.moves'] = jobs['gold.moves'].replace(/FROM \d/, `FROM ${random.between(0, 3)}`);
      project.write({ 'gold/moves.sql': jobs['gold.moves'] });
      await drop('orders');
    },
    async retract() {
      const name = await drop('returns');
      await project.mustRun();
      await project.use((workspace) =>
        retractDelivery(workspace.lake, findFeed(workspace.project, 'returns'), name),
      );
    },
    erase: () =>
      project.use((workspace) =>
        erase(workspace, findFeed(workspace.project, 'returns'), { column: 'shop', value: 'A' }),
      ),
    async maintainBetweenSteps() {
      await drop('returns');
      await project.mustRun({ step: 'ingest' });
      await project.mustRun({ step: 'clean' });
      await project.use((workspace) => maintain(workspace));
    },
    async vacuumBetweenSteps() {
      await drop('orders');
      await project.mustRun({ step: 'ingest' });
      await project.mustRun({ step: 'clean' });
      const kept = await pathsOf(project, 'silver.orders');
      for (const { path } of await project.store.list('tables/silver/orders/'))
        if (!path.includes('_delta_log') && !kept.some((each) => path.endsWith(each)))
          await project.store.delete(path);
    },
    async rollback() {
      await drop('returns');
      await project.mustRun();
      await project.use((workspace) => rollBack(workspace, 'main'));
      await drop('orders');
    },
  };

  await drop('returns');
  await project.mustRun();
  const order = Object.keys(operations)
    .map((name) => ({ name, place: random.next() }))
    .sort((a, b) => a.place - b.place);
  const increments = new Set<string>();
  for (const { name } of order) {
    now = new Date(now.getTime() + 1000);
    await operations[name]();
    for (const { table, message } of (await project.mustRun()).outcomes)
      if (BY_ROW.test(message ?? '')) increments.add(table);
    const differences = Object.entries(jobs).flatMap(([table, sql]) => [
      `SELECT '${table} lacks', CAST(t AS STRING) FROM ((${sql}) EXCEPT ALL FROM ${table}) AS t`,
      `SELECT '${table} has', CAST(t AS STRING) FROM (FROM ${table} EXCEPT ALL (${sql})) AS t`,
    ]);
    const { rows } = await project.use((workspace) =>
      query(workspace, `${differences.join(' UNION ALL ')} LIMIT 5`),
    );
    expect(rows, `after ${name}`).toEqual([]);
  }
  expect([...increments].sort()).toEqual(Object.keys(jobs).sort());
});

test('a drop keeps the files that lose no row, and wakes no reader of a table that it leaves the same', async () => {
  const project = await withHistory({
    'gold/light.sql': 'SELECT id, weight FROM silver.orders WHERE weight < 2',
    'gold/heavy.sql': 'SELECT id, weight FROM silver.orders WHERE weight >= 2',
    'gold/total.sql': 'SELECT sum(weight) AS weight FROM gold.heavy',
  });
  await project.mustRun();
  const [light, heavy] = [await pathsOf(project, 'gold.light'), await pathsOf(project, 'gold.heavy')];
  await project.drop('orders', '1.csv', `${HEADER}\n20000,A,,1\n20001,A,,1\n`);
  expect((await project.cli('run', '--dry-run')).stdout).toMatch(/gold.light.*only the rows that changed/);
  expect((await project.mustRun()).of('gold.total').status).toBe('unchanged');

  const spies = ['rows', 'stage', 'write'].map((method) => vi.spyOn(DuckDbEngine.prototype, method));
  onTestFinished(() => void vi.restoreAllMocks());
  await load(project, '2.csv', '20000,A,,0.5');
  const queries = spies.flatMap((spy) => spy.mock.calls.map(([each]) => each));
  expect(await project.lines('FROM gold.light WHERE id > 19999 ORDER BY id')).toEqual([
    '20000|0.5',
    '20001|1',
  ]);
  expect(await pathsOf(project, 'gold.light')).toEqual([...light, expect.any(String)]);
  expect(await pathsOf(project, 'gold.heavy')).toEqual(heavy);

  const generated = queries.filter(({ tables }) => tables?.removed || tables?.came);
  expect(generated.length).toBeGreaterThanOrEqual(6);
  await project.use(async (workspace) => {
    const spark = validatingEngine((await workspace.embedded()).engine, undefined);
    for (const { sql, tables } of generated) {
      const empty = Object.entries(tables).map(([name, { columns, withFileName }]) => [
        name,
        { ...emptyRelation(columns), withFileName },
      ]);
      await spark.rows({ sql, tables: Object.fromEntries(empty) });
    }
  });
});

test('small files do not pile up between two maintenances', async () => {
  const project = await withHistory({ 'gold/ids.sql': 'SELECT id FROM silver.orders' });
  await project.mustRun();
  for (let id = 20_000; id < 20_008; id++)
    expect((await load(project, `${id}.csv`, `${id},A,,1`)).of('gold.ids').message).toMatch(BY_ROW);
  expect(await pathsOf(project, 'gold.ids')).toHaveLength(1);
  expect(await project.lines('SELECT count(*), count(DISTINCT id) FROM gold.ids')).toEqual(['13008|13008']);
});

test('a job is rebuilt if its rows cannot be repeated, or a row that should go is not there', async () => {
  const env = { MILLRACE_THREADS: '1' };
  const project = await withHistory(
    {
      'gold/chance.sql': 'SELECT id, random() AS lot FROM silver.orders',
      'gold/clock.sql': 'SELECT id, now() AS seen FROM silver.orders',
      'gold/audited.sql': 'SELECT id, EXISTS (FROM gold.pipeline_audit) AS has_run FROM silver.orders',
      'gold/hidden.sql': "SELECT id, weight, current_setting('threads') AS threads FROM silver.orders",
    },
    { env },
  );
  await project.mustRun();
  const { outcomes } = await load(project, '1.csv', '20000,A,,1');
  expect(outcomes.filter(({ message }) => BY_ROW.test(message ?? '')).map(({ table }) => table)).toEqual([
    'gold.hidden',
  ]);
  env.MILLRACE_THREADS = '2';
  await load(project, '2.csv', '20000,A,,2');
  expect(await project.lines('SELECT threads, count(*) FROM gold.hidden GROUP BY 1')).toEqual(['2|13001']);
});

test('the first event that does not fit its mapping takes the earlier events out too', async () => {
  const mappings = [
    { where: "shop <> 'Z'", same: ['id'] },
    { where: "shop = 'Z'", columns: { id: 'shop' } },
  ];
  const project = await withHistory({
    'sources/batch.yaml': source('batch', 'id:integer'),
    'gold/united.yaml': {
      input_source: { name: 'batch' },
      feature_transformers: [{ name: 'UnionEvents', params: { events: 'silver.orders', mappings } }],
    },
  });
  await project.drop('batch', 'batch.csv', 'id\n1\n');
  await project.mustRun();
  const count = async () => (await project.lines('SELECT count(*) FROM gold.united'))[0];
  expect((await load(project, '1.csv', '20000,A,,1')).of('gold.united').message).toMatch(BY_ROW);
  expect(await count()).toBe('13002');
  await load(project, '2.csv', '20001,Z,,1');
  expect(await count()).toBe('1');
  await load(project, '3.csv', '20001,A,,1');
  expect(await count()).toBe('13003');
});
