import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { startHost } from '../../cli/host/local-host.ts';
import { locationOf } from '../../cli/open.ts';
import { openBranch } from '../../shared/storage/branches.ts';
import { listen } from '../support/listen.ts';
import { loopbackService } from '../support/loopback-service.ts';
import { type Files, source, type TestProject } from '../support/project.ts';
import { lateOrder, sales, shopProject } from '../support/shop-project.ts';
import { tempFolder } from '../support/stores.ts';

const byDay = (amount: string, where = 'TRUE') => ({
  'views/by_day.sql': `SELECT day, ${amount} FROM silver.orders WHERE ${where} GROUP BY day`,
  'views/by_day.yaml': { quality_checks: [{ type: 'unique', field: 'day' }] },
});

async function planned(project: TestProject, files: Files) {
  project.write(files);
  const { code, stdout } = await project.cli('plan', '--format', 'json');
  const changes: { table: string; damage: object[] }[] = JSON.parse(stdout);
  return { code, changes, damage: Object.fromEntries(changes.map(({ table, damage }) => [table, damage])) };
}

test('a plan shows the edited view alone, leaves out files that wait, and writes nothing', async () => {
  const project = await shopProject(byDay('sum(amount) AS amount'));
  await project.drop('orders', 'waiting.csv', lateOrder);
  const before = await project.store.list('');
  expect(await planned(project, {})).toMatchObject({ code: 0, changes: [] });
  const { changes } = await planned(project, byDay('sum(least(amount, 30)) AS amount', 'amount > 2'));
  expect(changes).toMatchObject([
    {
      table: 'views.by_day',
      change: 'changed',
      columns: { added: [], removed: [], retyped: [] },
      rows: { before: 3, after: 2, added: 0, removed: 1, changed: 1 },
      sums: { amount: { before: '61.75', after: '50.00' } },
      samples: { changed: [{ before: { amount: '40.50' }, after: { amount: '30.00' } }] },
      damage: [{ kind: 'rows-lost', rows: 1 }],
    },
  ]);
  expect(await project.store.list('')).toEqual(before);
});

test('a plan says which released columns an edit reaches', async () => {
  const lines = (amount: string) => ({
    'gold/lines.sql': `SELECT id, day, ${amount} AS amount FROM silver.orders`,
    'gold/lines.yaml': { quality_checks: [{ type: 'unique', field: 'id' }] },
  });
  const project = await shopProject({
    ...lines('amount'),
    'views/span.sql': 'SELECT max(day) AS last, sum(amount) AS amount FROM gold.lines',
  });
  const { changes } = await planned(project, lines('-amount'));
  expect(changes).toMatchObject([
    { table: 'views.span' },
    { table: 'gold.lines', reaches: ['views.span.amount'] },
  ]);
});

test('a plan calls out each kind of damage', async () => {
  const project = await shopProject({
    ...byDay('sum(amount) AS amount, count(*) AS n'),
    'gold/log.sql': 'SELECT id FROM silver.orders',
    'gold/log.yaml': { output_sink: { config: { mode: 'append' } } },
  });
  const { damage } = await planned(project, {
    ...byDay('sum(amount) FILTER (FALSE) AS amount'),
    'sources/orders.yaml': sales({ quality_checks: [{ type: 'range', field: 'amount', min: 2 }] }),
    'views/total.sql': null,
    'gold/log.sql': null,
    'gold/log.yaml': null,
  });
  const lost = { kind: 'rows-lost', rows: 1 };
  expect(Object.entries(damage)).toEqual([
    ['views.by_day', [{ kind: 'column-gone', column: 'n' }, { kind: 'column-null', column: 'amount' }, lost]],
    ['views.total', [{ kind: 'table-gone' }]],
    ['gold.log', [{ kind: 'history-left-behind', rows: 3 }]],
    ['silver.orders', [lost]],
    ['quarantine.orders', [{ kind: 'quarantine-grew', rows: 1 }]],
  ]);
  expect((await project.cli('plan')).stdout).toContain('Damage:\n\n  views.by_day loses the column n.');
});

test('a check that would fail gives exit 1, and a pipeline that would wait is named', async () => {
  const project = await shopProject();
  project.write({ 'checks/small.sql': 'SELECT id FROM silver.orders WHERE amount > 40' });
  const failing = await project.cli('plan');
  expect([failing.code, failing.stdout]).toEqual([
    1,
    expect.stringMatching(/^The run would fail.*small.sql returns 1 row/s),
  ]);
  project.write({ 'checks/small.sql': null, 'sources/new.yaml': source('new', 'n:long') });
  expect((await project.cli('plan', 'main')).stdout).toMatch(
    /^This plan is incomplete.*waiting for the first delivery of new/s,
  );
});

