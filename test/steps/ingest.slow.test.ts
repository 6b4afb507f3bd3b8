import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readLedger } from '../../shared/lake/ledger.ts';
import { source, TestProject } from '../support/project.ts';
import { onEveryStore, storeWith } from '../support/stores.ts';

const orders = (silver = {}, more = {}) => ({
  'sources/orders.yaml': source('orders', 'id:string! qty:integer', { silver, ...more }),
});
const ledger = (project) =>
  project.use(async ({ lake }) =>
    (await readLedger(lake, await lake.table('bronze.orders').latest())).map(
      ({ file, status }) => `${file} ${status}`,
    ),
  );
const silver = (project) => project.lines('SELECT id, qty FROM silver.orders ORDER BY ALL');

describe('deliveries', () =>
  onEveryStore((emptyStore) => {
    test('a copy is a duplicate, and a correction under the first name wins', async () => {
      const project = new TestProject(orders({ key: 'id' }), { store: await emptyStore() });
      await project.drop('orders', 'o.csv', 'id,qty\nA,1\nB,2\n');
      await project.mustRun();
      await project.drop('orders', 'copy.csv', 'id,qty\nA,1\nB,2\n');
      const second = await project.mustRun();
      expect(second.warnings).toEqual(['copy.csv: a duplicate, not loaded. It repeats o.csv.']);
      expect(second.written).toEqual([]);
      await project.drop('orders', 'o.csv', 'id,qty\nA,5\n');
      await project.mustRun();
      expect(await ledger(project)).toEqual(['o.csv loaded', 'copy.csv duplicate', 'o.csv loaded']);
      expect(await silver(project)).toEqual(['A|5', 'B|2']);
    });

    test('odd names are loaded, in the order in which they were dropped', async () => {
      const project = new TestProject(orders({ key: 'id' }), { store: await emptyStore() });
      const names = ["z'[1]*.csv", 'a b%20c.csv', '2024'];
      for (const [index, name] of names.entries()) await project.drop('orders', name, `id,qty\nA,${index}\n`);
      await project.mustRun();
      expect(await project.lines('SELECT _file FROM bronze.orders ORDER BY _delivery')).toEqual(names);
      expect(await silver(project)).toEqual(['A|2']);
    });

    test('three runs at once load each file once', async () => {
      const project = new TestProject(orders(), { store: await emptyStore() });
      await project.drop('orders', 'a.csv', 'id,qty\nA,1\n');
      await project.drop('orders', 'b.csv', 'id,qty\nB,2\n');
      await Promise.all([project.mustRun(), project.mustRun(), project.mustRun()]);
      expect(await ledger(project)).toEqual(['a.csv loaded', 'b.csv loaded']);
      expect(await silver(project)).toEqual(['A|1', 'B|2']);
    });
  }));

test('a zero-byte file does not empty a snapshot, and the rows that follow under its name are loaded', async () => {
  const project = new TestProject(orders({ mode: 'snapshot' }));
  await project.drop('orders', 'first.csv', 'id,qty\nA,1\n');
  await project.drop('orders', 'next.csv', '');
  await project.mustRun();
  expect(await silver(project)).toEqual(['A|1']);
  await project.drop('orders', 'next.csv', 'id,qty\nB,2\n');
  await project.mustRun();
  expect(await silver(project)).toEqual(['B|2']);
});

test('a snapshot may go back to an earlier state, but repeating the latest is a duplicate', async () => {
  const project = new TestProject(orders({ mode: 'snapshot' }));
  for (const [index, id] of ['A', 'B', 'A', 'A'].entries())
    await project.drop('orders', `${index}.csv`, `id,qty\n${id},1\n`);
  await project.mustRun();
  expect(await ledger(project)).toEqual(['0.csv loaded', '1.csv loaded', '2.csv loaded', '3.csv duplicate']);
  expect(await silver(project)).toEqual(['A|1']);
});

test('a refused file holds up no other, is reported once, and takes its own place once the definition lets it', async () => {
  const project = new TestProject(orders({ key: 'id' }));
  await project.drop('orders', 'old.csv', 'Order No,qty\nA,1\nB,1\n');
  await project.drop('orders', 'new.csv', 'id,qty\nA,2\n');
  const first = await project.run();
  expect(first.problems).toEqual([expect.stringMatching(/old\.csv was refused\..*\bid\b/)]);
  expect(first.written).toContain('release');
  expect(await silver(project)).toEqual(['A|2']);
  expect((await project.run()).status).toBe('succeeded');

  const definition = source('orders', 'id:string! qty:integer', { silver: { key: 'id' } });
  Object.assign(definition.fields[0], { aliases: ['Order No'] });
  project.write({ 'sources/orders.yaml': definition });
  await project.mustRun();
  expect(await silver(project)).toEqual(['A|2', 'B|1']);
  expect(await project.lines('SELECT count(*) FROM bronze.orders')).toEqual(['3']);
});

test('a pipeline whose only file was refused waits, and publishes nothing', async () => {
  const project = new TestProject({ ...orders(), 'views/all.sql': 'SELECT id FROM silver.orders' });
  await project.drop('orders', 'wrong.csv', 'a,b\n1,2\n');
  const run = await project.run();
  expect([run.status, run.of('release').status]).toEqual(['failed', 'waiting']);
});

