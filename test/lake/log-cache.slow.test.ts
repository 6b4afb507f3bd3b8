import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { findFeed } from '../../shared/catalog/project.ts';
import { loadLogCache } from '../../shared/lake/log-cache.ts';
import { currentRelease } from '../../shared/lake/releases.ts';
import { erase } from '../../shared/maintenance/erase/erase.ts';
import { onLanded, onSignal } from '../../shared/orchestration/handlers.ts';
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

test.each(['a cache', 'no cache'])(
  'a run that found %s and outlasts an erasure does not bring the value back',
  async (found) => {
    const { project, store, load } = await shop();
    await load('zelda', 20);
    if (found === 'no cache') await store.delete(CACHE);
    await project.drop('sales', 'late.csv', 'id,amount\nbert,300\n');
    let hasErased = false;
    const afterErasure = (operation) => [
      operation,
      async (path, ...rest) => {
        if (path === CACHE) {
          await project.use((workspace) =>
            erase(workspace, findFeed(workspace.project, 'sales'), { column: 'id', value: 'zelda' }),
          );
          hasErased = true;
        }
        return store[operation](path, ...rest);
      },
    ];
    await project.run(
      {},
      storeWith(store, Object.fromEntries(['create', 'replace', 'put'].map(afterErasure))),
    );
    expect([hasErased, String(gunzipSync((await store.get(CACHE)).bytes)).includes('zelda')]).toEqual([
      true,
      false,
    ]);
  },
);

test('a checkpoint that is written from the cache does not read the log again, and has the tombstones of the one before', async () => {
  const { project, store, load } = await shop();
  const commitUpTo = (version: number) =>
    project.use(async ({ lake }) => {
      const table = lake.table('views.total');
      for (let base = await table.latest(); base.version < version; )
        base = (await table.commit(base, { columns: base.columns, operation: 'CHECK' })).snapshot;
    });
  await commitUpTo(9);
  await load('bert', 20);
  await commitUpTo(18);
  await load('cleo', 300);
  await project.drop('sales', 'last.csv', 'id,amount\ndave,4000\n');
  const read: string[] = [];
  await project.run({}, storeWith(store, { get: (path) => read.push(path) && store.get(path) }));
  expect(read.flatMap((path) => /views\/total\/_delta_log\/0*(.*)/.exec(path)?.[1] ?? [])).toEqual([
    // A listing of versions 10 to 19 cannot show that there is no later one.
    '20.json',
    '10.checkpoint.parquet',
  ]);
  for (const { path } of await store.list('tables/views/total/_delta_log/'))
    if (!/020\.|_last/.test(path)) await store.delete(path);
  const tombstones = await project.use(async ({ lake }) =>
    lake.table('views.total').tombstones(await lake.table('views.total').latest()),
  );
  // Each of the three later drops replaced the view's one file.
  expect(tombstones.size).toBe(3);
});

/** One instance plays the five functions. Gives the logs and ledgers that each step asked about. */
async function throughFunctions(project: TestProject, landed: string, before = async (_step: string) => {}) {
  const { store } = project;
  const asked: Record<string, string[]> = {};
  let step = 'ingest';
  const noting = (operation) => [
    operation,
    (path) => {
      const [, what] = /^(?:tables|control)\/(.*\/_delta_log|.*\/_ledger|log-cache)/.exec(path) ?? [];
      if (what) asked[step] = [...(asked[step] ?? []), what.replace('/_delta_log', '')].sort();
      return store[operation](path);
    },
  ];
  const instance = storeWith(store, Object.fromEntries(['get', 'listChecksums'].map(noting)));
  await project.use((workspace) => onLanded(workspace, landed), instance);
  for (step of ['clean', 'features', 'aggregate', 'publish']) {
    await before(step);
    for (const { path } of await store.list(`control/signals/${step}/`))
      await project.use((workspace) => onSignal(workspace, path), instance);
  }
  return asked;
}

test('a warm instance reads the cache once, no ledger, and no entry that its own steps wrote', async () => {
  const { project, total } = await shop();
  expect(
    await throughFunctions(project, await project.drop('sales', '2.csv', 'id,amount\nbert,20\n')),
  ).toEqual({
    ingest: ['bronze/sales', 'gold/pipeline_audit', 'log-cache'],
    clean: ['bronze/sales', 'gold/pipeline_audit', 'quarantine/sales', 'quarantine/sales', 'silver/sales'],
    publish: ['bronze/sales', 'gold/pipeline_audit', 'silver/sales', 'views/total'],
  });
  expect(await total()).toEqual(['21']);
});

test.each(['bronze', 'silver'])(
  'a warm instance releases no version that %s has lost since an earlier step',
  async (layer) => {
    const { project, store, total } = await shop();
    const landed = await project.drop('sales', '2.csv', 'id,amount\nbert,20\n');
    await throughFunctions(project, landed, async (step) => {
      // As a restore from a backup leaves it.
      if (step === 'publish')
        await store.delete(`tables/${layer}/sales/_delta_log/${'1'.padStart(20, '0')}.json`);
    });
    expect((await project.use(({ lake }) => currentRelease(lake, 'main'))).number).toBe(1);
    await project.mustRun();
    expect(await total()).toEqual(['21']);
  },
);
