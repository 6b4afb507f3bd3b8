import { expect, test } from 'vitest';
import type { Column } from '../../shared/base/columns.ts';
import { StorageError, WorkError } from '../../shared/base/errors.ts';
import { DeltaTable, filePaths } from '../../shared/delta/table.ts';
import { onEveryStore, storeWith } from '../support/stores.ts';
import { adding, columns, file, folderStore, logged, now, open, pathsOf, writeEntry } from './fixtures.ts';

onEveryStore((emptyStore) => {
  test('of two writers that overwrite one version, one loses, and no version holds both', async () => {
    const store = await emptyStore();
    const base = await open(store).append(adding('old'));
    const outcomes = await Promise.all(
      ['a', 'b'].map((path) => open(store).commit(base, { ...adding(path), remove: base.files })),
    );
    expect(outcomes.map(({ kind }) => kind).sort()).toEqual(['committed', 'conflict']);
    const latest = await open(store).latest();
    expect(latest?.version).toBe(1);
    expect(pathsOf(latest)).toEqual([outcomes[0]?.kind === 'committed' ? 'a' : 'b']);
  });

  test('identical changes at the same instant still have one winner', async () => {
    const store = await emptyStore();
    const base = await open(store).append(adding('old'));
    expect((await open(store).commit(base, adding('a'))).kind).toBe('committed');
    expect((await open(store).commit(base, adding('a'))).kind).toBe('conflict');
  });

  test.each(['collides', 'fails'])('a writer knows its own commit when the retry %s', async (retry) => {
    const store = await emptyStore();
    const lossy = storeWith(store, {
      async create(path, content) {
        await store.create(path, content);
        if (retry === 'fails') throw new StorageError('no reply');
        return store.create(path, content);
      },
    });
    await open(lossy).append(adding('a'));
    await open(lossy).append(adding('b'));
    expect(await open(store).latest()).toMatchObject({ version: 1, files: [file('a'), file('b')] });
  });

  test('appends at once all land, each with its new column', async () => {
    const store = await emptyStore();
    const names = [...'abcdefghijkl'];
    await Promise.all(
      names.map((name) =>
        open(store).append({ ...adding(name), columns: [...columns, { name, type: 'date' }] }),
      ),
    );
    const latest = await open(store).latest();
    expect(latest?.version).toBe(11);
    expect(pathsOf(latest)?.sort()).toEqual(names);
    expect(latest?.columns.map(({ name }) => name)).toEqual(['id', ...(pathsOf(latest) ?? [])]);
  });
});

test('a write that never arrived is a fault, not a conflict', async () => {
  const down = storeWith(folderStore(), { create: () => Promise.reject(new StorageError('down')) });
  await expect(open(down).commit(undefined, adding('a'))).rejects.toThrow('down');
});

test('metaData is written only when it changes, and keeps the id', async () => {
  const store = folderStore();
  const table = open(store);
  const first = await table.append({ ...adding('a'), description: 'Orders', properties: { a: '1', b: '2' } });
  await open(store).append({ ...adding('b'), description: 'Orders', properties: { b: '2' } });
  const last = await table.append({ ...adding(), properties: { b: '3' } });
  const kinds = async (version: number) => (await logged(store, version)).flatMap(Object.keys);
  expect(await kinds(0)).toEqual(['commitInfo', 'protocol', 'metaData', 'add']);
  expect(await kinds(1)).toEqual(['commitInfo', 'add']);
  expect(await kinds(2)).toEqual(['commitInfo', 'metaData']);
  expect((await logged(store, 0))[1].protocol).toEqual({ minReaderVersion: 1, minWriterVersion: 2 });
  expect(last).toMatchObject({ id: first.id, description: 'Orders', properties: { a: '1', b: '3' } });
});

test('a file that is both added and removed is left alone, and a removed one leaves a tombstone', async () => {
  const store = folderStore();
  const base = await open(store).append(adding('keep', 'go'));
  await open(store).commit({ ...base }, { ...adding('new', 'keep'), remove: base.files, dataChange: false });
  expect((await logged(store, 1)).slice(1)).toMatchObject([
    { remove: { path: 'go', dataChange: false } },
    { add: { path: 'new', dataChange: false } },
  ]);
  const latest = await open(store).latest();
  expect(pathsOf(latest)).toEqual(['keep', 'new']);
  expect([...(await open(store).tombstones(latest))]).toEqual([['go', now.getTime()]]);
});

