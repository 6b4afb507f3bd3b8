import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startHost } from '../../cli/host/local-host.ts';
import { releasePath } from '../../shared/lake/releases.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import { openStore } from '../../shared/storage/open-store.ts';
import { startAzurite } from '../support/azurite.ts';
import { source, TestProject } from '../support/project.ts';

const files = {
  'sources/t.yaml': source('t', 'qty:integer'),
  'views/total.sql': 'SELECT sum(qty) AS n FROM silver.t',
};

async function hosted(project, lake = project.lakeDir, onLog = (_line: string) => {}) {
  const log = [];
  const host = await startHost({
    project: project.dir,
    lake,
    port: 0,
    log(...line) {
      log.push(line.join(' '));
      onLog(line.join(' '));
    },
  });
  onTestFinished(() => host.stop());
  const get = async (path) => {
    await host.idle();
    return (await fetch(host.url + path)).json();
  };
  return { host, log, get };
}

test('a file copied into landing reaches the view through the functions, after what was there already', async () => {
  const project = new TestProject(files);
  await project.drop('t', 'before.csv', 'qty\n1\n');
  const { get, log } = await hosted(project);
  expect(await get('/api/views/total')).toEqual([{ n: 1 }]);
  log.length = 0;
  writeFileSync(join(project.lakeDir, 'landing/t/a b%20c.csv'), 'qty\n2\n');
  expect(await get('/api/views/total')).toEqual([{ n: 3 }]);
  expect(log).toEqual([
    'ingest information bronze.t: 2 rows',
    'clean information silver.t: 2 rows',
    'publish information views.total: 1 row',
    'publish information release 2 is published',
  ]);
});

test('on Azurite a drop reaches the view, and a rerun answers 202 and ends as succeeded', async () => {
  const azurite = await startAzurite();
  onTestFinished(() => azurite.stop());
  const project = new TestProject(files, { store: await openStore(azurite.connectionString, {}) });
  const { host, get } = await hosted(project, azurite.connectionString);
  await host.idle();
  await project.drop('t', '2024', 'qty\n5\n');
  expect(await get('/api/views/total')).toEqual([{ n: 5 }]);

  const reply = await fetch(`${host.url}/api/pipelines/main/runs`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: '{"full":true}',
  });
  expect(reply.status).toBe(202);
  const { id } = await reply.json();
  const run = await get(new URL(reply.headers.get('location'), host.url).pathname);
  expect(run).toMatchObject({ id, status: 'succeeded' });
  expect(run.steps.map(({ step }) => step)).toEqual(['ingest', 'clean', 'features', 'aggregate', 'publish']);
  expect((await project.snapshot('silver.t')).version).toBe(1);
});

test('an edited definition is taken up with no restart', async () => {
  const project = new TestProject(files);
  await project.drop('t', 'a.csv', 'qty\n1\n2\n');
  const { get } = await hosted(project);
  expect(await get('/api/views/total')).toEqual([{ n: 3 }]);
  project.write({ 'views/total.sql': 'SELECT max(qty) AS most FROM silver.t' });
  expect(await get('/api/views/total')).toEqual([{ most: 2 }]);
});

test('an edit that is saved while a run is publishing is built when that run ends', async () => {
  const project = new TestProject(files);
  await project.drop('t', 'a.csv', 'qty\n1\n2\n');
  const { create } = FolderStore.prototype;
  const spy = vi.spyOn(FolderStore.prototype, 'create').mockImplementation(async function (path, ...rest) {
    if (path === releasePath('main', 1)) {
      project.write({ 'views/total.sql': 'SELECT max(qty) AS most FROM silver.t' });
      // Long enough for the host to see the edit, and for its timer to find the pipeline busy.
      await sleep(700);
    }
    return create.call(this, path, ...rest);
  });
  onTestFinished(() => spy.mockRestore());
  const { get } = await hosted(project);
  expect(await get('/api/views/total?release=1')).toEqual([{ n: 3 }]);
  expect(await get('/api/views/total')).toEqual([{ most: 2 }]);
});

test('invalid definitions are logged for a request as their problems, with no stack', async () => {
  const project = new TestProject(files);
  const { host, get, log } = await hosted(project);
  await host.idle();
  project.write({ 'pipeline.yaml': 'x: [' });
  expect(await get('/api/views/total')).toMatchObject({ status: 500 });
  expect(log.filter((line) => line.startsWith('views'))).toEqual([
    expect.stringMatching(/^views error pipelines\/main\/pipeline.yaml:.*$/),
  ]);
});

test('a function that meets a storage fault is tried again', async () => {
  const project = new TestProject(files);
  await project.drop('t', 'a.csv', 'qty\n1\n');
  // A file where silver's folder belongs makes every write there fail.
  mkdirSync(join(project.lakeDir, 'tables'));
  writeFileSync(join(project.lakeDir, 'tables/silver'), '');
  // The next attempt follows with no pause, so the fault is removed while the first is being logged.
  const { get, log } = await hosted(project, project.lakeDir, (line) => {
    if (line.includes('Attempt 1')) rmSync(join(project.lakeDir, 'tables/silver'));
  });
  await expect.poll(() => log.join()).toContain('clean warning Attempt 1 of 5 failed');
  expect(await get('/api/views/total')).toEqual([{ n: 1 }]);
});

test('the timer fires at a fifth minute, and brings a table up to the new date', async () => {
  const project = new TestProject({
    'gold/today.sql': 'SELECT as_of_date() AS day',
    'views/today.sql': 'FROM gold.today',
  });
  const { host, get } = await hosted(project);
  await host.idle();
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2040-01-01T10:04:59.500Z'), shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  host.followSchedules();
  await expect.poll(() => get('/api/views/today')).toEqual([{ day: '2040-01-01' }]);
});