test('a plan polls nothing, and says so where the edit changes what a poll would fetch', async () => {
  let polls = 0;
  const server = createServer((request, response) => {
    polls++;
    response.setHeader('content-type', 'application/json').end(`[{"n":${request.url?.slice(1)}}]`);
  });
  const port = await listen(server);
  const api = (n: number) => ({
    'sources/api.yaml': source('api', 'n:long', {
      type: 'http',
      config: { url: `http://127.0.0.1:${port}/${n}` },
    }),
  });
  const project = await shopProject(api(1));
  expect((await project.cli('plan')).stdout.trim()).toBe('No table would differ.');
  project.write(api(2));
  expect((await project.cli('plan')).stdout).toMatch(/^This plan is incomplete.*definition of api changed/s);
  expect((await project.cli('plan', '--format', 'json')).stderr).toContain('definition of api changed');
  expect(polls).toBe(1);
  await project.cli('run', '--branch', 'b');
  expect(
    (await project.cli('query', 'SELECT n FROM silver.api', '--branch', 'b', '--format', 'csv')).stdout,
  ).toMatch(/^n\s+2\s+$/);
});

test("the Markdown form keeps users' text as text", async () => {
  const project = await shopProject();
  project.write({
    'views/total.sql': `SELECT 1 AS "\`<b>@all|x", concat('\`\`\`', chr(10), '# <img> [a](b)') AS note`,
    'views/more.sql': `SELECT concat('\`\`\`', chr(10), '# <img> [a](b)') AS note`,
  });
  const { stdout } = await project.cli('plan', '--format', 'markdown');
  expect(stdout).toContain('| `views.total` | changed | 1 | 1 | 0 | 0 | 0 |');
  expect(stdout).toContain('```\\n# <img> [a](b)');
  expect(stdout).toContain('`` `<b>@all|x `` (integer) is added');
  const outsideCode = stdout.replace(/^(`{3,})text\n.*?\n\1$/gms, '').replace(/(`+)(?!`).*?[^`]\1(?!`)/g, '');
  expect(outsideCode).not.toMatch(/[<@`[]/);
});

describe('a branch', () => {
  test('takes drops and runs of its own, and is listed and deleted', async () => {
    const project = await shopProject();
    const before = await project.store.list('');
    const file = join(project.dir, 'b.csv');
    writeFileSync(file, lateOrder);
    const on = async (...args: string[]) => (await project.cli(...args, '--branch', 'try')).stdout;
    await on('drop', 'orders', file);
    await on('run');
    expect(await on('query', 'FROM views.total', '--format', 'csv')).toMatch(/^revenue\s+161.75\s+$/);
    expect(await on('status')).toContain('release 2');
    expect(await on('trace', 'orders', '4')).toContain('b.csv');
    expect(await project.store.list('')).toEqual(before);

    expect((await project.cli('branch', 'list')).stdout).toContain(`try     ${project.lakeDir}`);
    await project.cli('branch', 'delete', 'try');
    expect(await on('query', 'FROM views.total', '--format', 'csv')).toContain('61.75');
    expect((await project.cli('run', '--branch', '../x')).code).toBe(2);
    expect((await project.cli('branch', 'delete', 'tyr')).stderr).toContain('Unknown branch "tyr"');
  });

  test('sends no alert, refreshes no model and writes no outside sink', async () => {
    const service = await loopbackService(z.unknown());
    const env = { HOOK: service.url, MILLRACE_POWER_BI_URL: service.url, MILLRACE_POWER_BI_TOKEN: 'test' };
    const project = await shopProject({}, { env });
    const id = '11111111-2222-3333-4444-555555555555';
    project.write({
      'pipeline.yaml': { alerts: { webhook: 'HOOK' }, power_bi: { workspace: id, dataset: id } },
      'gold/copy.sql': 'SELECT id FROM silver.orders',
      'gold/copy.yaml': { output_sink: { sink_type: 'delta_table', config: { path: 'outside' } } },
    });
    await project.drop('orders', 'refused.csv', 'other\n1\n');
    const reach = () => [service.asked, existsSync(join(project.dir, 'outside'))];
    const onBranch = await project.run({}, await openBranch(join(tempFolder(), 'try'), project.store));
    expect([onBranch.problems.length, onBranch.written.includes('release')]).toEqual([1, true]);
    expect(reach()).toEqual([0, false]);
    await project.run();
    expect(reach()).toEqual([2, true]);
  });

  test('under the local host releases an edit to the branch alone', async () => {
    const project = await shopProject();
    await project.cli('protect', 'on');
    project.write({ 'views/total.sql': 'SELECT count(*) AS n FROM silver.orders' });
    const before = await project.store.list('');
    const { env } = process;
    process.env = { ...env };
    const lake = locationOf({ project: project.dir, lake: project.lakeDir, branch: 'try' });
    const host = await startHost({ project: project.dir, lake, port: 0, log() {} });
    onTestFinished(async () => {
      await host.stop();
      process.env = env;
    });
    await host.idle();
    expect(await (await fetch(`${host.url}/api/views/total`)).json()).toEqual([{ n: 3 }]);
    expect(await project.store.list('')).toEqual(before);
  });

  test('that has outlived its files says so', async () => {
    const project = await shopProject();
    await project.cli('status', '--branch', 'old');
    await project.store.deleteFolder('tables/silver/');
    const { code, stderr } = await project.cli('run', '--branch', 'old');
    expect([code, stderr]).toEqual([1, expect.stringContaining('"millrace branch delete old"')]);
  });
});
