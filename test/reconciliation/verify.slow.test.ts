import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { verify } from '../../shared/reconciliation/verify.ts';
import { source, TestProject } from '../support/project.ts';
import { recording } from '../support/stores.ts';
import { commitAsAnotherWriter, plantRows, swapFile } from '../support/tampering.ts';

/** Two releases, over an upsert, a quarantine, an incremental job, an append and a merge. */
async function lake() {
  const project = new TestProject({
    'sources/t.yaml': source('t', 'id:string day:date qty:integer', { silver: { key: 'id' } }),
    'gold/daily.yaml': {
      sql: 'SELECT day, sum(qty) AS qty FROM silver.t GROUP BY day',
      incremental: { 'silver.t': 'day' },
      output_sink: { config: { partition_by: 'day' } },
    },
    'gold/log.yaml': {
      sql: 'SELECT count(*) AS n FROM silver.t',
      output_sink: { config: { mode: 'append' } },
    },
    'features/f.yaml': {
      sql: 'SELECT id, qty FROM silver.t',
      output_sink: { config: { mode: 'merge', key: 'id' } },
    },
    'views/total.sql': 'SELECT sum(qty) AS qty, as_of_date() AS day FROM gold.daily',
  });
  for (const [file, rows] of [
    ['a.csv', 'A,2025-01-01,1\nB,2025-01-02,2\nX,2025-01-02,bad'],
    ['b.csv', 'B,2025-01-02,20\nC,2025-01-03,300'],
  ]) {
    await project.drop('t', file, `id,day,qty\n${rows}\n`);
    await project.mustRun({ asOf: '2025-02-01' });
  }
  const problems = async () =>
    (await project.use(verify)).problems.map(({ table, message }) => `${table}: ${message}`);
  const removeFile = async (table: string, version?: number) => {
    const { root, files } = await project.use(({ lake }) =>
      version === undefined ? lake.table(table).latest() : lake.table(table).at(version),
    );
    rmSync(join(project.lakeDir, root, files[0].path));
  };
  return { project, problems, removeFile };
}

test('a sound lake passes, also with a file that is not cleaned yet, and nothing is written', async () => {
  const { project } = await lake();
  expect(await project.cli('verify', 'main')).toMatchObject({
    code: 0,
    stdout: 'Verified 8 tables: nothing differs.\n',
  });
  await project.drop('t', 'c.csv', 'id,day,qty\nD,2025-01-04,4\n');
  await project.run({ step: 'ingest' });
  const { store, requests } = recording(project.store);
  expect(await project.use(verify, store)).toMatchObject({ problems: [], notes: [{ table: 'silver.t' }] });
  expect(requests.filter((request) => !/^(get|list|stat) /.test(request))).toEqual([]);
});

test('a deleted file is noticed, also one that only an earlier release needs', async () => {
  const { problems, removeFile } = await lake();
  await removeFile('silver.t');
  await removeFile('views.total', 0);
  expect(await problems()).toEqual([
    expect.stringMatching(/^silver\.t: version 1 names files that are missing: tables\/silver\/t\/part-/),
    expect.stringMatching(/^views\.total: release 1 names files that are missing/),
  ]);
});

test('a swapped file is noticed, also among the old rows of a table that accumulates', async () => {
  const { project, problems } = await lake();
  await swapFile(project, 'gold.log', 'SELECT n + 5 AS n FROM t');
  expect(await problems()).toEqual([expect.stringMatching(/^gold\.log: .*not those written/)]);
  await swapFile(project, 'bronze.t', "SELECT * REPLACE (replace(qty, '1', '7') AS qty) FROM t");
  expect(await problems()).toContain('silver.t: it holds 1 row that it should not, and lacks 1 row');
});

test("another writer's commit is noticed, and so is the account that it breaks", async () => {
  const { project, problems } = await lake();
  await commitAsAnotherWriter(project, 'silver.t', "FROM t WHERE id <> 'A'");
  expect(await problems()).toEqual([
    'silver.t: another writer changed silver.t in version 2 (DELETE)',
    'silver.t: it lacks 1 row',
    'silver.t: the account of a.csv does not add up: 1 row too few of the 3 received',
  ]);
});

test('a wrong increment is named with its rows and all that it spoilt, and a full run repairs it', async () => {
  const { project, problems } = await lake();
  await plantRows(
    project,
    'gold.daily',
    'SELECT day, CAST(CASE WHEN qty = 20 THEN 22 ELSE qty END AS BIGINT) AS qty FROM t',
  );
  await project.mustRun();
  const { code, stdout } = await project.cli('verify');
  expect(code).toBe(1);
  expect(stdout).toMatch(
    /gold\.daily: it holds 1 row that it should not, and lacks 1 row\..*the lake +2025-01-02 +22\s+a rebuild +2025-01-02 +20/s,
  );
  expect(stdout).toMatch(/views\.total: .*323.*321/s);
  await project.mustRun({ full: true });
  expect(await problems()).toEqual([]);
  await plantRows(project, 'features.f', 'SELECT * REPLACE (0 AS qty) FROM t');
  expect(await problems()).toEqual(['features.f: it lacks 3 rows']);
});
