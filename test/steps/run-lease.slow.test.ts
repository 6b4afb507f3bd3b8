import { spawnSync } from 'node:child_process';
import { hostname } from 'node:os';
import { expect, test } from 'vitest';
import { runPipelines } from '../../shared/steps/run-pipeline.ts';
import { encodeJson } from '../../shared/storage/store.ts';
import { source, TestProject } from '../support/project.ts';
import { storeWith } from '../support/stores.ts';

const LEASE = 'control/leases/main/run.json';

async function withFiles(count: number, onProgress?) {
  const project = new TestProject(
    {
      'sources/sales.yaml': source('sales', 'id:long!'),
      'views/total.sql': 'SELECT count(*) AS total FROM silver.sales',
    },
    { onProgress },
  );
  for (let id = 1; id <= count; id++) await project.drop('sales', `${id}.csv`, `id\n${id}\n`);
  return project;
}

const leaseOf = (holder: object) =>
  encodeJson({ process: 'other', token: 't', renewedAt: Date.now(), ...holder });

test('runs that meet read each file once, and all end with the tables up to date', async () => {
  const project = await withFiles(4);
  const read: string[] = [];
  const store = storeWith(project.store, {
    localPath: undefined,
    download: (path, file) => read.push(path) && project.store.download(path, file),
  });
  const runs = await Promise.all([1, 2, 3].map(() => project.run({ takesLease: true }, store)));
  expect(runs.map(({ status }) => status)).toEqual(['succeeded', 'succeeded', 'succeeded']);
  expect(read.filter((path) => path.startsWith('landing/'))).toHaveLength(4);
  expect([await project.lines('FROM views.total'), await project.store.list('control/leases/')]).toEqual([
    ['4'],
    [],
  ]);
});

test.each([
  [
    'on this machine is not waited for',
    () => ({ host: hostname(), pid: spawnSync(process.execPath, ['-v']).pid }),
    0,
  ],
  [
    'elsewhere is waited for until its lease expires',
    () => ({ host: 'elsewhere', renewedAt: Date.now() - 5000 }),
    1,
  ],
])('a dead holder %s', async (_, holder, waits) => {
  const said: string[] = [];
  const project = await withFiles(1, (line) => said.push(line));
  const store = storeWith(project.store, {
    async create(path, content) {
      if (path === LEASE && said.length === 0) await project.store.put(LEASE, leaseOf(holder()));
      return project.store.create(path, content);
    },
  });
  await project.run({ takesLease: true }, store);
  expect(said.filter((line) => line.startsWith('waiting'))).toHaveLength(waits);
  expect(await project.lines('FROM views.total')).toEqual(['1']);
});

test('a run with nothing to do takes no lease', async () => {
  const project = await withFiles(1);
  await project.mustRun();
  const store = storeWith(project.store, { create: (path) => Promise.reject(new Error(`wrote ${path}`)) });
  const [report] = await project.use(
    (workspace) => runPipelines(workspace, 'main', { takesLease: true }),
    store,
  );
  expect(report.status).toBe('succeeded');
});
