import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findBranchPoint } from '../../shared/storage/branch-point.ts';
import { openBranch } from '../../shared/storage/branches.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import type { Store } from '../../shared/storage/store.ts';
import { onEveryStore, tempFolder } from '../support/stores.ts';

const bytes = (text: string) => Buffer.from(text);
const read = async (store: Store, path: string) => {
  const found = await store.get(path);
  return found && Buffer.from(found.bytes).toString();
};
const paths = async (store: Store, folder = '') => (await store.list(folder)).map(({ path }) => path);

onEveryStore((emptyStore) => {
  async function branchOf(files: string[]) {
    const lake = await emptyStore();
    for (const path of files) await lake.put(path, bytes(path));
    const dir = join(tempFolder(), 'try');
    return { lake, dir, branch: await openBranch(dir, lake) };
  }

  test('a branch sees the lake as it stood, also when it is opened again', async () => {
    const { lake, dir } = await branchOf(['tables/t/a', 'control/failures/x.json', 'control/sharing/k']);
    await lake.put('tables/t/b', bytes('later'));
    await lake.put('control/failures/x.json', bytes('rewritten'));
    const branch = await openBranch(dir, lake);
    expect(await paths(branch)).toEqual(['control/failures/x.json', 'tables/t/a']);
    expect(await read(branch, 'tables/t/a')).toBe('tables/t/a');
    expect(await read(branch, 'control/failures/x.json')).toBe('control/failures/x.json');
    expect(await branch.create('tables/t/b', bytes('mine'))).toBe(true);
    expect(await read(branch, 'tables/t/b')).toBe('mine');
    expect(await paths(new FolderStore(dir), 'files/tables/')).toEqual(['files/tables/t/b']);
  });

  test('inherited files can be replaced, moved and deleted, and the lake does not change', async () => {
    const files = ['a', 'b', 'c', 'd/1', 'e'].map((name) => `tables/${name}`);
    const { lake, branch } = await branchOf(files);
    const before = await lake.list('');
    expect(await branch.create('tables/a', bytes('x'))).toBe(false);
    expect(await branch.delete('tables/a', 'stale')).toBe(false);
    expect(await branch.replace('tables/a', bytes('x'), 'stale')).toBe(false);
    await branch.put('tables/b', bytes('mine'));
    expect(await branch.delete('tables/b')).toBe(true);
    expect(await branch.delete('tables/b')).toBe(false);
    await branch.move('tables/c', 'tables/z');
    await branch.deleteFolder('tables/d/');
    await branch.delete('tables/e');
    expect(await branch.create('tables/e', bytes('again'))).toBe(true);

    expect(await paths(branch)).toEqual(['tables/a', 'tables/e', 'tables/z']);
    expect(await Promise.all([...files, 'tables/z'].map((path) => read(branch, path)))).toEqual([
      ...['tables/a', undefined, undefined, undefined, 'again', 'tables/c'],
    ]);
    expect(await lake.list('')).toEqual(before);
  });

  test('ten replaces and deletes of one inherited file have one winner', async () => {
    const { branch } = await branchOf(['tables/x']);
    const etag = (await branch.stat('tables/x'))?.etag ?? '';
    const won = await Promise.all(
      Array.from({ length: 10 }, (_, n) =>
        n % 3 ? branch.replace('tables/x', bytes(`${n}`), etag) : branch.delete('tables/x', etag),
      ),
    );
    expect(won.filter(Boolean)).toHaveLength(1);
    const winner = won.indexOf(true);
    expect(await read(branch, 'tables/x')).toBe(winner % 3 ? `${winner}` : undefined);
  });

  test('a branch that outlives a file says so, and how to start again', async () => {
    const { lake, branch } = await branchOf(['tables/gone', 'landing/o/daily.csv']);
    await lake.delete('tables/gone');
    await lake.put('landing/o/daily.csv', bytes('another day'));
    const advice = /outlived a file.*"millrace branch delete try"/;
    await expect(branch.get('tables/gone')).rejects.toThrow(advice);
    await expect(branch.getRange('tables/gone', 0, 1)).rejects.toThrow(advice);
    await expect(branch.download('landing/o/daily.csv', join(tempFolder(), 'x'))).rejects.toThrow(advice);
    expect(branch.localPath === undefined).toBe(lake.localPath === undefined);
    if (branch.localPath) expect(() => branch.localPath?.('tables/gone')).toThrow(advice);
  });
});

test('a commit made during the listing is left out together with what was built on it', async () => {
  const lake = new FolderStore(tempFolder());
  await lake.put('tables/bronze/0', bytes('x'));
  let listings = 0;
  const busy = {
    async list(folder: string) {
      if (folder !== 'tables/') return [];
      const bronze = await lake.list('tables/bronze/');
      listings++;
      await lake.put(`tables/bronze/${listings}`, bytes('x'));
      await lake.put(`tables/silver/${listings}`, bytes('x'));
      return [...bronze, ...(await lake.list('tables/silver/'))];
    },
  };
  const { inherited } = await findBranchPoint(busy);
  expect(inherited.map(({ path }) => path)).toEqual([
    'tables/bronze/0',
    'tables/bronze/1',
    'tables/silver/1',
  ]);
});

test('a branch is tied to its lake, and git ignores it', async () => {
  const dir = join(tempFolder(), 'try');
  await Promise.all([1, 2].map(() => openBranch(dir, new FolderStore(join(dir, '../one')))));
  await expect(openBranch(dir, new FolderStore(tempFolder()))).rejects.toThrow(/was made from .*one, and/);
  expect(readFileSync(join(dir, '../.gitignore'), 'utf8')).toBe('*\n');
});
