import { expect, test } from 'vitest';
import { OutageError, StorageError } from '../../shared/base/errors.ts';
import { onSignal } from '../../shared/orchestration/handlers.ts';
import { readRunStatus } from '../../shared/orchestration/run-records.ts';
import { parseSignalPath } from '../../shared/orchestration/signal.ts';
import { onTimer } from '../../shared/orchestration/timer.ts';
import { anyWebhook, loopbackService } from '../support/loopback-service.ts';
import { source } from '../support/project.ts';
import { drain, signals } from '../support/signals.ts';
import { failingAt, storeWith } from '../support/stores.ts';
import { TimedProject } from '../support/timed-project.ts';

/** A project with a file in landing, and the timer's run waiting at ingest. */
async function queued(settings: object, files: object = {}) {
  const hook = await loopbackService(anyWebhook);
  const project = new TimedProject(
    {
      'pipeline.yaml': { alerts: { webhook: 'HOOK' }, ...settings },
      'sources/t.yaml': source('t', 'qty:integer'),
      'views/v.sql': 'SELECT qty FROM silver.t',
      ...files,
    },
    { env: { HOOK: hook.url } },
  );
  await project.drop('t', 'a.csv', 'qty\n1\n');
  await project.use(onTimer);
  const [path] = await signals(project);
  return {
    project,
    deliver: (store = project.store) => project.use((workspace) => onSignal(workspace, path), store),
    status: () => project.use(({ lake }) => readRunStatus(lake, parseSignalPath(path).id)),
    alerts: () => hook.taken.map(({ kind, step }) => `${kind} ${step}`),
  };
}

test('a fault that passes is tried again in silence', async () => {
  const { project, deliver, status, alerts } = await queued({ retries: 1 });
  await expect(deliver(failingAt(project.store, 'tables/bronze/'))).rejects.toThrow('gone');
  await drain(project);
  expect([(await status()).status, alerts()]).toEqual(['succeeded', []]);
});

test('a step that keeps failing ends its run, alerts once, and gives the timer an hour of rest', async () => {
  const { project, deliver, status, alerts } = await queued({ retries: 2 });
  const broken = failingAt(project.store, 'tables/bronze/');
  for (let time = 0; time < 2; time++) await expect(deliver(broken)).rejects.toThrow('gone');
  await deliver(broken);
  const error = 'The ingest step failed 3 times. At last: gone';
  expect(await status()).toMatchObject({ status: 'failed', steps: [{ error }] });
  expect(await project.lines('SELECT step, status, error FROM gold.pipeline_audit')).toEqual([
    `ingest|failed|${error}`,
  ]);
  await expect(project.run({}, broken)).rejects.toThrow('gone');
  expect(alerts()).toEqual(['failure ingest']);

  project.pass({ minutes: 55 });
  await project.use(onTimer);
  expect(await signals(project)).toEqual([]);
  project.pass({ minutes: 10 });
  await project.use(onTimer);
  await drain(project);
  expect(await project.lines('FROM views.v')).toEqual(['1']);
});

test('a step that the host killed is a timeout, and is tried again until its tries are used up', async () => {
  const { project, deliver, status, alerts } = await queued({ retries: 1 });
  for (let time = 0; time < 2; time++) {
    let isDead = false;
    const dying = (operation) => (path, content) => {
      isDead ||= path.startsWith('tables/bronze/');
      return isDead ? Promise.reject(new StorageError('killed')) : project.store[operation](path, content);
    };
    await expect(
      deliver(storeWith(project.store, { create: dying('create'), put: dying('put') })),
    ).rejects.toThrow();
    expect((await status()).status).toBe('running');
    project.pass({ minutes: 31 });
  }
  await deliver();
  expect(await status()).toMatchObject({
    status: 'failed',
    steps: [{ error: expect.stringContaining('the host stopped it') }],
  });
  expect([alerts(), await signals(project)]).toEqual([['timeout ingest'], []]);
});

test('an outage uses up no retry, piles up no runs, and is one alert once it has lasted', async () => {
  const { project, deliver, status, alerts } = await queued({ retries: 0 });
  const busy = storeWith(project.store, {
    create: (path, content) =>
      path.startsWith('tables/bronze/')
        ? Promise.reject(new OutageError('busy'))
        : project.store.create(path, content),
  });
  const alerted = [];
  for (let tick = 0; tick < 6; tick++) {
    await expect(deliver(busy)).rejects.toThrow('busy');
    alerted.push(alerts().length);
    project.pass({ minutes: 5 });
    await project.use(onTimer);
  }
  expect(alerted).toEqual([0, 0, 0, 1, 1, 1]);
  expect(await signals(project)).toHaveLength(1);
  await drain(project);
  expect([(await status()).status, await project.lines('FROM views.v')]).toEqual(['succeeded', ['1']]);
});

test('work that kills its function at every tick ends its run, and the timer backs off', async () => {
  const { project, deliver, status, alerts } = await queued({ retries: 1 });
  let kills = 0;
  for (let tick = 0; tick < 10; tick++) {
    let isDead = false;
    const dying = ['create', 'put', 'delete'].map((operation) => [
      operation,
      (path, content) => {
        isDead ||= path.startsWith('tables/bronze/');
        return isDead ? Promise.reject(new Error('killed')) : project.store[operation](path, content);
      },
    ]);
    await deliver(storeWith(project.store, Object.fromEntries(dying))).catch(() => kills++);
    project.pass({ minutes: 5 });
    await project.use(onTimer);
  }
  expect([kills, (await status()).status]).toEqual([3, 'failed']);
  expect([alerts(), await signals(project)]).toEqual([['timeout ingest'], []]);
});

test('a signal that no function ever takes is not sent for ever', async () => {
  const { project, status, alerts } = await queued({});
  await project.store.delete('landing/t/a.csv');
  await project.use(async (workspace) => {
    for (let time = 0; time < 73; time++) await onTimer(workspace);
  });
  expect([(await status()).status, alerts(), await signals(project)]).toEqual([
    'failed',
    ['timeout ingest'],
    [],
  ]);
});

test('a query is stopped at the time limit, what was done before it stands, and nothing is released', async () => {
  const { project, alerts } = await queued(
    {},
    {
      'gold/a_quick.sql': 'SELECT qty FROM silver.t',
      'gold/b_endless.sql':
        'SELECT sum(hash(n)) % 2 = 0 AS even FROM (SELECT unnest(range(qty * 5000)) AS n FROM silver.t), ' +
        '(SELECT unnest(range(qty * 5000)) AS m FROM silver.t), (SELECT unnest(range(qty * 5000)) AS k FROM silver.t)',
    },
  );
  for (const step of ['ingest', 'clean']) await project.mustRun({ step });
  project.write({ 'pipeline.yaml': { alerts: { webhook: 'HOOK' }, timeout_minutes: 0.05 } });
  const { status, problems, outcomes } = await project.run();
  expect([status, problems]).toEqual([
    'failed',
    [expect.stringContaining('The aggregate step was stopped at its limit of 0.05 minutes')],
  ]);
  expect(outcomes.at(-1).step).toBe('aggregate');
  expect(alerts()).toEqual(['timeout aggregate']);
  expect(
    await project.lines(
      "SELECT table_name, status FROM gold.pipeline_audit WHERE step = 'aggregate' ORDER BY 1",
    ),
  ).toEqual(['gold.a_quick|succeeded', 'step|failed']);
  // A timeout says nothing about the data, so it is not remembered as the table's failure.
  expect(await project.store.list('control/failures/')).toEqual([]);
});
