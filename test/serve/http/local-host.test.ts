import { expect, onTestFinished, test } from 'vitest';
import { startHost } from '../../../cli/host/local-host.ts';
import { respond } from '../../../shared/serve/http/app.ts';
import { source, TestProject } from '../../support/project.ts';
import { byRegion, columnOf, nextOf, salesProject } from '../fixtures.ts';

test('the functions serve pages, bytes and bodiless replies over a real socket', async () => {
  const project = await salesProject();
  const host = await startHost({ project: project.dir, lake: project.lakeDir, port: 0, log() {} });
  onTestFinished(() => host.stop());
  await host.idle();
  const url = `${host.url}/api/views/sales?format=parquet&limit=3`;
  const first = await fetch(url);
  expect([await columnOf(first, 'id'), await columnOf(await fetch(nextOf(first)), 'id')].join(' ')).toBe(
    '1,2,3 4,5',
  );
  expect((await fetch(url, { headers: { 'if-none-match': first.headers.get('etag') } })).status).toBe(304);
  expect((await fetch(url, { method: 'HEAD' })).headers.get('millrace-release')).toBe('1');
  expect((await fetch(url, { headers: { origin: 'https://example.com' } })).status).toBe(403);
  const refused = await fetch(url, { method: 'DELETE' });
  expect([refused.status, refused.headers.get('allow')]).toEqual([405, 'GET, HEAD']);
  expect((await fetch(`${host.url}/api/sharing/shares`)).status).toBe(401);
});

test('away from the local host, a rule that is added to the definitions holds from the next request', async () => {
  const project = await salesProject();
  const host = await startHost({ project: project.dir, lake: project.lakeDir, port: 0, log() {} });
  onTestFinished(() => host.stop());
  await host.idle();
  // The caller is now the holder of a key, whom no secured view serves.
  process.env.MILLRACE_LOCAL_HOST = '';
  const status = async () => (await fetch(`${host.url}/api/views/totals`)).status;
  expect([await status(), await status()]).toEqual([200, 200]);
  project.write({
    'pipeline.yaml': { row_access: { sales: byRegion, totals: { ...byRegion, column: 'n' } } },
  });
  expect(await status()).toBe(403);
});

test("one lake's shared view is another's source", async () => {
  const provider = await salesProject({
    'pipeline.yaml': { shares: { retail: { views: 'sales', recipients: 'acme' } } },
  });
  const host = await startHost({ project: provider.dir, lake: provider.lakeDir, port: 0, log() {} });
  onTestFinished(() => host.stop());
  const { stdout: PROFILE } = await provider.cli('share', 'issue', 'acme', '--endpoint', host.url);
  const config = { table: 'retail.main.sales', connection: 'PROFILE' };
  const recipient = new TestProject(
    { 'sources/sales.yaml': source('sales', 'id:integer region:string', { type: 'delta_share', config }) },
    { env: { PROFILE } },
  );
  await recipient.mustRun();
  expect((await recipient.lines('SELECT id, region FROM silver.sales ORDER BY id')).join(' ')).toBe(
    "1|West 2|East 3|West 4|null 5|O'Hare",
  );
});

test('the open function reaches no route but those of sharing', async () => {
  const request = new Request('http://localhost/api/sharing/%2e%2e/openapi.json');
  const host = { env: {}, withWorkspace: (work) => work(undefined), logError() {} };
  const statuses = [false, true].map(async (isOpen) => (await respond(request, { ...host, isOpen })).status);
  expect(await Promise.all(statuses)).toEqual([200, 404]);
});
