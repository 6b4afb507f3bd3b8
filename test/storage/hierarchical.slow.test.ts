import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DAY_MS } from '../../shared/base/clock.ts';
import { collectOutputFiles } from '../../shared/engine/spark/collect-output-files.ts';
import { Scratch } from '../../shared/engine/spark/scratch.ts';
import { maintain } from '../../shared/maintenance/maintain.ts';
import { TestProject } from '../support/project.ts';
import { onHierarchicalAccount, tempFolder } from '../support/stores.ts';

const x = Buffer.from('x');

onHierarchicalAccount((emptyStore, account) => {
  const directories = (below: string) =>
    [...account().directories.keys()].filter((path) => path.startsWith(below)).sort();

  /** Lays out two rows as Spark's writer leaves them, and takes them into a table as the engine does. */
  async function writeThroughScratch(store, beforeCollecting = () => {}) {
    const scratch = new Scratch(store, 'abfss://tables@lake');
    const folder = scratch.newFolder();
    const files = await new TestProject({}).use(async (workspace) => {
      const { duckdb, engine } = await workspace.embedded();
      const { columns, files } = await engine.write({ sql: 'FROM range(2) t(n)' }, { root: 'tables/t' });
      const file = workspace.lake.store.localPath(`tables/t/${files[0].path}`);
      await store.put(`${folder}/part-00000.parquet`, readFileSync(file));
      for (const marker of ['_SUCCESS', '_temporary/0/x']) await store.put(`${folder}/${marker}`, x);
      await store.delete(`${folder}/_temporary/0/x`);
      beforeCollecting();
      await scratch.sweep();
      const target = { root: 'tables/gold/t', columns, partitions: [] };
      return collectOutputFiles({ store, duckdb }, await scratch.dataFiles(folder), target);
    });
    await scratch.clear();
    expect(files.map(({ rows }) => rows)).toEqual([2]);
    expect(await store.list('tables/gold/')).toMatchObject([{ path: `tables/gold/t/${files[0].path}` }]);
  }

  test("Spark's scratch folder goes, with its directories", async () => {
    const store = await emptyStore();
    await writeThroughScratch(store);
    expect([await store.list('tables/_scratch/'), directories('tables/_scratch/')]).toEqual([[], []]);
  });

  test("Spark's files reach the table even if nothing can be deleted", async () => {
    await writeThroughScratch(await emptyStore(), () => {
      account().refuse = (method) => (method === 'DELETE' ? [409, 'LeaseIdMissing'] : undefined);
    });
  });

  test('pruning takes old directories that hold no file, and no others', async () => {
    const store = await emptyStore();
    for (const path of ['gone/a/x', 'kept/a/x', 'kept/gone/x', 'young/a/x'])
      await store.put(`tables/${path}`, x);
    for (const path of ['gone/a/x', 'kept/gone/x', 'young/a/x']) await store.delete(`tables/${path}`);
    for (const path of directories(''))
      if (path !== 'tables/young/a') account().directories.set(path, new Date(0));
    await store.pruneFolders('tables/', Date.now() - DAY_MS);
    expect(directories('')).toEqual(['tables/kept', 'tables/kept/a', 'tables/young', 'tables/young/a']);
  });

  test('maintenance leaves no directory of a run whose records have expired', async () => {
    const store = await emptyStore();
    const project = new TestProject({ 'pipeline.yaml': {} }, { store });
    const run = 'control/runs/20200101000000000-ab';
    await store.put(`${run}/run.json`, x);
    account().directories.set(run, new Date('2020-01-01'));
    await project.use(maintain);
    expect(directories('control/runs/')).toEqual([]);
  });

  test('a file that is flushed but not closed can be read, and is not announced', async () => {
    const store = await emptyStore();
    await account().flush('landing/t/a.csv', 'half');
    expect(await store.download('landing/t/a.csv', join(tempFolder(), 'a'))).toMatchObject({ size: 4 });
    expect(account().isAnnounced('landing/t/a.csv')).toBe(false);
    await account().flush('landing/t/a.csv', 'half and half', { close: true });
    expect(account().isAnnounced('landing/t/a.csv')).toBe(true);
  });
});
