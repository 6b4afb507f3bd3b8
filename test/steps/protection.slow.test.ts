import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openProject } from '../../library/index.ts';
import { guardDeployment } from '../../shared/orchestration/deployment-guard.ts';
import { Workspace } from '../../shared/workspace.ts';
import { type Files, source, type TestProject } from '../support/project.ts';
import { lateOrder, sales, shopProject } from '../support/shop-project.ts';

const total = 'SELECT sum(amount) AS revenue FROM silver.orders';
const edit = { 'views/total.sql': 'SELECT 2 * sum(amount) AS revenue FROM silver.orders' };
const refusal = /is protected.*--branch/;

const admit = ({ dir, lakeDir }: TestProject, env = {}) =>
  Workspace.use({ project: dir, lake: lakeDir, env }, guardDeployment);

test('a protected lake takes no write from an edited checkout, and a branch of it does', async () => {
  const project = await shopProject();
  const file = join(project.dir, 'b.csv');
  writeFileSync(file, lateOrder);
  await project.cli('protect', 'on');
  project.write(edit);
  const before = await project.store.list('');
  const writes = [
    ['run'],
    ['drop', 'orders', file],
    ['retract', 'orders', 'a.csv'],
    ['rollback', 'main'],
    ['maintain'],
    ['dev'],
  ];
  for (const args of writes)
    expect(await project.cli(...args)).toMatchObject({ code: 2, stderr: expect.stringMatching(refusal) });
  await expect((await openProject(project.dir, { lake: project.lakeDir })).run()).rejects.toThrow(refusal);
  await expect(admit(project, { MILLRACE_LOCAL_HOST: 'true' })).rejects.toThrow(refusal);
  for (const args of [['run', '--dry-run'], ['plan'], ['status'], ['run', '--branch', 'try']])
    expect((await project.cli(...args)).code).toBe(0);
  expect(await project.store.list('')).toEqual(before);

  project.write({ 'views/total.sql': `-- All orders.\n${total}`, 'tests/notes.md': 'Prose.' });
  expect((await project.cli('drop', 'orders', file)).code).toBe(0);
  expect((await project.cli('run')).code).toBe(0);
  project.write(edit);
  await project.cli('protect', 'off');
  expect((await project.cli('run')).code).toBe(0);
  expect(await project.lines('FROM views.total')).toEqual(['323.50']);
});

test('every kind of definition counts', async () => {
  const project = await shopProject();
  await project.cli('protect', 'on');
  const additions: Files = {
    'pipeline.yaml': { retention: { raw_days: 1 } },
    'checks/none.sql': 'SELECT 1 WHERE FALSE',
    'gold/more.sql': total,
    '/transformers/helper.ts': 'export const n = 1;',
    '/sources/helper.ts': 'export const n = 1;',
    '/macros/twice.sql': 'CREATE MACRO twice(x) AS 2 * x;',
    'seeds/rates.csv': 'n\n1\n',
  };
  for (const [name, content] of Object.entries(additions)) {
    // A macro that no query calls changes nothing.
    project.write({
      [name]: content,
      ...(name.includes('macros') && {
        'views/total.sql': total.replace('sum(amount)', 'twice(sum(amount))'),
      }),
    });
    const { code, stderr } = await project.cli('run');
    expect([code, stderr]).toEqual([2, expect.stringContaining(name.replace(/^\//, ''))]);
    project.write({ [name]: null, 'views/total.sql': total });
  }
  await expect(admit(project, { MILLRACE_LOCAL_HOST: 'true', MILLRACE_VAR_RATE: '2' })).rejects.toThrow(
    /MILLRACE_VAR_RATE/,
  );
});

test.each<Files>([
  edit,
  { 'sources/orders.yaml': sales({ config: { delimiter: ';' } }) },
  { 'sources/x.yaml': source('x', 'n:long') },
])('switching protection on from an edited checkout does not accept its edit: %#', async (files) => {
  const project = await shopProject();
  project.write({ 'sources/x.yaml': '[]', ...files });
  expect((await project.cli('protect', 'on')).stderr).toContain('needs --branch');
  expect((await project.cli('run')).code).toBe(2);
  project.write({ 'views/total.sql': total, 'sources/orders.yaml': sales(), 'sources/x.yaml': null });
  expect((await project.cli('run')).code).toBe(0);
});

test('a new deployment starts protected, and each deployment sets what is accepted', async () => {
  const project = await shopProject();
  await admit(project);
  project.write(edit);
  expect((await project.cli('run')).code).toBe(2);
  await admit(project);
  expect((await project.cli('run')).code).toBe(0);
  project.write({ 'views/total.sql': total });
  expect((await project.cli('run')).code).toBe(2);

  await project.cli('protect', 'off');
  await admit(project);
  project.write(edit);
  expect((await project.cli('run')).code).toBe(0);
});

test('upgrading an app that has run before does not switch protection on', async () => {
  const project = await shopProject();
  await project.store.put('control/runs/1/run.json', Buffer.from('{}'));
  await admit(project);
  project.write(edit);
  expect((await project.cli('run')).code).toBe(0);
});
