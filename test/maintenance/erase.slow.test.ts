import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { parquetReadObjects } from 'hyparquet';
import { expect, onTestFinished, test } from 'vitest';
import { StorageError } from '../../shared/base/errors.ts';
import { findFeed } from '../../shared/catalog/project.ts';
import { rowCount } from '../../shared/lake/table-state.ts';
import { erase } from '../../shared/maintenance/erase/erase.ts';
import { onLanded } from '../../shared/orchestration/handlers.ts';
import { source, TestProject } from '../support/project.ts';
import { drain } from '../support/signals.ts';
import { onHierarchicalAccount, storeWith } from '../support/stores.ts';

/** The files and folders whose name, bytes or decoded rows match. */
async function holding(project: TestProject, pattern: RegExp) {
  const found = [];
  for (const name of readdirSync(project.lakeDir, { recursive: true }).map(String)) {
    const path = join(project.lakeDir, name);
    const bytes = statSync(path).isFile() ? readFileSync(path) : Buffer.alloc(0);
    const rows = name.endsWith('.parquet')
      ? await parquetReadObjects({ file: new Uint8Array(bytes).buffer })
      : [];
    const decoded = JSON.stringify(rows, (_, value) => (typeof value === 'bigint' ? String(value) : value));
    if (pattern.test(`${name} ${bytes.toString('latin1')} ${decoded}`)) found.push(name);
  }
  return found;
}

const orders = source('orders', 'id:string who:string mail:string n:integer', {
  silver: { key: 'id' },
  quality_checks: [{ type: 'unique', field: 'who', on_fail: 'warn' }],
});
const spend = {
  sql: 'SELECT who AS customer, sum(n) AS n FROM silver.orders GROUP BY 1',
  output_sink: { config: { mode: 'merge', key: 'customer' } },
};
const subject = /zzqx|secret-mail/i;
const where = { column: 'who', value: 'zzqx' };

test('an erased value is in no byte of the lake, and nothing else is lost', async () => {
  const project = new TestProject({
    'sources/orders.yaml': orders,
    'features/spend.yaml': spend,
    'gold/mails.yaml': {
      sql: 'SELECT id, mail FROM silver.orders',
      output_sink: { config: { mode: 'merge', key: 'id' } },
    },
    'gold/letters.yaml': {
      sql: "SELECT DISTINCT 'Dear ' || upper(who) AS greeting FROM silver.orders",
      output_sink: { config: { mode: 'append' } },
    },
    'gold/by_who.yaml': {
      sql: 'SELECT who, n FROM silver.orders',
      output_sink: { config: { partition_by: 'who' } },
    },
    'views/removed.sql': 'SELECT who AS name FROM silver.orders',
    '/pipelines/report/views/totals.sql': 'SELECT customer, n FROM features.spend',
  });
  const first =
    'id,who,mail,n\n1,zzqx,secret-mail,1\n2,ann,a,2\n3,zzqx,secret-mail,4\n4,zzqx,,oops\n5,x,zzqx,,8\n';
  const path = await project.drop('orders', 'a.csv', first);
  // As the functions run it, so that the warning of a repeated name is in the records of runs too.
  await project.use((workspace) => onLanded(workspace, path));
  await drain(project);
  await project.drop('orders', 'copy.csv', first);
  await project.drop('orders', 'wrong.csv', 'id,who,mail,n\n6,zzqx,,16\n7,bob,b,32\n');
  await project.drop('orders', 'clean.csv', 'id,who,mail,n\n8,bob,b,64\n');
  await project.mustRun();
  await project.cli('retract', 'orders', 'wrong.csv');
  project.write({ 'views/removed.sql': null });
  await project.drop('orders', 'waiting.csv', 'id,who,mail,n\n9,zzqx,,128\n10,ann,a,256\n');

  const before = await project.store.list('');
  const kinds = (await holding(project, subject)).join(' ');
  for (const kind of [
    'control/runs',
    'pipeline_audit',
    'spend_history',
    '_delta_log',
    'who=zzqx',
    'views/removed',
  ])
    expect(kinds).toContain(kind);
  const plan = await project.cli('erase', 'orders', '--where', 'who=zzqx', '--dry-run');
  expect(plan.stdout).toContain('Would erase 5 rows from bronze.orders');
  expect(await project.store.list('')).toEqual(before);

  expect(await project.cli('erase', 'orders', '--where', 'who=zzqx')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Erased 6 rows from bronze.orders'),
    stderr: expect.stringContaining('Backups'),
  });
  expect(await holding(project, subject)).toEqual([]);
  expect((await project.store.list('landing/')).map(({ path }) => path)).toEqual([
    'landing/orders/clean.csv',
  ]);
  expect(await project.lines('FROM views.totals ORDER BY 1')).toEqual(['ann|258', 'bob|64']);
  expect(await project.lines('SELECT id FROM gold.mails ORDER BY 1')).toEqual(['10', '2', '7', '8']);
  const [account] = JSON.parse((await project.cli('status', 'main', '--json')).stdout).pipelines[0].sources;
  expect(account.rows).toMatchObject({ received: 10, current: 3, retracted: 1, quarantined: 0, erased: 6 });
  expect(await project.cli('verify')).toMatchObject({ code: 0 });
  expect((await project.mustRun()).written).toEqual([]);
  expect((await project.cli('rollback', 'main')).code).toBe(1);

  // Neither a rebuild, nor the same file under a changed definition, brings it back.
  await project.store.put('landing/orders/a.csv', Buffer.from(first));
  project.write({ 'sources/orders.yaml': { ...orders, config: { delimiter: ',' } } });
  await project.mustRun({ full: true });
  expect(await holding(project, subject)).toEqual(['landing/orders/a.csv']);
  await project.cli('erase', 'orders', '--where', 'who=zzqx');
  expect(await holding(project, subject)).toEqual([]);
}, 120_000);

