import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { NotFoundError } from '../../shared/base/errors.ts';
import { recording } from '../support/stores.ts';
import { adding, folderStore, growTo, logPath, open, pathsOf, root } from './fixtures.ts';

const hint = `${root}/_delta_log/_last_checkpoint`;
const upTo = (last: number) => Array.from({ length: last + 1 }, (_, version) => `${version}`);

test('a long log costs no more requests than a short one, and no listing', async () => {
  const costs = [];
  for (const last of [23, 73]) {
    const { store, requests } = recording(folderStore());
    await growTo(store, last);
    requests.length = 0;
    expect(pathsOf(await open(store).latest())).toEqual(upTo(last));
    expect(pathsOf(await open(store).at(last - 5))).toEqual(upTo(last - 5));
    expect(requests.filter((request) => request.startsWith('list'))).toEqual([]);
    costs.push(requests.length);
  }
  expect(costs[1]).toBe(costs[0]);
});

test('asking again costs one request, and sees what others have committed', async () => {
  const { store, requests } = recording(folderStore());
  const reader = open(store);
  const cost = async () => {
    requests.length = 0;
    await reader.latest();
    return requests.length;
  };
  expect(await reader.latest()).toBeUndefined();
  expect(await cost()).toBe(1);
  const writer = open(store);
  let version = -1;
  for (const commits of [1, 1, 2, 3, 4, 5, 25]) {
    for (let n = 0; n < commits; n++) await writer.append(adding(`${++version}`));
    expect(pathsOf(await reader.latest())).toEqual(upTo(version));
    expect(await cost()).toBe(1);
  }
});

test('_last_checkpoint may be missing, stale, wrong or corrupt, with or without old entries', async () => {
  const store = folderStore();
  await growTo(store, 22);
  for (const deleted of [0, 20]) {
    for (let version = 0; version < deleted; version++) await store.delete(logPath(version));
    for (const text of [
      undefined,
      '{"version":10}',
      '{"version":990}',
      '{"version":-1}',
      '{"ver',
      'null',
      '',
    ]) {
      await (text === undefined ? store.delete(hint) : store.put(hint, Buffer.from(text)));
      expect(pathsOf(await open(store).latest())).toEqual(upTo(22));
    }
  }
  expect(pathsOf(await open(store).at(21))).toEqual(upTo(21));
  await expect(open(store).at(5)).rejects.toThrow(NotFoundError);
  await expect(open(store).at(15)).rejects.toThrow(/Version 15 .* no longer kept/);
  expect((await open(store).history()).map(({ version }) => version)).toEqual([22, 21, 20]);
});

test('a damaged checkpoint is passed over', async () => {
  const store = folderStore();
  await growTo(store, 11);
  await store.put(logPath(10, 'checkpoint.parquet'), Buffer.from('PAR1'));
  expect(pathsOf(await open(store).latest())).toEqual(upTo(11));
});

test('every version reads as it was, and no other is found', async () => {
  const store = folderStore();
  await expect(open(store).at(0)).rejects.toThrow(NotFoundError);
  await growTo(store, 12);
  const table = open(store);
  for (const version of [12, 0, 9, 10, 3, 11, 1])
    expect(pathsOf(await table.at(version))).toEqual(upTo(version));
  for (const version of [13, 500, -1, 1.5, Number.NaN]) {
    await expect(table.at(version)).rejects.toThrow(NotFoundError);
  }
});

test.each([2, 11, 14])('a gap at version %i is refused by name', async (gap) => {
  const store = folderStore();
  await growTo(store, gap + 1);
  await store.delete(logPath(gap));
  await expect(open(store).latest()).rejects.toThrow(`version ${gap} is missing`);
});

test('a damaged entry is refused by name', async () => {
  const store = folderStore();
  await growTo(store, 0);
  for (const text of ['', '{"add":', '{"add":{"path":1}}']) {
    await store.put(logPath(1), Buffer.from(text));
    await expect(open(store).latest()).rejects.toThrow(`${logPath(1)} is damaged`);
  }
});

test('a stale writer does not commit into the hole that a clean-up left', async () => {
  const store = folderStore();
  const stale = open(store);
  const base = await stale.append(adding('first'));
  await growTo(store, 10);
  for (let version = 0; version < 10; version++) await store.delete(logPath(version));
  expect(await stale.commit(base, adding('lost'))).toEqual({ kind: 'conflict' });
  expect(await open(store).commit(undefined, adding('lost'))).toEqual({ kind: 'conflict' });
  expect((await stale.append(adding('kept'))).version).toBe(12);
});

test('a writer whose table was deleted starts again from version 0', async () => {
  const store = folderStore();
  const table = open(store);
  await table.append(adding('old'));
  rmSync(store.location, { recursive: true });
  await table.append(adding('new'));
  expect(await open(store).latest()).toMatchObject({ version: 0, files: [{ path: 'new' }] });
});
