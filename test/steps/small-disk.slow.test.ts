import { join } from 'node:path';
import { expect, test } from 'vitest';
import { StorageError } from '../../shared/base/errors.ts';
import { findFeed } from '../../shared/catalog/project.ts';
import { readLedger } from '../../shared/lake/ledger.ts';
import { traceKey } from '../../shared/reconciliation/trace.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import { type Files, sampleDay, source, TestProject } from '../support/project.ts';
import { recording, storeWith, tempFolder } from '../support/stores.ts';

const ROWS = 30_000;
const BRONZE = 'tables/bronze/moves/';

/** Its files must be downloaded, to a disk of 2 MB. That holds 700 KB of input at once. */
function onSmallDisk(files: Files) {
  const store = storeWith(new FolderStore(join(tempFolder(), 'lake')), { localPath: undefined });
  const env = { MILLRACE_SCRATCH_MB: '1', MILLRACE_CACHE_MB: '1' };
  return new TestProject(files, { store, env, clock: () => sampleDay });
}

const moves = (silver: object): Files => ({
  'sources/moves.yaml': source('moves', 'id:string! seq:integer op:string amount:decimal(12,2) note:string', {
    silver,
    quality_checks: [{ type: 'range', field: 'amount', min: 0 }],
  }),
});

/**
 * Over 2 MB. The last thousand rows have the keys of the first thousand, and are newer in every second case.
 * One row in 1,000 is negative, one is too short, and one deletes its key.
 */
function delivery(cents: number) {
  const lines = Array.from({ length: ROWS }, (_, row) => {
    const id = `move-${row < ROWS - 1000 ? row : row - (ROWS - 1000)}`;
    if (row % 1000 === 300) return `${id},short`;
    const seq = row < ROWS - 1000 || row % 2 ? row : -row;
    const note = `"${(row * 2654435761) % 1e9} came in\r\nby the north gate, at dusk"`;
    return [
      id,
      seq,
      row % 1000 === 501 ? 'D' : 'U',
      `${row % 1000 === 700 ? '-' : ''}${row + 1}.${cents}`,
      note,
    ].join();
  });
  return ['id,seq,op,amount,note', ...lines, ''].join('\r\n');
}

async function everything(project: TestProject) {
  const tables = [];
  for (const table of ['bronze.moves', 'silver.moves', 'quarantine.moves'])
    tables.push(await project.lines(`SELECT count(*), sum(hash(t)) FROM ${table} AS t`));
  return project.use(async (workspace) => {
    const { lake } = workspace;
    const ledger = await readLedger(lake, await lake.table('bronze.moves').latest());
    const feed = findFeed(workspace.project, 'moves');
    const trace = feed.newest.key.length > 0 && (await traceKey(workspace, feed, ['move-3']));
    return { tables, trace, ledger: ledger.map(({ etag, receipt, ...record }) => record) };
  });
}

test.each([
  // Of 29,000 keys, 58 have only bad rows and 29 are deleted.
  ['upsert', { key: 'id', sequence_by: 'seq', delete_when: "op = 'D'" }, 28_913],
  // Each amount changes, so each key has two periods.
  ['scd2', { key: 'id', mode: 'scd2' }, 2 * 28_942],
])('in mode %s, files larger than the disk give the tables that they give whole', async (_, silver, rows) => {
  const whole = new TestProject(moves(silver), { clock: () => sampleDay });
  const parted = onSmallDisk(moves(silver));
  const { store, requests } = recording(parted.store);
  parted.store = store;
  for (const project of [whole, parted]) {
    for (const cents of [25, 75]) {
      await project.drop('moves', `${cents}.csv`, delivery(cents));
      await project.mustRun();
    }
  }
  expect(requests.filter((request) => request.startsWith('download landing/'))).toEqual([]);
  expect((await parted.snapshot('bronze.moves')).version).toBe(1);
  expect((await parted.snapshot('silver.moves')).files.length).toBeGreaterThan(2);
  expect(await parted.lines('SELECT count(*) FROM silver.moves')).toEqual([String(rows)]);
  expect(await everything(parted)).toEqual(await everything(whole));

  // The judged rows were kept beside silver's files, and are gone.
  const first = await parted.use(({ lake }) => lake.table('silver.moves').at(0));
  const named = [...first.files, ...(await parted.snapshot('silver.moves')).files].map(({ path }) => path);
  const stored = (await store.list('tables/silver/moves/')).map(({ path }) => path.split('/').at(-1));
  expect(new Set(stored.filter((name) => name.startsWith('part-')))).toEqual(new Set(named));
});

