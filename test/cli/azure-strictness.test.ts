import { expect, onTestFinished, test } from 'vitest';
import { startHost } from '../../cli/host/local-host.ts';
import { TestProject } from '../support/project.ts';

async function hosted() {
  const project = new TestProject({ 'pipeline.yaml': {} });
  const host = await startHost({ project: project.dir, lake: project.lakeDir, port: 0, log() {} });
  onTestFinished(() => host.stop());
  await host.idle();
  const rerun = (init) => fetch(`${host.url}/api/pipelines/main/runs`, { method: 'POST', ...init });
  return { project, host, rerun };
}

test("a chunked body, which Azure's host drops, is refused and starts no run without its options", async () => {
  const { project, host, rerun } = await hosted();
  const options = '{"asOf":"2020-02-03"}';
  const before = await project.store.list('control/runs/');
  const refused = await rerun({ body: new Blob([options]).stream(), duplex: 'half' });
  expect([refused.status, (await refused.json()).detail]).toEqual([
    411,
    expect.stringContaining('Content-Length'),
  ]);
  expect(await project.store.list('control/runs/')).toEqual(before);

  const { headers } = await rerun({ body: options });
  expect(await (await fetch(host.url + headers.get('location'))).json()).toMatchObject({
    asOf: '2020-02-03',
  });
  expect((await rerun({})).status).toBe(202);
});

test('a POST with a cookie needs a Referer, and the console has browsers send one', async () => {
  const { host, rerun } = await hosted();
  const page = `${host.url}/api/console`;
  const cookie = 'AppServiceAuthSession=1';
  expect((await rerun({ headers: { cookie } })).status).toBe(403);
  expect((await rerun({ headers: { cookie, referer: page } })).status).toBe(202);
  expect((await fetch(page)).headers.get('referrer-policy')).toBe('same-origin');
});
