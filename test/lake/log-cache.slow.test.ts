import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { findFeed } from '../../shared/catalog/project.ts';
import { loadLogCache } from '../../shared/lake/log-cache.ts';
import { erase } from '../../shared/maintenance/erase/erase.ts';
import { type Azurite, startAzurite } from '../support/azurite.ts';
import { source, TestProject } from '../support/project.ts';
import { emptyBlobStore, storeWith } from '../support/stores.ts';

const CACHE = 'control/log-cache/main.v1.json.gz';

let azurite: Azurite;
beforeAll(async () => {
  azurite = await startAzurite();
});
afterAll(() => azurite.stop());

async function shop() {
  const project = new TestProject(
    {
      'sources/sales.yaml': source('sales', 'id:string! amount:long', { silver: { key: ['id'] } }),
      'views/total.sql': 'SELECT CAST(sum(amount) AS BIGINT) AS total FROM silver.sales',
    },
    { store: await emptyBlobStore(azurite) },
  );
  const load = async (id: string, amount: number) => {
    await project.drop('sales', `${amount}.csv`, `id,amount\n${id},${amount}\n`);
    await project.mustRun();
  };
  await load('anna', 1);
  return { project, store: project.store, load, total: () => project.lines('FROM views.total') };
}

test('an idle run asks once about each log, and a cache that is behind, damaged or of another history misleads nobody', async () => {
  const { project, store, load, total } = await shop();
  const asked: string[] = [];
  const noting = (operation) => [operation, (path) => asked.push(path) && store[operation](path)];
  await project.run(
    {},
    storeWith(store, Object.fromEntries(['get', 'stat', 'list', 'listChecksums'].map(noting))),
  );
  expect(asked.flatMap((path) => /^tables\/(.*)\/_delta_log/.exec(path)?.[1] ?? []).sort()).toEqual([
    'bronze/sales',
    'gold/pipeline_audit',
    'quarantine/sales',
    'silver/sales',
    'views/total',
  ]);

  const first = (await store.get(CACHE)).bytes;
  await load('bert', 20);
  await store.put(CACHE, first);
  await load('cleo', 300);
  await store.put(CACHE, first.subarray(0, 100));
  await load('dave', 4000);
  expect(await total()).toEqual(['4321']);

  // The same tables at the same version numbers, with other rows.
  await emptyBlobStore(azurite);
  await load('emma', 7);
  await store.put(CACHE, first);
  await load('finn', 50);
  expect(await total()).toEqual(['57']);
});

test('a table that was opened from the cache follows its log past a checkpoint, and keeps its tombstones', async () => {
  const { project, store, load } = await shop();
  await load('anna', 2);
  const removed = await project.use(async ({ lake }) => {
    const table = lake.table('views.total');
    return [...(await table.tombstones(await table.latest())).keys()];
  });
  expect(removed).toHaveLength(1);
  const fromCache = (work) =>
    project.use(async ({ lake }) => {
      await loadLogCache(lake, 'main');
      return work(lake.table('views.total'));
    });
  await fromCache(async (table) => {
    for (let base = await table.latest(); base.version < 12; )
      base = (await table.commit(base, { columns: base.columns, operation: 'CHECK' })).snapshot;
  });
  expect(await fromCache(async (table) => (await table.latest()).version)).toBe(12);
  // Only the checkpoint of version 10 is left to know of the file.
  for (const { path } of await store.list('tables/views/total/_delta_log/'))
    if (/00\d\.json$/.test(path)) await store.delete(path);
  expect(
    await fromCache(async (table) => [...(await table.tombstones(await table.latest())).keys()]),
  ).toEqual(removed);
});

test('an erasure leaves no cache that has the value', async () => {
  const { project, store, load, total } = await shop();
  await load('zelda', 20);
  const cached = async () => String(await store.get(CACHE).then((found) => found && gunzipSync(found.bytes)));
  expect(await cached()).toContain('zelda');
  await project.use((workspace) =>
    erase(workspace, findFeed(workspace.project, 'sales'), { column: 'id', value: 'zelda' }),
  );
  expect(await cached()).not.toContain('zelda');
  await load('bert', 300);
  expect([await total(), (await cached()).includes('zelda')]).toEqual([['301'], false]);
});
