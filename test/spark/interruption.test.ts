import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { expect, inject, onTestFinished, test, vi } from 'vitest';
import { StorageError } from '../../shared/base/errors.ts';
import { TestProject } from '../support/project.ts';
import { tempFolder } from '../support/stores.ts';
import { eventsOf, remote } from './server.ts';

const server = inject('spark');
const patiently = { timeout: 90_000, interval: 500 };
// A shape in which Spark's tasks look out for being killed: over range(), not all of them do.
const endless = {
  'gold/slow.sql': 'SELECT sum(sin(i)) AS total FROM range(100000000000) AS t(i)',
};

/** Watches Spark's own log for the endless query: the only one here with more than one task. */
function watchQuery() {
  const before = eventsOf(server, 'JobStart').length;
  const started = () =>
    vi.waitUntil(
      () =>
        eventsOf(server, 'JobStart')
          .slice(before)
          .find((job) => job['Stage Infos'][0]['Number of Tasks'] > 1),
      patiently,
    );
  return {
    started,
    async expectStoppedAndNothingKept(project: TestProject) {
      const id = (await started())['Job ID'];
      const end = await vi.waitUntil(
        () => eventsOf(server, 'JobEnd').find((job) => job['Job ID'] === id),
        patiently,
      );
      expect(end['Job Result'].Exception.Message).toMatch(/cancelled/);
      expect(await project.store.list('tables/gold/slow/')).toEqual([]);
    },
  };
}

test("a step's time limit stops the query", async () => {
  const project = new TestProject(endless, { env: remote(server.port) });
  const query = watchQuery();
  // The limit's timer is made to fire once Spark is at work, however slow the machine is.
  const timers = vi.spyOn(globalThis, 'setTimeout');
  onTestFinished(() => timers.mockRestore());
  const run = project.run({ engine: 'spark' });
  await query.started();
  timers.mock.calls.findLast(([, delay]) => delay === 25 * 60_000)?.[0]();
  expect((await run).problems).toEqual([expect.stringContaining('aggregate step was stopped at its limit')]);
  await query.expectStoppedAndNothingKept(project);
});

test('a lost connection stops the query, and is a fault to retry', async () => {
  const sockets: Socket[] = [];
  const relay = createServer((client) => {
    const upstream = connect(server.port, '127.0.0.1');
    sockets.push(client, upstream);
    client
      .on('error', () => {})
      .pipe(upstream.on('error', () => {}))
      .pipe(client);
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  onTestFinished(() => void relay.close());
  const project = new TestProject(endless, { env: remote((relay.address() as AddressInfo).port) });
  const query = watchQuery();
  const failure = project.run({ engine: 'spark' }).catch((error) => error);
  await query.started();
  for (const socket of sockets) socket.destroy();
  expect(await failure).toBeInstanceOf(StorageError);
  await query.expectStoppedAndNothingKept(project);
});

test.each([
  ['SIGINT', 130],
  ['SIGKILL', null],
] as const)('a run that gets %s stops its query', async (signal, code) => {
  const project = new TestProject(endless);
  const args = [
    'dist/cli/main.js',
    'run',
    '--engine',
    'spark',
    '--project',
    project.dir,
    '--lake',
    project.lakeDir,
  ];
  const env = { ...process.env, ...remote(server.port), TMPDIR: tempFolder() };
  const query = watchQuery();
  const child = spawn(process.execPath, args, { env, stdio: 'ignore' });
  onTestFinished(() => void child.kill('SIGKILL'));
  await query.started();
  child.kill(signal);
  expect((await once(child, 'exit'))[0]).toBe(code);
  await query.expectStoppedAndNothingKept(project);
});

test("a Spark that does not share the lake's storage commits nothing", async () => {
  const env = { ...remote(server.port), MILLRACE_SPARK_TABLES: `file:${tempFolder()}` };
  const project = new TestProject({ 'gold/one.sql': 'SELECT 1 AS a' }, { env });
  await expect(project.run({ engine: 'spark' })).rejects.toThrow('does not appear in the lake');
  expect(await project.snapshot('gold.one')).toBeUndefined();
});
