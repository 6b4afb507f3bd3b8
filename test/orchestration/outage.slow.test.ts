import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { startHost } from '../../cli/host/local-host.ts';
import { MINUTE_MS } from '../../shared/base/clock.ts';
import { OutageError } from '../../shared/base/errors.ts';
import { steps } from '../../shared/catalog/table-name.ts';
import { anyWebhook, loopbackService } from '../support/loopback-service.ts';
import { source, TestProject } from '../support/project.ts';
import { signals } from '../support/signals.ts';
import { storeWith } from '../support/stores.ts';

/** What the functions get when they open the lake. */
const hostedLake = vi.hoisted(() => ({ store: undefined }));
vi.mock('../../shared/storage/open-store.ts', () => ({ openStore: async () => hostedLake.store }));

vi.mock('node:timers/promises', async (original) => ({
  ...(await original<object>()),
  setTimeout: async (milliseconds) => void pass(milliseconds),
}));

/** What the storage client's own four tries of one request take. */
const FAILED_REQUEST_MS = 1600;
const operations = 'get getRange stat list create replace put delete move deleteFolder download'.split(' ');
const firstWrites = {
  ingest: 'tables/bronze/',
  clean: 'tables/silver/',
  features: 'tables/features/',
  aggregate: 'tables/gold/sums/',
  publish: 'tables/views/',
};

const pass = (milliseconds: number) => vi.setSystemTime(Date.now() + milliseconds);

/** The local host on a lake that can be made to answer as a busy storage account does, on the test's clock. */
async function hosted(settings = {}, hostOptions = {}) {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2040-01-01T01:00:00Z') });
  onTestFinished(() => void vi.useRealTimers());
  const hook = await loopbackService(anyWebhook);
  vi.stubEnv('HOOK', hook.url);
  onTestFinished(() => void vi.unstubAllEnvs());
  const project = new TestProject({
    'pipeline.yaml': { alerts: { webhook: 'HOOK', row_change_percent: null }, ...settings },
    'sources/t.yaml': source('t', 'qty:integer'),
    'features/doubled.sql': 'SELECT 2 * qty AS qty FROM silver.t',
    'gold/sums.sql': 'SELECT sum(qty) AS n FROM features.doubled',
    'views/total.sql': 'SELECT n FROM gold.sums',
  });
  const storage = { failsAt: undefined, lasts: 0, awayUntil: 0, requests: [] };
  const failing = operations.map((operation) => [
    operation,
    async (path, ...rest) => {
      if (operation === 'create' && storage.failsAt && path.startsWith(storage.failsAt))
        Object.assign(storage, { failsAt: undefined, awayUntil: Date.now() + storage.lasts });
      storage.requests.push(`${operation} ${path}`);
      // The host's own listing stands for Event Grid, which has no outage.
      const isWatching = operation === 'list' && /^(landing|control\/signals\/\w+)\/$/.test(path);
      if (Date.now() >= storage.awayUntil || isWatching) return project.store[operation](path, ...rest);
      pass(FAILED_REQUEST_MS);
      throw new OutageError('it answered 503 ServerBusy');
    },
  ]);
  hostedLake.store = storeWith(project.store, { ...Object.fromEntries(failing), localPath: undefined });
  const log = [];
  const host = await startHost({
    project: project.dir,
    // The functions keep the store of a location, so each test has its own.
    lake: project.lakeDir,
    port: 0,
    log: (...line) => log.push(line.join(' ')),
    ...hostOptions,
  });
  onTestFinished(() => host.stop());
  await host.idle();
  const tick = () => {
    host.tick();
    return host.idle();
  };
  return { project, host, storage, hook, log, tick };
}

test.each([
  ['20 seconds', 20_000, 0],
  ['30 minutes', 30 * MINUTE_MS, 1],
])('after storage was away for %s at any step, the next tick releases the rows', async (_, lasts, alerts) => {
  // With no retries to spare, a try that the outage used up would end the run.
  const { project, host, storage, hook, log, tick } = await hosted({ retries: 0 });
  let total = 0;
  for (const [index, step] of steps.entries()) {
    log.length = 0;
    hook.taken.length = 0;
    Object.assign(storage, { failsAt: firstWrites[step], lasts });
    await project.drop('t', `${step}.csv`, `qty\n${10 ** index}\n`);
    total += 2 * 10 ** index;
    await host.idle();
    expect(storage.failsAt, 'the outage has begun').toBeUndefined();
    // Only a file's own event outlasts a short outage. For a signal, the host spends its attempts in seconds.
    const gaveUp = new RegExp(`^${step} error .*503 ServerBusy\nGave up`, 'm').test(log.join('\n'));
    expect(gaveUp, step).toBe(step !== 'ingest' || lasts > 2 * MINUTE_MS);
    while (Date.now() + 6 * MINUTE_MS < storage.awayUntil) {
      pass(5 * MINUTE_MS);
      await tick();
    }
    pass(Math.max(0, storage.awayUntil - Date.now()));

    await tick();
    expect(await project.lines('FROM views.total'), step).toEqual([String(total)]);
    await tick();
    expect([await signals(project), await project.store.list('control/failures/')], step).toEqual([[], []]);
    const outageAlert = expect.stringContaining('finished no tick for 30 minutes');
    expect(
      hook.taken.map(({ message }) => message),
      step,
    ).toEqual(Array(alerts).fill(outageAlert));
  }
});

