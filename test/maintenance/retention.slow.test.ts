import { expect, test } from 'vitest';
import { StorageError } from '../../shared/base/errors.ts';
import { readLedger } from '../../shared/lake/ledger.ts';
import { onLanded, onSignal } from '../../shared/orchestration/handlers.ts';
import { rollBack } from '../../shared/steps/publish/rollback.ts';
import { source } from '../support/project.ts';
import { rowsAt } from '../support/rows-at.ts';
import { drain, signals } from '../support/signals.ts';
import { storeWith } from '../support/stores.ts';
import { SmallDrops, totalOf } from './small-drops.ts';

const keeping = (releases: number) => ({ 'pipeline.yaml': { retention: { releases } } });
const dataFiles = async (project, table: string) =>
  (await project.paths(`tables/${table}/`)).filter((path) => path.includes('/part-'));

test('old releases go, then their files and log entries, even through crashes, and all that is kept still reads', async () => {
  const project = new SmallDrops(keeping(2));
  for (let run = 0; run < 13; run++) {
    await project.land();
    project.pass({ minutes: 60 });
  }
  expect((await project.maintain()).join(), 'within seven days').not.toContain('delete');
  const rows = await project.allRows();
  project.pass({ days: 31 });
  // Each try gets twenty deletions further.
  for (let clean = 0; clean < 2; ) {
    let left = 20;
    const dying = storeWith(project.store, {
      delete: (path, etag) =>
        left-- > 0 ? project.store.delete(path, etag) : Promise.reject(new StorageError('gone')),
    });
    await project.maintain({}, dying).then(
      () => clean++,
      (error) => expect(error.message).toBe('gone'),
    );
  }
  expect([await project.allRows(), await project.releaseTotals()]).toEqual([rows, [12, 13].map(totalOf)]);
  expect(await dataFiles(project, 'views/total')).toHaveLength(2);
  expect(await dataFiles(project, 'gold/pipeline_audit')).toHaveLength(1);
  expect((await project.paths('tables/views/total/_delta_log/'))[0]).toMatch(/0010\.checkpoint/);
  // 12 deliveries are 8 + 4, and 13 are 8 + 4 + 1.
  expect(await project.paths('tables/bronze/t/_ledger/')).toHaveLength(3);
  expect(
    await project.use(async ({ lake }) => readLedger(lake, await lake.table('bronze.t').at(11))),
  ).toHaveLength(12);
  expect(await project.paths('landing/')).toEqual([]);
  expect((await project.cli('history', 'views.total', '--json')).stdout.match(/"version"/g)).toHaveLength(3);

  await project.use((workspace) => rollBack(workspace, 'main'));
  expect(await project.lines('FROM views.total')).toEqual([String(totalOf(12))]);
  await project.land();
  expect(await project.lines('FROM views.total')).toEqual([String(totalOf(14))]);
});

test("a job's pinned version and a stalled run's inputs outlive their releases", async () => {
  const project = new SmallDrops({
    ...keeping(1),
    'sources/t.yaml': source('t', 'id:integer! qty:integer', { silver: { mode: 'snapshot' } }),
    'gold/first.yaml': { input_source: { name: 't', load_params: { version: 0 } } },
  });
  await project.land();
  await project.use(async (workspace) => {
    await onLanded(workspace, await project.drop('t', 'stalled.csv', 'id,qty\n50,50\n'));
    await onSignal(workspace, (await signals(project))[0]);
  });
  for (let run = 0; run < 2; run++) await project.land();
  project.pass({ days: 31 });
  for (let pass = 0; pass < 2; pass++) await project.maintain();
  const silverAt = (version: number) => project.use((workspace) => rowsAt(workspace, 'silver.t', version));
  expect([await silverAt(0), await silverAt(1)]).toEqual([
    [expect.stringMatching(/^1\|/)],
    [expect.stringMatching(/^50\|/)],
  ]);
  await expect(silverAt(2)).rejects.toThrow();
  expect(await project.paths('control/runs/')).not.toEqual([]);

  await drain(project);
  await project.maintain();
  await expect(silverAt(1)).rejects.toThrow();
  expect(await project.paths('control/runs/')).toEqual([]);
});

test('a file that no log names goes only once later writes show that its writer is long dead', async () => {
  const project = new SmallDrops();
  await project.land();
  await project.maintain();
  const [orphan, foreign] = ['tables/silver/t/part-orphan.parquet', 'tables/silver/t/notes.txt'];
  for (const path of [orphan, foreign]) await project.store.create(path, Buffer.from('x'));
  project.pass({ days: 8 });
  expect((await project.maintain()).join(), 'the clock alone may be wrong').not.toContain('silver.t');
  await project.land();
  await project.maintain();
  expect(
    (await project.paths('tables/silver/t/')).filter((path) => [orphan, foreign].includes(path)),
  ).toEqual([foreign]);
});

test('after 30 days only raw files that bronze has taken account of go', async () => {
  const project = new SmallDrops();
  const files = { loaded: '1,1', z_duplicate: '1,1', retracted: '2,2', overwritten: '3,3', raced: '4,4' };
  for (const [name, row] of Object.entries(files)) await project.drop('t', `${name}.csv`, `id,qty\n${row}\n`);
  await project.drop('t', 'refused.csv', 'qty\n1\n');
  await project.run();
  expect((await project.cli('retract', 't', 'retracted.csv')).code).toBe(0);
  await project.drop('t', 'overwritten.csv', 'id,qty\n5,5\n');
  await project.drop('t', 'unloaded.csv', 'id,qty\n6,6\n');
  const left = async () => (await project.paths('landing/')).map((path) => /(\w+)\.csv/.exec(path)[1]);
  project.pass({ days: 29 });
  await project.maintain();
  expect(await left()).toHaveLength(7);

  project.pass({ days: 2 });
  const definition = (config: object) => ({
    'sources/t.yaml': source('t', 'id:integer! qty:integer', { config, silver: { key: ['id'] } }),
  });
  project.write(definition({ delimiter: ',' }));
  await project.maintain();
  expect(await left(), 'loaded files are to be read again').toEqual([
    'loaded',
    'overwritten',
    'raced',
    'refused',
    'unloaded',
  ]);

  project.write(definition({}));
  const racing = storeWith(project.store, {
    async delete(path, etag) {
      if (path.endsWith('raced.csv')) await project.drop('t', 'raced.csv', 'id,qty\n7,7\n');
      return project.store.delete(path, etag);
    },
  });
  await project.maintain({}, racing);
  expect(await left()).toEqual(['overwritten', 'raced', 'refused', 'unloaded']);
});

test('the command says what it would do, and a damaged table holds up no other', async () => {
  const project = new SmallDrops();
  expect((await project.cli('maintain')).stdout).toBe('Nothing needs maintenance.\n');
  await project.land(2);
  expect((await project.cli('maintain', '--dry-run')).stdout).toMatch(
    /would\n.*\nbronze.t +merge 2 small files into 1\n/,
  );
  await project.store.put('tables/bronze/t/_delta_log/00000000000000000001.json', Buffer.from('{'));
  expect(await project.cli('maintain')).toEqual({
    code: 1,
    stdout: expect.stringContaining('gold.pipeline_audit'),
    stderr: expect.stringMatching(/^error: bronze.t: The log entry .* is damaged[^\n]*\n$/),
  });
});
