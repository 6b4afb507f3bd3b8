import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { onTimer } from '../../shared/orchestration/timer.ts';
import { millrace } from '../support/cli.ts';
import { client, keyHolder } from '../support/http.ts';
import { TestProject } from '../support/project.ts';
import { drain } from '../support/signals.ts';

const [, guide] = readFileSync('docs/guides/deploy.md', 'utf8').split('## Read a first view');

test('the deploy guide leads to a first view, on the command line and with a function key', async () => {
  const project = new TestProject({});
  await millrace('init', project.dir);
  const tick = async () => {
    await project.use(onTimer);
    await drain(project);
  };
  for (const [, source, file] of guide.matchAll(/^millrace drop (\S+) (\S+)$/gm))
    expect((await project.cli('drop', source, join(project.dir, file))).code).toBe(0);
  await tick();
  const queried = await project.cli('query', /^millrace query "(.+)"$/m.exec(guide)[1]);
  expect([queried.code, queried.stdout]).toEqual([0, expect.stringContaining('West')]);

  const get = client(project, keyHolder);
  const secured = await get('views/vw_shipment_measures');
  expect([secured.status, (await secured.json()).detail]).toEqual([
    403,
    expect.stringContaining('turn on sign-in'),
  ]);
  const [, file, sql] = /`(pipelines\/\S+\.sql)`:\s+```sql\n(.+?)```/s.exec(guide);
  const [, route] = /\/api\/(views\/\w+)"/.exec(guide);
  project.write({ [`/${file}`]: sql });
  expect(await (await get(route)).json()).toEqual([]);
  await tick();
  const rows = await (await get(route)).json();
  const [orders] = await project.lines('SELECT count(*) FROM silver.orders_clean');
  expect(rows.reduce((sum, row) => sum + row.orders, 0)).toBe(Number(orders));
});
