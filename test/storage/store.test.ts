import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { StorageError, UsageError } from '../../shared/base/errors.ts';
import { openBranch } from '../../shared/storage/branches.ts';
import type { Store } from '../../shared/storage/store.ts';
import { onEveryStore, onHierarchicalAccount, tempFolder } from '../support/stores.ts';

const bytes = (text: string) => Buffer.from(text);
const text = (content?: Uint8Array) => content && Buffer.from(content).toString();
const read = async (store: Store, path: string) => text((await store.get(path))?.bytes);
const etagOf = async (store: Store, path: string) => (await store.stat(path))?.etag ?? 'missing';
const paths = async (store: Store, folder: string) => (await store.list(folder)).map(({ path }) => path);
const ten = [...Array(10).keys()];

onEveryStore((emptyStore) => {
  contract(emptyStore);
  describe('through a branch', () =>
    contract(async () => openBranch(join(tempFolder(), 'try'), await emptyStore())));
});
onHierarchicalAccount(contract);

function contract(emptyStore: () => Promise<Store>) {
  test('a missing file is a result, before and after its top folder exists', async () => {
    const store = await emptyStore();
    for (const _ of ['before', 'after']) {
      expect(await store.get('control/a/b')).toBeUndefined();
      expect(await store.getRange('control/a/b', 0, 1)).toBeUndefined();
      expect(await store.stat('control/a/b')).toBeUndefined();
      expect(await store.download('control/a/b', join(tempFolder(), 'b'))).toBeUndefined();
      expect(await store.replace('control/a/b', bytes('x'), '0x1')).toBe(false);
      expect(await store.delete('control/a/b')).toBe(false);
      expect(await store.delete('control/a/b', '0x1')).toBe(false);
      expect(await store.list('control/a/')).toEqual([]);
      await store.put('control/other', bytes('x'));
    }
  });

  test('ten creates of one name have one winner', async () => {
    const store = await emptyStore();
    const won = await Promise.all(ten.map((n) => store.create('control/x', bytes(`writer ${n}`))));
    expect(won.filter(Boolean)).toHaveLength(1);
    expect(await read(store, 'control/x')).toBe(`writer ${won.indexOf(true)}`);
  });

  test('ten replaces and deletes of one ETag have one winner', async () => {
    const store = await emptyStore();
    await store.put('control/x', bytes('0'));
    const etag = await etagOf(store, 'control/x');
    const won = await Promise.all(
      ten.map((n) =>
        n % 3 ? store.replace('control/x', bytes(`${n}`), etag) : store.delete('control/x', etag),
      ),
    );
    expect(won.filter(Boolean)).toHaveLength(1);
    const winner = won.indexOf(true);
    expect(await read(store, 'control/x')).toBe(winner % 3 ? `${winner}` : undefined);
  });

  test('a stale ETag changes nothing, and a current one does', async () => {
    const store = await emptyStore();
    await store.put('control/x', bytes('a'));
    const stale = await etagOf(store, 'control/x');
    expect(await store.replace('control/x', bytes('b'), stale)).toBe(true);
    expect(await store.replace('control/x', bytes('c'), stale)).toBe(false);
    expect(await store.delete('control/x', stale)).toBe(false);
    expect(await read(store, 'control/x')).toBe('b');
    expect(await store.delete('control/x', await etagOf(store, 'control/x'))).toBe(true);
    expect(await store.list('control/')).toEqual([]);
  });

  test('every way of reading gives the same entry', async () => {
    const store = await emptyStore();
    await store.put('landing/o/a.csv', bytes('abc'));
    const entry = await store.stat('landing/o/a.csv');
    expect(entry).toMatchObject({ path: 'landing/o/a.csv', size: 3 });
    expect(Math.abs((entry?.modifiedAt ?? 0) - Date.now())).toBeLessThan(60_000);
    expect(await store.list('landing/o/')).toEqual([entry]);
    expect(await store.list('')).toEqual([entry]);
    expect(await store.download('landing/o/a.csv', join(tempFolder(), 'a'))).toEqual(entry);
    expect((await store.get('landing/o/a.csv'))?.etag).toBe(entry?.etag);
  });

  test('quick writes get new ETags and rising times', async () => {
    const store = await emptyStore();
    const etags = new Set();
    let before = 0;
    for (let n = 0; n < 20; n++) {
      await store.put(`landing/o/${n % 2}`, bytes('same'));
      const { etag, modifiedAt } = (await store.stat(`landing/o/${n % 2}`)) ?? { modifiedAt: 0 };
      expect(modifiedAt).toBeGreaterThan(before);
      before = modifiedAt;
      etags.add(etag);
    }
    expect(etags.size).toBe(20);
  });

  test('any name comes back unchanged, in order, and apart from a folder that it merely begins', async () => {
    const store = await emptyStore();
    const names = [
      ' x ',
      '.hidden',
      '007',
      '2024',
      'B',
      'a b c.csv',
      'a b%20c.csv',
      'a+&<#?.csv',
      'a/b/c',
      'é€😀',
    ];
    const all = names.map((name) => `landing/orders/${name}`);
    for (const path of [...all, 'landing/orders2/x', 'landing/orders.csv'].reverse()) {
      await store.put(path, bytes(path));
    }
    expect(await paths(store, 'landing/orders/')).toEqual(all);
    for (const path of all) expect(await read(store, path)).toBe(path);
    expect(await store.stat('landing/orders')).toBeUndefined();
    expect(await store.get('landing/orders')).toBeUndefined();
    expect(await store.list('landing/orders.csv/')).toEqual([]);
  });

  test('a range stops at the end of the file', async () => {
    const store = await emptyStore();
    await store.put('tables/t', bytes('0123456789'));
    await store.put('tables/empty', bytes(''));
    expect(text(await store.getRange('tables/t', 0, 2))).toBe('01');
    expect(text(await store.getRange('tables/t', 7, 100))).toBe('789');
    expect(text(await store.getRange('tables/t', 3, 0))).toBe('');
    expect(text(await store.getRange('tables/t', 20, 5))).toBe('');
    expect(text(await store.getRange('tables/empty', 0, 5))).toBe('');
    expect(await read(store, 'tables/empty')).toBe('');
  });

  test('a file of several blocks goes up and comes down whole, and is created once', async () => {
    const store = await emptyStore();
    const [file, copy] = [join(tempFolder(), 'up'), join(tempFolder(), 'down')];
    const content = randomBytes(9 * 2 ** 20);
    writeFileSync(file, content);
    const won = await Promise.all([
      store.create('tables/big', { file }),
      store.create('tables/big', { file }),
    ]);
    expect(won.sort()).toEqual([false, true]);
    expect((await store.download('tables/big', copy))?.size).toBe(content.length);
    expect(readFileSync(copy).equals(content)).toBe(true);
  });

  test('a put file is a copy', async () => {
    const store = await emptyStore();
    const file = join(tempFolder(), 'mine');
    writeFileSync(file, 'first');
    await store.put('landing/o/a', { file });
    writeFileSync(file, 'second');
    expect(await read(store, 'landing/o/a')).toBe('first');
    await expect(store.put('landing/o/a', { file: `${file}.gone` })).rejects.toThrow(StorageError);
    expect(await read(store, 'landing/o/a')).toBe('first');
  });

  test('a file can be moved out of a folder, and the folder deleted', async () => {
    const store = await emptyStore();
    for (const path of ['tables/a/1/x', 'tables/a/1/.y', 'tables/ab']) await store.put(path, bytes(path));
    await store.move('tables/a/1/x', 'tables/b/k=%20/x');
    expect(await store.stat('tables/a/1/x')).toBeUndefined();
    await store.deleteFolder('tables/a/');
    await store.deleteFolder('tables/none/');
    expect(await store.delete('tables/b')).toBe(false);
    expect((await store.list('tables/')).map(({ path }) => path)).toEqual(['tables/ab', 'tables/b/k=%20/x']);
    expect(await read(store, 'tables/b/k=%20/x')).toBe('tables/a/1/x');
    await expect(store.move('tables/a/1/x', 'tables/c')).rejects.toThrow(StorageError);
  });

  test('paths that leave the lake are refused', async () => {
    const store = await emptyStore();
    for (const path of ['../x', 'landing/../../x', '/landing/x', 'landing//x', 'landing/./x', '']) {
      await expect(store.put(path, bytes('x'))).rejects.toThrow(UsageError);
      await expect(store.get(path)).rejects.toThrow(UsageError);
    }
    await expect(store.list('landing/../../')).rejects.toThrow(UsageError);
  });
}