test('an erasure that is cut short is finished by repeating it, however often', async () => {
  const project = new TestProject({ 'sources/orders.yaml': orders, 'features/spend.yaml': spend });
  await project.drop('orders', 'a.csv', 'id,who,mail,n\n1,zzqx,secret-mail,1\n2,ann,a,2\n');
  await project.mustRun();
  await project.drop('orders', 'b.csv', 'id,who,mail,n\n3,zzqx,secret-mail,4\n');
  await project.mustRun();

  // Each attempt dies at the first write of another kind, in the order in which an erasure makes them.
  const deaths = [
    /delete landing.*b\.csv/,
    /create tables\/bronze.*_delta_log/,
    /create tables\/features\/spend\/_delta_log/,
    /create tables\/silver.*_delta_log/,
    /create control\/releases/,
    /delete control\/releases/,
    /delete tables\/silver.*parquet/,
    /delete tables\/features\/spend\/_delta_log.*1\.json/,
    /delete control\/erasures/,
  ];
  const attempt = (store) =>
    project.use((workspace) => erase(workspace, findFeed(workspace.project, 'orders'), where), store);
  for (const death of deaths) {
    let isDead = false;
    const dying = ['create', 'put', 'replace', 'delete'].map((write) => [
      write,
      async (path, ...rest) => {
        isDead ||= death.test(`${write} ${path}`);
        if (isDead) throw new StorageError('killed');
        return project.store[write](path, ...rest);
      },
    ]);
    await expect(attempt(storeWith(project.store, Object.fromEntries(dying))), String(death)).rejects.toThrow(
      'killed',
    );
  }
  expect((await attempt(project.store)).kind).toBe('resumed');
  expect(await holding(project, subject)).toEqual([]);
  expect(await project.lines('SELECT customer, n FROM features.spend')).toEqual(['ann|2']);
  expect(await project.cli('verify')).toMatchObject({ code: 0 });
}, 120_000);

test('only what was named goes, and what stays is named', async () => {
  const project = new TestProject({
    'sources/sales.yaml': source('sales', 'customer:integer product:integer'),
    'gold/seen.yaml': {
      sql: 'SELECT customer AS buyer, product, 7 * count(customer) AS n FROM silver.sales GROUP BY ALL',
      output_sink: { config: { mode: 'merge', key: ['buyer', 'product'] } },
    },
  });
  await project.drop('sales', 'a.csv', 'customer,product\n007,1\n1,7\n77,1\n');
  await project.drop('sales', 'refused.csv', 'client,item\n7,1\n');
  await project.run();
  const before = await project.store.list('tables/');
  for (const conditions of [
    ['custmer=7'],
    ['customer'],
    ['customer='],
    ['customer>=7'],
    ['customer=7', 'product=1'],
  ])
    expect(
      (await project.cli('erase', 'sales', ...conditions.flatMap((each) => ['--where', each]))).code,
    ).toBe(2);
  expect((await project.cli('erase', 'sales', '--where', 'customer=8')).stdout).toContain('none was erased');
  expect(await project.store.list('tables/')).toEqual(before);

  expect(await project.cli('erase', 'sales', '--where', 'customer=7')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('landing/sales/refused.csv has the value'),
  });
  expect(await project.lines('FROM gold.seen ORDER BY 1')).toEqual(['1|7|7', '77|1|7']);
});