test('a folder whose parts together outgrow the disk gives the bronze that it gives whole', async () => {
  const whole = new TestProject(moves({ mode: 'append' }), { clock: () => sampleDay });
  const parted = onSmallDisk(moves({ mode: 'append' }));
  const { store, requests } = recording(parted.store);
  parted.store = store;
  const parts = {
    'part-0.csv': `${delivery(25)}\r\n\r\n`,
    'part-1.csv': 'id,seq,op,amount,note\nlast,1,U,2,x\n',
    _SUCCESS: '',
  };
  for (const project of [whole, parted]) {
    for (const [name, text] of Object.entries(parts))
      await project.store.put(`landing/moves/day/${name}`, Buffer.from(text));
    await project.mustRun();
  }
  expect(requests.filter((request) => request.startsWith('download landing/'))).toEqual([]);
  expect((await parted.snapshot('bronze.moves')).files.length).toBeGreaterThan(2);
  expect(await parted.lines("SELECT _line FROM bronze.moves WHERE id = 'last'")).toEqual(['30003']);
  expect(await everything(parted)).toEqual(await everything(whole));
});

test('a file that is replaced while its ranges are read is loaded once, as it is afterwards', async () => {
  const project = onSmallDisk(moves({ mode: 'append' }));
  const { store } = project;
  const path = 'landing/moves/1.csv';
  await store.put(path, Buffer.from(delivery(25)));
  let ranges = 0;
  const changing = storeWith(store, {
    async getRange(...range) {
      if (++ranges === 2) await store.put(path, Buffer.from(delivery(75)));
      return store.getRange(...range);
    },
  });
  await project.run({}, changing);
  expect(await store.list(BRONZE)).toEqual([]);
  await project.mustRun();
  expect(
    await project.lines(
      'SELECT right(amount, 2), count(*) FROM bronze.moves WHERE _error IS NULL GROUP BY 1',
    ),
  ).toEqual(['75|29970']);
});

test('a fault between two parts commits none of them, and the next run loads all', async () => {
  const project = onSmallDisk(moves({ mode: 'append' }));
  await project.drop('moves', '1.csv', delivery(25));
  let parts = 0;
  const failing = storeWith(project.store, {
    create: (path, content) =>
      path.startsWith(`${BRONZE}part-`) && ++parts === 2
        ? Promise.reject(new StorageError('gone'))
        : project.store.create(path, content),
  });
  await project.run({}, failing).catch(() => {});
  expect(parts).toBe(2);
  expect(await project.snapshot('bronze.moves')).toBeUndefined();
  await project.mustRun();
  expect(await project.lines('SELECT count(*), count(DISTINCT _line) FROM bronze.moves')).toEqual([
    '30000|30000',
  ]);
});

test('a file that cannot be parted and does not fit keeps its place, and loads on a larger disk', async () => {
  const project = onSmallDisk(moves({ mode: 'append' }));
  await project.drop('moves', '1.jsonl', `{"id":"a","note":"${'x'.repeat(1000)}"}\n`.repeat(2500));
  expect((await project.run()).problems).toEqual([
    expect.stringMatching(/keeps its place.*It is JSON.*its 3 MB do not fit the 2 MB of disk/),
  ]);
  project.options.env.MILLRACE_SCRATCH_MB = '3';
  await project.mustRun();
  expect(await project.lines('SELECT count(*) FROM silver.moves')).toEqual(['2500']);
});

test('a partitioned job whose input outgrows the disk is computed in parts', async () => {
  const project = onSmallDisk({
    ...moves({ mode: 'append' }),
    'gold/totals.yaml': {
      sql: 'SELECT op, count(*) AS n FROM silver.moves GROUP BY op',
      incremental: { 'silver.moves': 'op' },
      output_sink: { config: { partition_by: 'op' } },
    },
  });
  await project.drop('moves', '1.csv', delivery(25));
  expect((await project.mustRun()).of('gold.totals').message).toContain('in 2 parts');
  expect(await project.lines('SELECT op, n FROM gold.totals ORDER BY op')).toEqual(['D|30', 'U|29910']);
});
