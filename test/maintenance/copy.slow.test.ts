import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { copyLake } from '../../shared/maintenance/copy/copy-lake.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import { source, TestProject } from '../support/project.ts';
import { onEveryStore, recording, storeWith, tempFolder } from '../support/stores.ts';

const definitions = {
  'sources/prices.yaml': source('prices', 'sku:string price:integer', {
    silver: { mode: 'snapshot', key: 'sku' },
  }),
  'views/prices.sql': 'SELECT price FROM silver.prices',
};
const drop = (project, name, price) => project.drop('prices', name, `sku,price\nA,${price}\n`);
const copy = (project, target, store = project.store) =>
  project.use(({ lake }) => copyLake(lake, target, () => {}), store);
const paths = async (store, folder) => (await store.list(folder)).map(({ path }) => path);

async function released() {
  const project = new TestProject(definitions);
  await drop(project, 'jan.csv', 10);
  await drop(project, 'feb.csv', 20);
  await project.mustRun();
  return project;
}

onEveryStore((emptyStore) => {
  test('a copy runs on as the lake would, and can be copied back', async () => {
    const project = await released();
    await drop(project, 'wrong.csv', 99);
    await project.cli('retract', 'prices', 'wrong.csv');
    const moved = new TestProject(definitions, { store: await emptyStore() });
    await copy(project, moved.store);
    expect((await moved.mustRun()).written).toEqual([]);
    expect(await moved.lines('FROM views.prices')).toEqual(['20']);

    await moved.store.put('landing/prices/z.csv', Buffer.from('sku,price\nA,30\n'));
    await drop(moved, 'jan.csv', 10);
    const restored = new TestProject(definitions);
    await copy(moved, restored.store);
    await restored.mustRun();
    expect(await restored.lines('SELECT price FROM bronze.prices ORDER BY _delivery')).toEqual([
      '10',
      '20',
      '99',
      '30',
      '10',
    ]);
    expect(await restored.cli('verify')).toMatchObject({ code: 0 });
  });
});

test('a repeat copies only what is new, and deletes what was erased', async () => {
  const project = await released();
  const { store: backup, requests } = recording(new FolderStore(tempFolder()));
  await copy(project, backup);
  expect(await copy(project, backup)).toMatchObject({ copied: 0, deleted: 0 });

  const known = await paths(backup, '');
  await drop(project, 'mar.csv', 30);
  await project.mustRun();
  requests.length = 0;
  await copy(project, backup);
  expect(requests.filter((request) => known.includes(request.replace(/^put (?!control)/, '')))).toEqual([]);

  await project.cli('erase', 'prices', '--where', 'price=10');
  await copy(project, backup);
  const data = async (store) =>
    (await paths(store, '')).filter((path) => /^(landing|tables)\/.*\.\w+$/.test(path));
  expect(await data(backup)).toEqual(await data(project.store));
  expect(await new TestProject(definitions, { store: backup }).lines('FROM views.prices')).toEqual(['30']);
});

test('a repeat leaves no folder that is named after an erased value', async () => {
  const project = await released();
  project.write({
    'gold/by_price.yaml': {
      sql: 'SELECT sku, price FROM silver.prices',
      output_sink: { config: { partition_by: 'price' } },
    },
  });
  await project.mustRun();
  const backup = new FolderStore(tempFolder());
  const folders = () => readdirSync(backup.localPath('tables/gold/by_price')).sort();
  await copy(project, backup);
  expect(folders()).toEqual(['_delta_log', 'price=20']);
  await project.cli('erase', 'prices', '--where', 'price=20');
  await copy(project, backup);
  expect(folders()).toEqual(['_delta_log']);
}, 60_000);

test('a run between the listings of tables and of releases leaves the copy consistent', async () => {
  const project = await released();
  let price = 20;
  const busy = storeWith(project.store, {
    async list(folder) {
      const entries = await project.store.list(folder);
      if (folder !== 'tables/') return entries;
      // Bronze was listed before this run, and all else after it.
      await drop(project, `${++price}.csv`, price);
      await project.mustRun();
      const isBronze = ({ path }) => path.startsWith('tables/bronze/');
      return [
        ...entries.filter(isBronze),
        ...(await project.store.list(folder)).filter((entry) => !isBronze(entry)),
      ];
    },
  });
  const backup = new TestProject(definitions);
  await copy(project, backup.store, busy);
  expect(
    await backup.lines('SELECT (SELECT max(price) FROM bronze.prices), price FROM views.prices'),
  ).toEqual(['21|21']);
});

test('a copy that was cut short is finished by repeating it', async () => {
  const project = await released();
  const backup = new TestProject(definitions);
  const failing = storeWith(backup.store, {
    put: (path, content) =>
      path.endsWith('feb.csv') ? Promise.reject(new Error('killed')) : backup.store.put(path, content),
  });
  await expect(copy(project, failing)).rejects.toThrow('killed');
  expect((await project.cli('copy', '--to', backup.lakeDir)).stdout).toMatch(/^Copied/);
  expect(await paths(backup.store, 'landing/')).toHaveLength(2);
});

test('it overwrites no other lake, and no copy that has been used', async () => {
  const [project, other] = [await released(), await released()];
  const backup = new TestProject(definitions);
  await copy(project, backup.store);
  await expect(copy(project, other.store)).rejects.toThrow('already holds a lake');
  await expect(copy(project, project.store)).rejects.toThrow('the lake itself');
  await expect(copy(other, backup.store)).rejects.toThrow('another history');
  await expect(copy(new TestProject(definitions), backup.store)).rejects.toThrow('no lake at');
  await drop(backup, 'mar.csv', 30);
  await expect(copy(project, backup.store)).rejects.toThrow('has landed there');
  await backup.mustRun();
  await backup.store.delete('landing/prices/mar.csv');
  await expect(copy(project, backup.store)).rejects.toThrow('written to there');
});