test('an erasure that a failed check holds up says so, and deletes no release', async () => {
  const checked = (min) => ({
    'sources/orders.yaml': { ...orders, quality_checks: [{ type: 'row_count', min, on_fail: 'fail' }] },
  });
  const project = new TestProject(checked(2));
  await project.drop('orders', 'a.csv', 'id,who,mail,n\n1,zzqx,,1\n2,ann,a,2\n');
  await project.mustRun();
  expect(await project.cli('erase', 'orders', '--where', 'who=zzqx')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/silver\.orders could not be made.*not finished/s),
  });
  expect(await project.store.stat('control/releases/main/0000000001.json')).toBeDefined();
  project.write(checked(1));
  expect((await project.cli('erase', 'orders', '--where', 'who=zzqx')).code).toBe(0);
  expect(await holding(project, subject)).toEqual([]);
});

onHierarchicalAccount((emptyStore) => {
  test('an erasure leaves the value in no blob', async () => {
    const project = new TestProject(
      { 'sources/orders.yaml': orders, 'features/spend.yaml': spend },
      { store: await emptyStore() },
    );
    await project.drop('orders', 'a.csv', 'id,who,mail,n\n1,zzqx,secret-mail,1\n2,ann,a,2\n');
    await project.mustRun();
    const { warnings } = await project.use((workspace) =>
      erase(workspace, findFeed(workspace.project, 'orders'), where),
    );
    expect(warnings).toContainEqual(expect.stringContaining('Soft-deleted blobs'));

    const downloaded = new TestProject({});
    for (const { path } of await project.store.list(''))
      await downloaded.store.put(path, (await project.store.get(path)).bytes);
    expect(await holding(downloaded, subject)).toEqual([]);
    expect(await project.lines('SELECT customer, n FROM features.spend')).toEqual(['ann|2']);
  }, 60_000);
});

test('an erasure reaches what a renamed source, field and pipeline left behind, each time', async () => {
  const checks = (field) => ({ quality_checks: [{ type: 'unique', field, on_fail: 'warn' }] });
  const project = new TestProject({
    '/pipelines/old/sources/s.yaml': source('s', 'id:string cust:long n:long', checks('cust')),
    '/pipelines/old/gold/same.sql': 'SELECT cust, n FROM silver.s',
    '/pipelines/old/gold/aliased.sql': 'SELECT cust AS buyer FROM silver.s WHERE n = 1',
  });
  await project.drop(
    's',
    '1.csv',
    'id,cust,n\na,987654321,1\nb,5,2\nc,0987654321,x\nd,x,987654321,4\ne,987654321,8\nf,123454321,x\ng,5,x\n',
  );
  await project.mustRun();
  rmSync(join(project.dir, 'pipelines/old'), { recursive: true });
  const fields = [
    { name: 'id', type: 'string' },
    { name: 'customer', type: 'long', renamed_from: 'cust' },
    { name: 'n', type: 'long' },
  ];
  project.write({ 'sources/o.yaml': { ...source('o', 'id:string'), fields, renamed_from: 's' } });
  await project.mustRun();

  const { code, stdout, stderr } = await project.cli('erase', 'o', '--where', 'customer=987654321');
  for (const [table, rows] of Object.entries({
    'bronze.s': 4,
    'silver.s': 2,
    'quarantine.s': 2,
    'gold.same': 2,
  }))
    expect(stdout).toContain(`Erased ${rows} rows from ${table}.`);
  expect([code, stderr]).toEqual([1, expect.stringContaining('gold.aliased has the value in buyer')]);
  expect((await project.cli('maintain', '--delete-orphans', 'gold.aliased')).code).toBe(0);
  expect(await holding(project, /987654321/)).toEqual([]);

  // The first erasure has cut the log that said where the old quarantine came from.
  expect((await project.cli('erase', 'o', '--where', 'customer=123454321')).code).toBe(0);
  expect(await holding(project, /123454321/)).toEqual([]);
  const rowsOf = (table) =>
    project.use(async ({ lake }) => rowCount((await lake.table(table).latest()).files));
  expect(await Promise.all(['bronze.s', 'silver.s', 'quarantine.s'].map(rowsOf))).toEqual([2, 1, 1]);
}, 120_000);

