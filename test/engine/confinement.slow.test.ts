import { mkdirSync, readdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { text } from '../../shared/base/quote.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import { source, TestProject } from '../support/project.ts';
import { tempFolder } from '../support/stores.ts';

const files = {
  'sources/s.yaml': source('s', 'n:long'),
  'views/total.sql': 'SELECT sum(n) AS n FROM silver.s',
};

test("no worker's DuckDB opens a file outside the lake's data, or can be unlocked", async () => {
  const env = { MILLRACE_THREADS: '2', MILLRACE_MEMORY_MB: '4000' };
  const project = new TestProject(
    { ...files, '/notes.txt': 'private', '/.lake/control/notes.txt': 'private' },
    { env },
  );
  await project.use(async (workspace) => {
    expect(workspace.workers()).toHaveLength(2);
    for (const worker of workspace.workers()) {
      const { duckdb } = await worker.embedded();
      for (const path of ['notes.txt', '.lake/control/notes.txt', '.lake/tables/../control/notes.txt']) {
        const file = text(`${project.dir}/${path}`);
        await expect(duckdb.all(`FROM read_text(${file})`), path).rejects.toThrow(
          'disabled by configuration',
        );
        await expect(duckdb.run(`COPY (SELECT 1) TO ${file}`), path).rejects.toThrow(
          'disabled by configuration',
        );
      }
      await expect(duckdb.run('SET enable_external_access = true')).rejects.toThrow('locked');
    }
  });
});

test('a query that binds as one thing and runs as another reads no file', async () => {
  const project = new TestProject({ ...files, '/notes.txt': 'private' });
  const read = `SELECT content FROM read_text(${text(join(project.dir, 'notes.txt'))})`;
  await project.use(async (workspace) => {
    const { duckdb, engine } = await workspace.embedded();
    await duckdb.run('SET VARIABLE is_running = true');
    const sql = `FROM query(CASE WHEN getvariable('is_running') THEN ${text(read)} ELSE 'SELECT ''x'' AS content' END)`;
    expect(await engine.describe({ sql })).toMatchObject([{ name: 'content' }]);
    await expect(engine.stage({ sql })).rejects.toThrow('disabled by configuration');
  });
});

test('a lake loads through symbolic links and wildcards, and leaves no copy in scratch', async () => {
  const [elsewhere, real] = [tempFolder(), tempFolder()];
  const lake = join(tempFolder(), "a[1]*'b");
  symlinkSync(real, lake);
  const project = new TestProject(files, { store: new FolderStore(lake) });
  await project.drop('s', '1.csv', 'n\n1\n');
  await project.mustRun();

  writeFileSync(join(elsewhere, 'kept.csv'), 'n\n20\n');
  symlinkSync(join(elsewhere, 'kept.csv'), join(real, 'landing/s/2.csv'));
  mkdirSync(join(elsewhere, 'export'));
  writeFileSync(join(elsewhere, 'export/part-0.csv'), 'n\n300\n');
  writeFileSync(join(elsewhere, 'export/_SUCCESS'), '');
  symlinkSync(join(elsewhere, 'export'), join(real, 'landing/s/export'));
  renameSync(join(real, 'tables/silver'), join(elsewhere, 'silver'));
  symlinkSync(join(elsewhere, 'silver'), join(real, 'tables/silver'));
  await project.mustRun();
  expect(await project.lines('FROM views.total')).toEqual(['321']);

  await project.use(async (workspace) => {
    const { duckdb } = await workspace.embedded();
    const rows = await duckdb.admit([join(elsewhere, 'kept.csv')], ([file]) =>
      duckdb.all(`FROM ${text(file)}`),
    );
    expect([rows, readdirSync(dirname(duckdb.scratchPath()))]).toEqual([[{ n: '20' }], []]);
  });
});
