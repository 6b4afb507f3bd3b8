import { expect, test } from 'vitest';
import { raiseAlert } from '../../shared/monitoring/alerts/alert.ts';
import { sendQueued } from '../../shared/monitoring/outbox/send-queued.ts';
import { onLanded } from '../../shared/orchestration/handlers.ts';
import { onTimer } from '../../shared/orchestration/timer.ts';
import { anyWebhook, loopbackService, teamsWorkflow } from '../support/loopback-service.ts';
import { source } from '../support/project.ts';
import { drain } from '../support/signals.ts';
import { failingAt } from '../support/stores.ts';
import { TimedProject } from '../support/timed-project.ts';

const SECRET = 'sig=hush-hush';
const positive = { type: 'custom', condition: 'qty > 0', on_fail: 'fail' };
const rows = (count: number, from = 1) =>
  `id,qty\n${Array.from({ length: count }, (_, index) => `${from + index},1\n`).join('')}`;

async function alerting(alerts: object = { webhook: 'HOOK' }, contract = anyWebhook) {
  const hook = await loopbackService(contract);
  const files = {
    'pipeline.yaml': { alerts },
    'sources/t.yaml': source('t', 'id:integer! qty:integer', {
      quality_checks: [positive],
      silver: { mode: 'snapshot' },
    }),
    'views/v.sql': 'SELECT id FROM silver.t',
  };
  const project = new TimedProject(files, { env: { HOOK: `${hook.url}/hook?${SECRET}` } });
  return { hook, project, titles: () => hook.taken.map(({ title }) => title) };
}

const queue = (project, title: string, message = 'text') =>
  project.use((workspace) =>
    raiseAlert(workspace, workspace.project.pipelines[0], {
      kind: 'failure',
      cause: [title],
      title,
      message,
    }),
  );
const send = (project) => project.use((workspace) => sendQueued(workspace, workspace.project.pipelines[0]));

test('a failure is one alert however often it is met, and another once it has cleared and come back', async () => {
  const { hook, project } = await alerting();
  await project.use(async (workspace) =>
    onLanded(workspace, await project.drop('t', 'a.csv', 'id,qty\n1,-1\n')),
  );
  await drain(project, 2);
  await project.run();
  expect(hook.taken).toEqual([
    {
      id: expect.any(String),
      kind: 'failure',
      pipeline: 'main',
      step: 'clean',
      table: 'silver.t',
      runId: expect.stringMatching(/^20270101/),
      at: expect.stringMatching(/^2027-01-01T12:00/),
      title: 'main: silver.t failed',
      message: expect.stringContaining('qty > 0'),
      text: expect.stringMatching(/^main: silver.t failed\n.*qty &gt; 0/),
    },
  ]);
  await project.drop('t', 'b.csv', rows(1));
  await project.mustRun();
  await project.drop('t', 'a.csv', 'id,qty\n1,-1\n');
  await project.run();
  expect(hook.taken).toHaveLength(2);
});

test('each refused file is one alert, even if the run that refused it died before it could tell', async () => {
  const { hook, project } = await alerting();
  await project.drop('t', 'a.csv', 'qty\n1\n');
  const dying = failingAt(project.store, 'control/outbox/');
  await expect(project.run({}, dying)).rejects.toThrow('gone');
  await project.run();
  await project.drop('t', 'b.csv', 'qty\n2\n');
  await project.run();
  expect(hook.taken.map(({ kind, message }) => `${kind} ${message.split('. ')[0]}`)).toEqual([
    'refused_file a.csv was refused',
    'refused_file b.csv was refused',
  ]);
});

test('a row count that moves more than 5% alerts for the first table only', async () => {
  const { project, titles, hook } = await alerting();
  for (const count of [100, 105, 84]) {
    await project.drop('t', 'a.csv', rows(count));
    await project.mustRun();
  }
  expect(titles()).toEqual(['main: the row count of silver.t fell by 20%']);
  expect(hook.taken[0].message).toBe('silver.t went from 105 to 84 rows. The limit is 5%.');

  project.write({
    'pipeline.yaml': { alerts: { webhook: 'HOOK', row_change_percent: 50 } },
    'views/v.sql': 'SELECT id FROM silver.t WHERE id <= 21',
  });
  await project.drop('t', 'a.csv', rows(100));
  await project.mustRun();
  expect(titles().slice(1)).toEqual(['main: the row count of views.v fell by 75%']);
});

