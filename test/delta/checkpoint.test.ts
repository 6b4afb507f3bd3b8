import { expect, test } from 'vitest';
import { StorageError } from '../../shared/base/errors.ts';
import { decodeCheckpoint } from '../../shared/delta/checkpoint.ts';
import { storeWith } from '../support/stores.ts';
import {
  adding,
  columns,
  file,
  folderStore,
  growTo,
  logPath,
  now,
  open,
  pathsOf,
  writeEntry,
} from './fixtures.ts';

const daysLater = (days: number) => new Date(now.getTime() + days * 86_400_000);

test('a checkpoint alone gives the same snapshot, odd partition values and all', async () => {
  const store = folderStore();
  const table = open(store);
  const values = ['New York', 'A/B', null, '%20'].map((city) => ({
    city,
    at: '2025-01-01T12:00:00.000900Z',
  }));
  const change = {
    ...adding(),
    columns: [
      ...columns,
      { name: 'city', type: 'string' as const },
      { name: 'at', type: 'timestamp' as const },
    ],
    partitionBy: ['city', 'at'],
    description: 'Cities',
    properties: { owner: 'é', blank: '' },
  };
  const stats = { id: { min: '9007199254740993', max: '9223372036854775807', nulls: 0 } };
  const add = values.map((partitionValues, n) =>
    file(`${9 - n} %`, { partitionValues, stats, size: 2 ** 40 }),
  );
  const base = await table.append({ ...change, add: [...add, file('gone', { partitionValues: values[2] })] });
  await table.commit(base, { ...change, remove: base.files.slice(4) });
  await writeEntry(store, 2, { txn: { appId: 'stream', version: 7 } }, { somethingNew: {} });
  const before = await table.at(2);
  await table.checkpoint(before);
  for (const version of [0, 1, 2]) await store.delete(logPath(version));

  const after = await open(store).latest();
  expect(after).toEqual(before);
  expect(after?.files).toEqual(add);
  const { actions } = await decodeCheckpoint(
    (await store.get(logPath(2, 'checkpoint.parquet')))?.bytes ?? Buffer.of(),
  );
  expect(actions.flatMap(({ txn }) => txn ?? [])).toMatchObject([{ appId: 'stream', version: 7n }]);
  expect((await open(store).append(change)).version).toBe(3);
});

test('every tenth version gets a checkpoint', async () => {
  const store = folderStore();
  await growTo(store, 21);
  const written = (await store.list('tables/'))
    .map(({ path }) => path)
    .filter((path) => path.endsWith('.parquet'));
  expect(written).toEqual([logPath(10, 'checkpoint.parquet'), logPath(20, 'checkpoint.parquet')]);
});

test('a failed checkpoint fails no commit', async () => {
  const store = folderStore();
  const flaky = storeWith(store, {
    create: (path, content) =>
      path.endsWith('.parquet') ? Promise.reject(new StorageError('down')) : store.create(path, content),
  });
  await growTo(flaky, 11);
  expect(pathsOf(await open(store).latest())).toHaveLength(12);
  expect(pathsOf(await open(store).at(10))).toHaveLength(11);
});

test.each([
  [29, ['a']],
  [31, []],
])('after %i days a checkpoint keeps the tombstones %j', async (days, kept) => {
  const store = folderStore();
  const base = await open(store).append(adding('a'));
  await open(store).commit(base, { ...adding(), remove: base.files });
  await open(store, daysLater(days)).checkpoint(await open(store).at(1));
  expect(await tombstonesIn(store)).toEqual(kept);
});

test('tombstones pass from checkpoint to checkpoint, but for a file that has returned', async () => {
  const store = folderStore();
  const base = await open(store).append(adding('a', 'b', 'c'));
  await open(store).commit(base, { ...adding(), remove: base.files.slice(0, 2) });
  await open(store).checkpoint(await open(store).at(1));
  await open(store).commit(await open(store).latest(), { ...adding('b'), remove: base.files.slice(2) });
  expect(await tombstonesIn(store)).toEqual(['a', 'c']);
  await open(store).checkpoint(await open(store).latest());
  expect(await tombstonesIn(store)).toEqual(['a', 'c']);
  expect(pathsOf(await open(store).latest())).toEqual(['b']);
});

async function tombstonesIn(store) {
  const table = open(store);
  return [...(await table.tombstones(await table.latest())).keys()];
}
