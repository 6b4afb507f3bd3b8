import { expect, test } from 'vitest';
import { stateOf } from '../../shared/lake/table-state.ts';
import { maintain } from '../../shared/maintenance/maintain.ts';
import { mergeableGroups } from '../../shared/maintenance/small-files.ts';
import { source, TestProject } from '../support/project.ts';
import { failingAt, onEveryStore, recording, storeWith } from '../support/stores.ts';
import { SmallDrops, totalOf } from './small-drops.ts';

const writes = (requests: string[]) =>
  requests.filter((request) => /^(create|put|replace|delete) /.test(request));

test('small files are merged with no row changed, nothing made stale, and later work still incremental', async () => {
  const project = new SmallDrops();
  for (let run = 0; run < 3; run++) await project.land(4);
  const [rows, state] = [await project.allRows(), stateOf(await project.snapshot('silver.t'))];
  const { store, requests } = recording(project.store);
  const planned = await project.maintain({ dryRun: true }, store);
  expect(planned).toContain('bronze.t: merge 12 small files into 1');
  expect(await project.maintain()).toEqual(planned);
  expect(await project.maintain({}, store)).toEqual([]);
  expect(writes(requests)).toEqual([]);

  expect(await project.fileCounts()).toEqual([1, 1, 1, 1, 1, 1]);
  expect([await project.allRows(), stateOf(await project.snapshot('silver.t'))]).toEqual([rows, state]);
  expect((await project.snapshot('bronze.t')).files[0].stats._delivery).toMatchObject({
    min: '1',
    max: '12',
  });
  const entry = await project.store.get('tables/silver/t/_delta_log/00000000000000000003.json');
  expect(Buffer.from(entry.bytes).toString()).toMatch(
    /^(?![\s\S]*("dataChange":true|metaData))[\s\S]*OPTIMIZE/,
  );
  expect((await project.mustRun()).written).toEqual([]);
  expect((await project.land()).of('silver.t').rowsIn).toBe(2);
  expect(await project.releaseTotals()).toEqual([4, 8, 12, 13].map(totalOf));
});

test('only neighbours of one partition are merged, and a heavy file waits for its like', () => {
  const file = (path: string, size: number, delivery: number, month = '1') => ({
    path,
    size,
    rows: 1,
    partitionValues: { month },
    stats: { _delivery: { min: String(delivery), max: String(delivery) } },
  });
  const groups = (...files) => mergeableGroups(files).map((group) => group.map(({ path }) => path).join(''));
  expect(
    groups(file('e', 9, 10), file('a', 9, 1), file('b', 9, 2), file('C', 20e6, 3), file('d', 9, 4)),
  ).toEqual(['ab', 'de']);
  expect(groups(file('a', 9, 1), file('x', 9, 2, '2'), file('b', 9, 3))).toEqual(['ab']);
  expect(groups(file('A', 10e6, 1), file('b', 9, 2), file('c', 9, 3))).toEqual(['bc']);
  expect(groups(file('A', 10e6, 1), file('B', 6e6, 2), file('C', 6e6, 3), file('D', 15e6, 4))).toEqual([
    'ABC',
  ]);
});

test('a run that commits during a merge loses nothing, whether it adds rows or replaces them', async () => {
  const project = new SmallDrops();
  for (let run = 0; run < 2; run++) await project.land();
  const interruptions = new Map([
    ['tables/bronze/t/_delta_log/', () => project.land()],
    [
      'tables/silver/t/_delta_log/',
      () => project.drop('t', 'fix.csv', 'id,qty\n1,101\n').then(() => project.mustRun()),
    ],
  ]);
  const racing = storeWith(project.store, {
    async create(path, content) {
      const folder = path.replace(/[^/]*$/, '');
      const interrupt = interruptions.get(folder);
      interruptions.delete(folder);
      await interrupt?.();
      return project.store.create(path, content);
    },
  });
  const done = await project.maintain({}, racing);
  expect(done.filter((task) => /^(bronze|silver)/.test(task))).toEqual([
    'bronze.t: merge 2 small files into 1',
  ]);
  expect(
    await project.lines('SELECT count(*) FROM bronze.t UNION ALL SELECT sum(qty) FROM silver.t ORDER BY 1'),
  ).toEqual(['7', '106']);
});

test('a companion that a crash left out of step is not merged', async () => {
  const project = new SmallDrops();
  await project.land();
  await project.drop('t', 'b.csv', 'id,qty\n2,bad\n');
  const dying = failingAt(project.store, 'tables/silver/t/_delta_log/');
  await expect(project.run({}, dying)).rejects.toThrow('gone');
  expect((await project.maintain()).join()).not.toContain('quarantine');
  await project.mustRun();
  expect(await project.lines('SELECT id FROM quarantine.t ORDER BY id')).toEqual(['1', '2']);
});

onEveryStore((emptyStore) => {
  test('partitions and added columns survive a merge', async () => {
    const project = new TestProject(
      {
        'pipeline.yaml': { retention: { raw_days: 0 } },
        'sources/t.yaml': source('t', 'city:string', { silver: { mode: 'snapshot' } }),
        'gold/log.yaml': {
          sql: 'SELECT city, _file AS file FROM silver.t',
          output_sink: { config: { mode: 'append', partition_by: 'city' } },
        },
      },
      { store: await emptyStore() },
    );
    for (const [name, text] of [
      ['a', 'city\nx/y\nN\n'],
      ['b', 'city,extra\nx/y,1\nN,2\n'],
    ]) {
      await project.drop('t', `${name}.csv`, text);
      await project.mustRun();
    }
    await project.use(maintain);
    expect(
      (await project.snapshot('gold.log')).files
        .map(({ partitionValues, rows }) => `${partitionValues.city} ${rows}`)
        .sort(),
    ).toEqual(['N 2', 'x/y 2']);
    expect(await project.lines('SELECT extra FROM bronze.t ORDER BY _delivery, _line')).toEqual([
      'null',
      'null',
      '1',
      '2',
    ]);
    expect(await project.store.list('landing/')).toEqual([]);
  });
});
