import { expect, test } from 'vitest';
import { StorageError } from '../../../shared/base/errors.ts';
import { routes } from '../../../shared/serve/http/routes/index.ts';
import { client, developer, keyHolder, signedIn, signedOut } from '../../support/http.ts';
import { TestProject } from '../../support/project.ts';
import { storeWith } from '../../support/stores.ts';

const files = { 'views/one.sql': 'SELECT 1 AS n' };
const reader = signedIn('reader@example.com', 'Some.Other.Role');
const operator = signedIn('operator@example.com', 'Millrace.Operator');
const post = { method: 'POST' };
const anyPath = (path) => `/api${path.replace(/\{\w+\}/g, 'x')}`;

test.each(Object.entries({ developer, keyHolder, operator }))(
  'a run is started by the %s',
  async (_, who) => {
    const call = client(new TestProject(files), who);
    const started = await call('pipelines/main/runs', { ...post, body: '{"step":"publish"}' });
    expect(started.status).toBe(202);
    const { id } = await started.json();
    const run = await (await call(started.headers.get('location'))).json();
    expect(run).toMatchObject({ id, status: 'queued', steps: [{ step: 'publish' }] });
    expect(routes.find(({ path }) => path === '/runs/{id}').replies[200].schema.parse(run)).toEqual(run);
  },
);

test('a reader reads views, and is refused every route of an operator', async () => {
  const project = new TestProject(files);
  await project.mustRun();
  const call = client(project, reader);
  expect(await (await call('views/one')).json()).toEqual([{ n: 1 }]);
  expect((await call('pipelines/main/runs', post)).status).toBe(403);
  for (const { method, path } of routes.filter(({ role }) => role === 'operator'))
    expect((await call(anyPath(path), { method })).status, path).toBe(403);
  expect(await project.store.list('control/signals/')).toEqual([]);
});

test('where sign-in is on, no route answers without one', async () => {
  const project = new TestProject(files);
  const garbled = { ...signedOut, headers: { 'x-ms-client-principal': 'e30=' } };
  for (const { method, path } of routes.filter(({ role }) => role !== 'recipient')) {
    for (const who of [signedOut, garbled])
      expect((await client(project, who)(anyPath(path), { method })).status, path).toBe(401);
  }
});

test("another site's page cannot start a run with an operator's cookie", async () => {
  const call = client(new TestProject(files), operator);
  const from = (site) => call('pipelines/main/runs', { ...post, headers: { 'sec-fetch-site': site } });
  expect([(await from('cross-site')).status, (await from('same-origin')).status]).toEqual([403, 202]);
});

test.each([
  ['pipelines/mian/runs', '', 404, 'Did you mean "main"?'],
  ['pipelines/main/runs', '{', 400, 'not JSON'],
  ['pipelines/main/runs', '{"asOf":"2025-02-30"}', 400, 'asOf: expected a date'],
  ['pipelines/main/runs', '{"ful":true}', 400, '"ful"'],
  ['pipelines/main/runs?full=true', '', 400, '"full"'],
  ['pipelines/main/runs', ' '.repeat(2 ** 20 + 1), 413, 'at most 1,048,576 bytes'],
  ['nowhere', '', 404, 'no route POST /api/nowhere'],
])('a bad request is a problem document: %s (%#)', async (path, body, status, cause) => {
  const reply = await client(new TestProject(files))(path, { ...post, body });
  expect([reply.status, reply.headers.get('content-type')]).toEqual([status, 'application/problem+json']);
  expect(await reply.json()).toMatchObject({ status, detail: expect.stringContaining(cause) });
});

test("a fault's cause goes to the log and to operators, and a bug's to the log alone", async () => {
  const project = new TestProject(files);
  const logged = [];
  const replyTo = async (who, error) => {
    project.store = storeWith(project.store, { get: () => Promise.reject(error) });
    const { status, detail } = await (await client(project, who, logged)('views/one')).json();
    return [status, detail.includes('acmelake')];
  };
  expect(await replyTo(operator, new StorageError('acmelake is down'))).toEqual([503, true]);
  expect(await replyTo(reader, new StorageError('acmelake is down'))).toEqual([503, false]);
  expect(await replyTo(operator, new TypeError('acmelake'))).toEqual([500, false]);
  expect(logged).toHaveLength(3);
});
