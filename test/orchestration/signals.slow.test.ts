import { expect, test } from 'vitest';
import { StorageError } from '../../shared/base/errors.ts';
import { pinOf } from '../../shared/lake/table-state.ts';
import { onLanded, onSignal } from '../../shared/orchestration/handlers.ts';
import { readRunStatus } from '../../shared/orchestration/run-records.ts';
import { onTimer } from '../../shared/orchestration/timer.ts';
import type { Entry } from '../../shared/storage/store.ts';
import { source, TestProject } from '../support/project.ts';
import { drain, signals } from '../support/signals.ts';
import { recording, storeWith } from '../support/stores.ts';

const files = {
  'sources/t.yaml': source('t', 'qty:integer'),
  'views/total.sql': 'SELECT sum(qty) AS n FROM silver.t',
};
const landed = (project, path) => project.use((workspace) => onLanded(workspace, path));

test('each step signals the next, and the run ends as succeeded', async () => {
  const project = new TestProject(files);
  await landed(project, await project.drop('t', 'a.csv', 'qty\n1\n'));
  const id = (await signals(project))[0].match(/([^/]+)\.json$/)[1];
  const status = async () => (await project.use(({ lake }) => readRunStatus(lake, id))).status;
  expect(await status()).toBe('running');
  expect(await drain(project)).toEqual(['clean', 'features', 'aggregate', 'publish']);
  expect(await status()).toBe('succeeded');
  expect(await project.lines('FROM views.total')).toEqual(['1']);
});

test("one file's event five times, two at once, and again later, gives one load", async () => {
  const project = new TestProject(files);
  const path = await project.drop('t', 'a.csv', 'qty\n1\n');
  await Promise.all([landed(project, path), landed(project, path)]);
  for (let time = 0; time < 3; time++) await landed(project, path);
  await drain(project, 2);
  await landed(project, path);
  await drain(project);
  expect(await project.lines('FROM views.total')).toEqual(['1']);
  for (const table of ['bronze.t', 'silver.t', 'views.total'])
    expect(pinOf(await project.snapshot(table)).dataVersion).toBe(0);
});

test('the timer makes up for a lost event, which does no harm when it comes after all', async () => {
  const project = new TestProject(files);
  await landed(project, await project.drop('t', 'a.csv', 'qty\n1\n'));
  await drain(project);
  const late = await project.drop('t', 'b.csv', 'qty\n2\n');
  await project.use(onTimer);
  await drain(project);
  expect(await project.lines('FROM views.total')).toEqual(['3']);
  await landed(project, late);
  await drain(project);
  expect(await project.lines('SELECT _file FROM bronze.t ORDER BY 1')).toEqual(['a.csv', 'b.csv']);
});

test('an event that finds ingest at work waits as a signal, which is sent again when that work ends', async () => {
  const project = new TestProject(files);
  let waiting: Entry | undefined;
  const slow = storeWith(project.store, {
    async create(path, content) {
      if (path.startsWith('tables/bronze/') && !waiting) {
        await landed(project, await project.drop('t', 'b.csv', 'qty\n2\n'));
        [waiting] = await project.store.list('control/signals/ingest/');
        await project.use((workspace) => onSignal(workspace, waiting.path));
        await project.use(onTimer);
        expect(await project.store.list('control/signals/')).toEqual([waiting]);
      }
      return project.store.create(path, content);
    },
  });
  const first = await project.drop('t', 'a.csv', 'qty\n1\n');
  await project.use((workspace) => onLanded(workspace, first), slow);
  expect((await project.store.stat(waiting.path)).etag).not.toBe(waiting.etag);
  await drain(project);
  expect(await project.lines('FROM views.total')).toEqual(['3']);
});

test('the timer writes a signal again whose event was lost', async () => {
  const project = new TestProject(files);
  await landed(project, await project.drop('t', 'a.csv', 'qty\n1\n'));
  const [path] = await signals(project);
  const before = await project.store.stat(path);
  await project.use(onTimer);
  expect((await project.store.stat(path)).etag).not.toBe(before.etag);
});

test.each([
  ['up to date', {}],
  ['failing on the same data', { 'checks/never.sql': 'SELECT * FROM silver.t' }],
  ['waiting for a source', { 'sources/u.yaml': source('u', 'x:string') }],
])('the timer writes nothing while a pipeline is %s', async (_, more) => {
  const project = new TestProject({ ...files, ...more });
  await project.drop('t', 'a.csv', 'qty\n1\n');
  await project.run();
  const { store, requests } = recording(project.store);
  await project.use(onTimer, store);
  expect(requests.filter((request) => !/^(get|list|stat) /.test(request))).toEqual([]);
});

test("a fault in planning one pipeline is thrown, and holds up no other's run", async () => {
  const project = new TestProject({ ...files, '/pipelines/other/sources/u.yaml': source('u', 'x:string') });
  await project.drop('u', 'a.csv', 'x\na\n');
  const broken = storeWith(project.store, {
    list: (folder) =>
      folder === 'landing/t/' ? Promise.reject(new StorageError('gone')) : project.store.list(folder),
  });
  await expect(project.use(onTimer, broken)).rejects.toThrow('gone');
  expect(await signals(project)).toEqual([expect.stringContaining('ingest/other/')]);
});

test('a new release signals the pipelines that read it', async () => {
  const project = new TestProject({
    ...files,
    '/pipelines/after/views/doubled.sql': 'SELECT 2 * n AS n FROM views.total',
  });
  await landed(project, await project.drop('t', 'a.csv', 'qty\n4\n'));
  await drain(project);
  expect(await project.lines('FROM views.doubled')).toEqual(['8']);
});

test('a mistake in a query keeps no file out, and ends the run as failed', async () => {
  const project = new TestProject({ ...files, 'gold/wrong.sql': 'SELECT qtty FROM silver.t' });
  await landed(project, await project.drop('t', 'a.csv', 'qty\n4\n'));
  const id = (await signals(project))[0].match(/([^/]+)\.json$/)[1];
  expect(await drain(project)).toEqual(['clean']);
  expect(await project.use(({ lake }) => readRunStatus(lake, id))).toMatchObject({
    status: 'failed',
    steps: [
      { status: 'succeeded' },
      { status: 'failed', error: expect.stringContaining('gold/wrong.sql:1') },
    ],
  });
});

test('a file under no source is reported, and starts no run', async () => {
  const project = new TestProject(files);
  expect((await landed(project, 'landing/tt/a.csv')).warning).toMatch(/no source's folder.*Did you mean "t"/);
  expect(await landed(project, 'landing/t/~$a.xlsx')).toEqual({ outcomes: [] });
  expect(await signals(project)).toEqual([]);
});
