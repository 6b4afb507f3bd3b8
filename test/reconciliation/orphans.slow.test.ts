import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { maintainOnTimer } from '../../shared/maintenance/on-timer.ts';
import { onTimer } from '../../shared/orchestration/timer.ts';
import { serve } from '../intake/remote/loopback.ts';
import { source, TestProject } from '../support/project.ts';
import { lateOrder, shopProject } from '../support/shop-project.ts';

const old = 'SELECT sum(amount) AS revenue FROM silver.orders';

test('a removed view is emptied by the release that removes it, and comes back with a rollback', async () => {
  const project = await shopProject({ 'views/old.sql': old });
  project.write({ 'views/old.sql': null, 'checks/never.sql': 'SELECT 1' });
  expect((await project.run()).status).toBe('failed');
  expect((await project.snapshot('views.old'))?.files).toHaveLength(1);

  project.write({ 'checks/never.sql': null });
  await project.drop('orders', 'b.csv', lateOrder);
  for (const command of ['run', 'run', 'status', 'maintain']) {
    const { code, stdout, stderr } = await project.cli(command);
    expect([code, stdout + stderr]).toEqual([0, expect.stringContaining('No definition owns views.old')]);
  }
  expect((await project.snapshot('views.old'))?.files).toEqual([]);

  await project.cli('rollback', 'main');
  expect((await project.snapshot('views.old'))?.files).toHaveLength(1);
});

test('a run says that the views of a removed pipeline keep their figures', async () => {
  const project = await shopProject();
  rmSync(join(project.dir, 'pipelines/main'), { recursive: true });
  project.write({ '/pipelines/other/views/one.sql': 'SELECT 1 AS n' });
  expect((await project.cli('run')).stderr).toMatch(/views.total.*outside readers its last figures/);
});

test('a deployed app tells the remaining webhooks once of views that nothing refreshes', async () => {
  const hook = await serve(() => ({}));
  const other = (name) => ({
    [`/pipelines/${name}/pipeline.yaml`]: { alerts: { webhook: 'HOOK' } },
    [`/pipelines/${name}/views/${name}.sql`]: 'SELECT 1 AS n',
  });
  const files = {
    'views/kept.sql': 'SELECT 1 AS n',
    'views/emptied.sql': 'SELECT 1 AS n',
    ...other('a'),
    ...other('b'),
  };
  const project = new TestProject(files, { env: { HOOK: hook.url } });
  await project.mustRun();
  project.write({ 'views/emptied.sql': null });
  await project.mustRun();
  const hour = async () => {
    const { warning } = await project.use(maintainOnTimer);
    await project.use(onTimer);
    return warning;
  };
  expect(await hour()).toBeUndefined();

  rmSync(join(project.dir, 'pipelines/main'), { recursive: true });
  const message = expect.stringContaining('No pipeline refreshes views.kept, and');
  expect([await hour(), await hour()]).toEqual([message, message]);
  expect(hook.requests.map(({ body }) => JSON.parse(body))).toMatchObject([
    { kind: 'frozen_views', message },
  ]);
  await project.cli('maintain', '--delete-orphans');
  expect(await hour()).toBeUndefined();
});

test('a table is not deleted before the one that is renamed from it has taken over', async () => {
  const job = { sql: 'SELECT 1 AS n', output_sink: { config: { mode: 'append' } } };
  const project = new TestProject({ 'gold/log.yaml': job });
  await project.mustRun();
  rmSync(join(project.dir, 'pipelines/main'), { recursive: true });
  project.write({ '/pipelines/other/gold/kept.yaml': { ...job, renamed_from: 'log' } });
  expect((await project.cli('maintain', '--delete-orphans')).stderr).toContain(
    'gold.kept has yet to take its place',
  );
  await project.mustRun();
  expect((await project.cli('maintain', '--delete-orphans')).stdout).toContain('gold.log');
  expect(await project.lines('FROM gold.kept')).toEqual(['1']);
});

test('orphans are deleted only when asked, bronze only by name, and a source can come back', async () => {
  const extra = { 'sources/x.yaml': source('x', 'n:integer', { optional: true }), 'views/old.sql': old };
  const project = await shopProject(extra);
  await project.drop('x', 'x.csv', 'n\n7\n');
  await project.mustRun();
  const stored = () =>
    ['bronze/x', 'silver/x', 'views/old'].filter((table) =>
      existsSync(join(project.lakeDir, 'tables', table)),
    );

  project.write({ 'sources/x.yaml': null, 'views/old.sql': null });
  const early = await project.cli('maintain', '--delete-orphans');
  expect([early.code, early.stderr]).toEqual([1, expect.stringContaining('release 2 of main still has it')]);
  expect((await project.cli('run')).stderr).toContain('No definition owns the source x');
  await project.cli('maintain');
  await project.cli('maintain', '--delete-orphans', '--dry-run');
  expect((await project.cli('maintain', '--delete-orphans', 'silver.orders')).code).toBe(2);
  expect(stored()).toHaveLength(3);

  expect((await project.cli('maintain', '--delete-orphans')).code).toBe(0);
  expect(stored()).toEqual(['bronze/x']);
  expect((await project.cli('run')).stderr).not.toContain('views.old');
  expect(JSON.parse((await project.cli('status', '--json')).stdout).orphans).toEqual(['bronze.x']);

  project.write(extra);
  await project.mustRun();
  expect(await project.lines('SELECT n, revenue FROM silver.x, views.old')).toEqual(['7|61.75']);

  project.write({ 'sources/x.yaml': null });
  await project.mustRun();
  await project.cli('maintain', '--delete-orphans', 'bronze.x');
  expect(stored()).toEqual(['silver/x', 'views/old']);
});