test("paths are logged as URIs, and a remove repeats its add's spelling", async () => {
  const store = folderStore();
  await open(store).append(adding('city=New%20York/a b:é.parquet'));
  expect((await logged(store, 0))[3].add.path).toBe('city=New%2520York/a%20b%3A%C3%A9.parquet');
  await writeEntry(store, 1, { add: { path: 'x%3d%41', size: 1, modificationTime: 0, dataChange: true } });
  const base = await open(store).at(1);
  expect(pathsOf(base)).toEqual(['city=New%20York/a b:é.parquet', 'x=A']);
  await open(store).commit(base, { ...adding(), remove: base.files.slice(1) });
  expect((await logged(store, 2))[1].remove.path).toBe('x%3d%41');
});

test('a new type, spelling or partitioning needs every old file removed', async () => {
  const wide: Column[] = [...columns, { name: 'n', type: 'integer' }];
  for (const [change, cause] of [
    [{ columns: [{ name: 'id', type: 'string' }] }, /"id" .* from long to string/],
    [{ columns: [{ name: 'ID', type: 'long' }] }, /from "id" to "ID"/],
    [{ columns: wide, partitionBy: ['n'] }, /partitioning .* from \(\) to \(n\)/],
  ] as [{ columns: Column[] }, RegExp][]) {
    const table = open(folderStore());
    const base = await table.append(adding('a', 'b'));
    await expect(table.append({ ...adding(), ...change })).rejects.toThrow(cause);
    await expect(table.commit(base, { ...adding('a'), ...change, remove: base.files })).rejects.toThrow(
      WorkError,
    );
    const outcome = await table.commit(base, { ...adding(), ...change, remove: base.files });
    expect(outcome).toMatchObject({ snapshot: { version: 1, ...change } });
  }
});

test('a change that would make a bad table is refused', async () => {
  const table = open(folderStore());
  const withColumn = (name: string) => ({
    ...adding(),
    columns: [...columns, { name, type: 'string' as const }],
  });
  const byCity = { ...withColumn('city'), partitionBy: ['city'] };
  for (const [change, cause] of [
    [withColumn('a b'), /"a b"/],
    [withColumn('ID'), /two columns/],
    [{ ...adding(), partitionBy: ['x'] }, /no column "x"/],
    [{ ...adding(), partitionBy: ['id'] }, /not partitioned by/],
    [{ ...byCity, add: [file('a')] }, /partitioned by \(city\), but the file a by \(\)/],
    [{ ...byCity, add: [file('a', { partitionValues: { city: '' } })] }, /empty string/],
    [{ ...adding(), remove: [file('a')] }, /Cannot remove a/],
  ] as const) {
    await expect(table.commit(undefined, change)).rejects.toThrow(cause);
  }
  expect(await table.latest()).toBeUndefined();
});

test('history is newest first, with what each commit recorded', async () => {
  const table = open(folderStore());
  expect(await table.history()).toEqual([]);
  await table.append(adding('a'));
  await table.append({ ...adding('b'), operation: 'INGEST', info: { run: 'r1', timestamp: 'mine' } });
  const committedAt = '2025-03-01T12:00:00.000Z';
  expect(await table.history()).toEqual([
    { version: 1, committedAt, operation: 'INGEST', info: { run: 'r1', timestamp: 'mine' } },
    { version: 0, committedAt, operation: 'WRITE', info: {} },
  ]);
  expect(await table.history(1)).toHaveLength(1);
});

test("a store can be the table's own folder", async () => {
  const store = folderStore();
  const snapshot = await new DeltaTable(store, '', () => now).append(adding('a'));
  expect((await store.list('')).map(({ path }) => path)).toEqual(['_delta_log/00000000000000000000.json']);
  expect(filePaths(snapshot, snapshot.files)).toEqual(['a']);
  expect(filePaths({ root: 'tables/x' }, snapshot.files)).toEqual(['tables/x/a']);
});