test('a change to how files are parsed reads the kept files again, and names those that are gone', async () => {
  const dated = (config) => ({ 'sources/orders.yaml': source('orders', 'id:string! day:date', { config }) });
  const project = new TestProject(dated({ date_order: 'mdy' }));
  await project.drop('orders', 'kept.csv', 'id;day\nA;01/02/2025\n');
  await project.drop('orders', 'gone.csv', 'id,day\nB,2025-03-04\n');
  await project.mustRun();
  await project.store.delete('landing/orders/gone.csv');

  project.write(dated({ date_order: 'dmy' }));
  expect((await project.mustRun()).warnings).toEqual([
    expect.stringMatching(/^No longer kept.*: gone\.csv\.$/),
  ]);
  expect(await project.lines('SELECT id, day FROM silver.orders ORDER BY id')).toEqual([
    'A|2025-02-01',
    'B|2025-03-04',
  ]);
  expect((await project.mustRun()).written).toEqual([]);
});

test('rows once loaded stay in bronze, but stop counting, when a changed definition refuses their file', async () => {
  const project = new TestProject(orders());
  await project.drop('orders', 'a.csv', 'id,qty\nA,1\n');
  await project.drop('orders', 'b.csv', 'id,qty,shop\nB,2,Oslo\n');
  await project.mustRun();
  project.write({ 'sources/orders.yaml': source('orders', 'id:string! qty:integer shop:string!') });
  expect((await project.run()).problems).toEqual([
    expect.stringContaining('keeps its rows as they were read before'),
  ]);
  expect([await silver(project), await project.lines('FROM quarantine.orders')]).toEqual([['B|2'], []]);

  await project.store.delete('landing/orders/a.csv');
  project.write(orders());
  await project.mustRun();
  expect(await silver(project)).toEqual(['A|1', 'B|2']);
});

test('a file that is written to while it is read is left for the next run', async () => {
  const project = new TestProject(orders());
  await project.drop('orders', 'a.csv', 'id,qty\nA,1\n');
  const growing = storeWith(project.store, {
    localPath(path) {
      if (path.startsWith('landing/')) writeFileSync(join(project.lakeDir, path), 'id,qty\nA,1\nB,2\n');
      return join(project.lakeDir, path);
    },
  });
  expect((await project.run({}, growing)).written).toEqual([]);
  await project.mustRun();
  expect(await silver(project)).toEqual(['A|1', 'B|2']);
});

test('bronze keeps every cell as text, undeclared columns included', async () => {
  const project = new TestProject(orders(), { clock: () => new Date('2025-06-01T10:00:00Z') });
  await project.drop('orders', 'a.csv', 'Monthly report\nqty,id,Ship To\n 05 ,007,Rome\n');
  expect((await project.mustRun()).warnings).toEqual([expect.stringContaining('Ship To')]);
  expect(
    await project.lines('SELECT id, qty, ship_to, _file, _line, _ingested_at FROM bronze.orders'),
  ).toEqual(['007| 05 |Rome|a.csv|3|2025-06-01T10:00:00Z']);
});

test('two versions of a source share its files and its bronze table', async () => {
  const project = new TestProject({
    'sources/v1.yaml': source('orders', 'id:string! qty:integer'),
    'sources/v2.yaml': source('orders', 'id:string! qty:integer shop:string!', { version: 'v2' }),
  });
  await project.drop('orders', 'a.csv', 'id,qty\nA,1\n');
  await project.drop('orders', 'b.csv', 'id,qty,shop\nB,2,Oslo\n');
  await project.mustRun();
  expect(await silver(project)).toEqual(['A|1', 'B|2']);
  expect(await project.lines('SELECT id, shop FROM silver.orders_v2')).toEqual(['B|Oslo']);
  expect(await project.lines('SELECT id FROM quarantine.orders_v2')).toEqual(['A']);
});

test('a snapshot ends on its latest file, although that was once a duplicate', async () => {
  const definition = (more) => ({ 'sources/t.yaml': source('t', 'id:string day:date', more) });
  const project = new TestProject(definition({}));
  const rows = ['A,2025-01-01', 'B,2025-01-02', 'A,2025-01-01', 'C,01/02/2025', 'A,2025-01-01'];
  for (const [index, row] of rows.entries()) await project.drop('t', `${index + 1}.csv`, `id,day\n${row}\n`);
  await project.run();
  project.write(definition({ silver: { mode: 'snapshot' } }));
  await project.run();
  expect(await project.lines('SELECT id, _file FROM silver.t')).toEqual(['A|3.csv']);
  project.write(definition({ silver: { mode: 'snapshot' }, config: { date_order: 'dmy' } }));
  await project.mustRun();
  expect(await project.lines('SELECT id, _file FROM silver.t')).toEqual(['A|5.csv']);
  expect((await project.mustRun()).written).toEqual([]);
});

test('rows that come a second time, in a grown file or a retracted one, are warned of', async () => {
  const project = new TestProject({ 'sources/t.yaml': source('t', 'v:integer') });
  const warningsOf = async (name, text) => {
    await project.drop('t', name, text);
    return (await project.mustRun()).warnings;
  };
  await warningsOf('a.csv', 'v\n1\n');
  expect(await warningsOf('a.csv', 'v\n1\n2\n')).toEqual([
    expect.stringMatching(/has grown.*replaces delivery 1/),
  ]);
  expect(await project.lines('SELECT v FROM silver.t ORDER BY v')).toEqual(['1', '2']);
  expect(await warningsOf('a.csv', 'v\n3\n4\n5\n')).toEqual([]);
  await project.cli('retract', 't', 'a.csv');
  expect(await warningsOf('b.csv', 'v\n3\n4\n5\n')).toEqual([
    expect.stringContaining('a.csv, which was retracted'),
  ]);
});
