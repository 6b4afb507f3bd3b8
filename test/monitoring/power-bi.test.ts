import { expect, test } from 'vitest';
import { onTimer } from '../../shared/orchestration/timer.ts';
import { rollBack } from '../../shared/steps/publish/rollback.ts';
import { loopbackService, powerBiRefresh } from '../support/loopback-service.ts';
import { source } from '../support/project.ts';
import { TimedProject } from '../support/timed-project.ts';

const workspace = '11111111-2222-3333-4444-555555555555';
const dataset = '66666666-7777-8888-9999-000000000000';

test('each release asks for one refresh, and releases that wait for a busy service share one', async () => {
  const service = await loopbackService(powerBiRefresh(workspace, dataset, 'test-token'));
  const files = {
    'pipeline.yaml': { power_bi: { workspace, dataset } },
    'sources/t.yaml': source('t', 'qty:integer'),
    'views/v.sql': 'SELECT qty FROM silver.t',
  };
  const project = new TimedProject(files, { env: { MILLRACE_POWER_BI_URL: service.url } });
  const release = async (qty: number) => {
    await project.drop('t', `${qty}.csv`, `qty\n${qty}\n`);
    return (await project.mustRun()).warnings;
  };
  await release(1);
  expect(service.asked, 'with no token').toBe(0);

  project.options.env.MILLRACE_POWER_BI_TOKEN = 'test-token';
  await release(2);
  await project.mustRun();
  expect(service.asked).toBe(1);

  // A 400 is its answer while an earlier refresh is running.
  service.mishaps.push(400, { status: 429, headers: { 'retry-after': '3600' } }, 500);
  expect(await release(3)).toEqual([
    expect.stringContaining('Power BI answered 400. It will be tried again'),
  ]);
  await release(4);
  const asked = [];
  for (const minutes of [5, 55, 6, 5, 5]) {
    project.pass({ minutes });
    await project.use(onTimer);
    asked.push(service.asked);
  }
  expect([asked, service.taken.length]).toEqual([[3, 3, 4, 5, 5], 2]);

  await project.use((opened) => rollBack(opened, 'main'));
  expect(service.taken).toHaveLength(3);
});