test("an erasure deletes killed writers' leftovers, and names a branch and a live run's files", async () => {
  const project = new TestProject({ 'sources/orders.yaml': orders });
  await project.drop('orders', 'a.csv', 'id,who,mail,n\n1,zzqx,,1\n2,ann,a,2\n');
  await project.mustRun();
  await project.cli('status', '--branch', 'draft');
  const leave = (path, hoursAgo) => {
    const file = join(project.lakeDir, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, 'zzqx');
    utimesSync(file, new Date(), new Date(Date.now() - hoursAgo * 3_600_000));
  };
  leave('.staging/lock-1/holder/old', 0);
  leave('tables/_scratch/dead/part', 2);
  // As maintenance leaves a partition whose files it has deleted.
  mkdirSync(join(project.lakeDir, 'tables/silver/orders/who=zzqx'));
  leave('tables/_scratch/live/part', 0);
  expect(await project.cli('erase', 'orders', '--where', 'who=zzqx')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/tables\/_scratch\/live\/.*millrace branch delete draft/s),
  });
  expect(await holding(project, subject)).toEqual(['tables/_scratch/live/part']);

  // A kill while its own record is deleted leaves no erasure to resume.
  leave('.staging/lock-2/holder/old', 0);
  leave('tables/_scratch/live/part', 2);
  expect((await project.cli('erase', 'orders', '--where', 'who=zzqx')).code).toBe(0);
  expect(await holding(project, subject)).toEqual([]);
}, 60_000);

test('an erasure ends although a polled source gives the row again in every reply', async () => {
  let polls = 0;
  const server = createServer((_, response) => {
    response.setHeader('content-type', 'application/json');
    response.end(
      JSON.stringify(
        ++polls > 5
          ? []
          : [
              { who: 'zzqx', n: polls },
              { who: 'ann', n: polls },
            ],
      ),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/people`;
  const project = new TestProject({
    'sources/people.yaml': source('people', 'who:string n:integer', { type: 'http', config: { url } }),
  });
  await project.mustRun();
  expect(await project.cli('erase', 'people', '--where', 'who=zzqx')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('Erase the rows there'),
  });
  expect([polls, await holding(project, subject)]).toEqual([2, []]);
}, 60_000);

test('an erasure says where a replaced row counts again, and brings back no old snapshot', async () => {
  const project = new TestProject({
    'sources/orders.yaml': source('orders', 'id:string who:string', { silver: { key: 'id' } }),
    'sources/staff.yaml': source('staff', 'id:string who:string', { silver: { mode: 'snapshot' } }),
  });
  for (const name of ['orders', 'staff']) {
    await project.drop(name, 'a.csv', 'id,who\n1,ann\n2,zzqx\n2,bob\n');
    await project.drop(name, 'b.csv', 'id,who\n1,zzqx\n');
  }
  await project.mustRun();
  expect((await project.cli('erase', 'orders', '--where', 'who=zzqx')).stderr).toContain('For 1 key, a row');
  expect(await project.lines('SELECT id, who FROM silver.orders ORDER BY 1')).toEqual(['1|ann', '2|bob']);
  expect((await project.cli('erase', 'staff', '--where', 'who=zzqx')).stderr).not.toContain('counts again');
  expect(await project.lines('FROM silver.staff')).toEqual([]);
}, 60_000);

test('an erasure says beforehand that it ends a rollback', async () => {
  const project = new TestProject({ 'sources/orders.yaml': orders });
  for (const [file, row] of [
    ['a.csv', '1,zzqx,,1'],
    ['b.csv', '2,ann,,2'],
  ]) {
    await project.drop('orders', file, `id,who,mail,n\n${row}\n`);
    await project.mustRun();
  }
  const plan = async () => (await project.cli('erase', 'orders', '--where', 'who=zzqx', '--dry-run')).stderr;
  expect(await plan()).not.toContain('rollback');
  await project.cli('rollback', 'main');
  expect(await plan()).toContain('ends the rollback of main');
}, 60_000);