test('a webhook that is down fails no run, is tried again by the timer, and its URL is kept nowhere', async () => {
  const { hook, project, titles } = await alerting();
  await project.drop('t', 'a.csv', rows(1));
  await project.mustRun();
  hook.mishaps.push(503, 'drop', { status: 429, headers: { 'retry-after': '1800' } });
  await project.drop('t', 'a.csv', rows(2));
  const said = (await project.mustRun()).warnings;
  expect(said).toEqual([expect.stringContaining('The webhook in HOOK answered 503. It will be tried again')]);

  const asked = [];
  for (const minutes of [0, 5, 5, 25, 6, 5]) {
    project.pass({ minutes });
    said.push((await project.use(onTimer)).warning);
    asked.push(hook.asked);
  }
  expect(asked).toEqual([1, 2, 3, 3, 4, 4]);
  expect(titles()).toEqual(['main: the row count of silver.t rose by 100%']);
  for (const { path } of await project.store.list('control/'))
    said.push(Buffer.from((await project.store.get(path)).bytes).toString());
  said.push(...(await project.lines('FROM gold.pipeline_audit')));
  expect(said.join()).not.toMatch(/hush|127\.0\.0\.1/);
});

test('Teams gets a card that fits its limit and shows text as text', async () => {
  const { hook, project } = await alerting({ teams: 'HOOK' }, teamsWorkflow);
  await queue(project, '[a](b).csv', '\u0001'.repeat(50_000));
  expect(await send(project)).toEqual([]);
  expect(hook.taken[0].attachments[0].content.body[0].inlines[0].text).toBe('[a](b).csv');
});

test("Slack gets a refused file's alert, and no name in it becomes a mention or a link", async () => {
  const { hook, project } = await alerting();
  await project.drop('t', '<!channel> R&D.csv', 'qty\n1\n');
  expect((await project.run()).warnings).toEqual([]);
  expect(hook.taken.map(({ text }) => text)).toEqual([
    expect.stringMatching(/^main: a file for t was refused\n&lt;!channel&gt; R&amp;D.csv was refused/),
  ]);
});

test('instances that send at once send each alert once, in order, past one that is rejected', async () => {
  const { hook, project, titles } = await alerting();
  for (const title of ['a', 'b', 'c', 'b']) await queue(project, title);
  hook.mishaps.push(400);
  const warnings = await Promise.all([send(project), send(project), send(project)]);
  expect(warnings.flat()).toEqual(['The webhook in HOOK answered 400. The message is dropped.']);
  expect(await queue(project, 'b')).toBe(false);
  expect(titles()).toEqual(['b', 'c']);
});

test('an alert that nobody took for a week is dropped', async () => {
  const { hook, project } = await alerting();
  await queue(project, 'a');
  project.pass({ days: 8 });
  expect(await send(project)).toEqual([expect.stringContaining('did not take a message in 7 days')]);
  expect(hook.asked).toBe(0);
});

test('a setting that is missing or no URL is named, and a URL in the YAML is refused unrepeated', async () => {
  const { project } = await alerting({ webhook: 'HOOK', teams: 'UNSET' });
  project.options.env.HOOK = SECRET;
  await project.drop('t', 'a.csv', 'qty\n1\n');
  expect((await project.run()).warnings).toEqual([
    expect.stringMatching(/^The webhook in HOOK cannot be asked: HOOK must be an https URL[^=]*$/),
    'No alert is sent from here: the setting UNSET is not set.',
  ]);
  project.write({ 'pipeline.yaml': { alerts: { teams: `http://127.0.0.1/?${SECRET}` } } });
  const { code, stderr } = await project.cli('validate');
  expect([code, stderr]).toEqual([
    2,
    expect.stringMatching(/pipeline.yaml:2: alerts.teams: expected the name of a setting[^=]*$/),
  ]);
});