test('an idle tick writes its heartbeat and nothing else', async () => {
  const { project, host, storage, tick } = await hosted();
  await project.drop('t', 'a.csv', 'qty\n1\n');
  await host.idle();
  storage.requests.length = 0;
  await tick();
  expect(storage.requests.filter((request) => !/^(get|list|stat) /.test(request))).toEqual([
    'put control/heartbeat.json',
  ]);
});

test('twelve files on six instances are each read once', async () => {
  const { project, host, storage } = await hosted({}, { instances: 6 });
  const names = Array.from({ length: 12 }, (_, index) => `${index + 10}.csv`);
  await Promise.all(names.map((name, index) => project.drop('t', name, `qty\n${index + 1}\n`)));
  await host.idle();
  expect(await project.lines('FROM views.total')).toEqual(['156']);
  expect(storage.requests.filter((request) => request.startsWith('download landing/')).sort()).toEqual(
    names.map((name) => `download landing/t/${name}`),
  );
  expect([await signals(project), await project.store.list('control/leases/')]).toEqual([[], []]);
});

/** Two files are released (2 + 20). The run for a third, of 200, is left waiting at a step by an outage. */
async function stalledAt(step) {
  const lake = await hosted({ retries: 0 });
  const { project, host, storage } = lake;
  for (const [name, qty] of Object.entries({ a: 1, b: 10, c: 100 })) {
    pass(MINUTE_MS);
    if (name === 'c') Object.assign(storage, { failsAt: firstWrites[step], lasts: 20_000 });
    await project.drop('t', `${name}.csv`, `qty\n${qty}\n`);
    await host.idle();
  }
  pass(MINUTE_MS);
  expect([await signals(project), await project.lines('FROM views.total')]).toEqual([
    [expect.stringContaining(step)],
    ['22'],
  ]);
  const command = async (...args) => {
    const { code, stderr } = await project.cli(...args);
    expect(code, stderr).toBe(0);
    pass(MINUTE_MS);
  };
  /** Gives the view's total after the next tick, and how many releases that tick made. */
  const resume = async () => {
    const before = (await project.store.list('control/releases/')).length;
    await lake.tick();
    const made = (await project.store.list('control/releases/')).length - before;
    const [total] = await project.lines('FROM views.total');
    await lake.tick();
    expect([await signals(project), await project.lines('FROM views.total')]).toEqual([[], [total]]);
    expect((await project.cli('verify')).code).toBe(0);
    return { total, made };
  };
  return { ...lake, command, resume };
}

describe('a run that an outage left at aggregate, pinned to the silver of that moment', () => {
  const step = 'aggregate';

  test('does not bring back a file that was retracted meanwhile', async () => {
    const { command, resume } = await stalledAt(step);
    await command('retract', 't', 'b.csv');
    expect(await resume()).toEqual({ total: '202', made: 0 });
  });

  test('does not bring back a row that was erased meanwhile', async () => {
    const { command, resume } = await stalledAt(step);
    await command('erase', 't', '--where', 'qty=10');
    expect(await resume()).toEqual({ total: '202', made: 0 });
  });

  test('ends a rollback, since its file is new to the release', async () => {
    const { command, resume } = await stalledAt(step);
    await command('rollback', 'main');
    expect(await resume()).toEqual({ total: '222', made: 1 });
  });
});

test('a full run outlasts an outage at each step, and appends no row twice', async () => {
  const { project, host, storage, tick } = await hosted({ retries: 0 });
  project.write({
    'gold/log.sql': 'SELECT qty FROM silver.t',
    'gold/log.yaml': { output_sink: { config: { mode: 'append' } } },
  });
  await project.drop('t', 'a.csv', 'qty\n1\n10\n');
  await host.idle();
  for (const step of steps.slice(1)) {
    pass(MINUTE_MS);
    Object.assign(storage, { failsAt: `control/leases/main/${step}`, lasts: 20_000 });
    if (step !== 'publish') storage.failsAt = firstWrites[step];
    const started = await fetch(`${host.url}/api/pipelines/main/runs`, {
      method: 'POST',
      body: '{"full":true}',
    });
    const { id } = await started.json();
    await host.idle();
    expect(storage.failsAt, `the outage at ${step} has begun`).toBeUndefined();
    pass(MINUTE_MS);
    await tick();
    expect((await (await fetch(`${host.url}/api/runs/${id}`)).json()).status, step).toBe('succeeded');
    expect(await project.lines('SELECT n, (SELECT sum(qty) FROM gold.log) FROM views.total'), step).toEqual([
      '22|11',
    ]);
  }
});
