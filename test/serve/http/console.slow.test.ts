import { expect, test, vi } from 'vitest';
import { routes } from '../../../shared/serve/http/routes/index.ts';
import { Workspace } from '../../../shared/workspace.ts';
import { client, signedIn } from '../../support/http.ts';
import { loadedOrdersProject, ordersProject } from '../../support/orders-project.ts';

const jsonOf = (project, who?) => async (path, init?) => (await client(project, who)(path, init)).json();

test('the lineage gives each table its inputs, rows, checks and state', async () => {
  const project = await loadedOrdersProject();
  const tableIn = ({ tables }, name) => tables.find(({ table }) => table === name);
  const before = await jsonOf(project)('console/pipelines/main');
  expect(before).toMatchObject({
    release: { number: 1 },
    releaseChecks: [{ check: 'ids_are_positive', result: 'passed' }],
  });
  expect(tableIn(before, 'silver.orders')).toMatchObject({
    inputs: ['bronze.orders'],
    state: 'current',
    rows: 2,
    quarantined: 1,
    checks: [{ check: 'modest', result: 'warned' }],
  });

  project.write({ 'features/spend.yaml': { quality_checks: [{ type: 'row_count', min: 9 }] } });
  await project.run();
  await project.drop('grants', 'h.csv', 'upn,region\neast@example.com,East\n');
  const after = await jsonOf(project)('console/pipelines/main');
  expect(tableIn(after, 'features.spend')).toMatchObject({
    state: 'failing',
    checks: [{ result: 'failed' }],
  });
  expect(tableIn(after, 'gold.busiest').state).toBe('blocked');
  expect(['bronze.grants', 'silver.grants'].map((name) => tableIn(after, name).state)).toEqual([
    'due',
    'due',
  ]);

  project.write({ 'features/spend.yaml': null });
  const mended = await jsonOf(project)('console/pipelines/main');
  expect(tableIn(mended, 'features.spend')).toMatchObject({ state: 'current', checks: [] });

  project.write({ 'views/all_orders.sql': 'SELECT nothing FROM silver.orders' });
  const broken = await jsonOf(project)('console/pipelines/main');
  expect(broken.failing[0].subject).toBe('pipelines/main/views/all_orders.sql:1');
});

test("a file's account leads to its own quarantined rows", async () => {
  const project = await loadedOrdersProject();
  await project.drop('orders', 'b.csv', 'id,region,amount\nx,West,1\ny,West,1\n');
  await project.mustRun();
  const get = jsonOf(project);
  const { total, files } = await get('console/pipelines/main/files?only=problems&offset=1');
  expect([total, files.length]).toEqual([2, 1]);
  expect(files[0]).toMatchObject({
    file: 'a.csv',
    rows: { received: 4, current: 2, superseded: 1, quarantined: 1 },
  });
  const { rows } = await get(`console/quarantine/orders?delivery=${files[0].delivery}`);
  expect(rows.map((row) => [row[2], row.at(-1)])).toEqual([['lots', 'amount is not a valid decimal(20,2)']]);
  expect((await get('console/quarantine/nothing?delivery=1')).status).toBe(404);
});

test('a refused file does not make its source look fresh', async () => {
  const project = await loadedOrdersProject();
  await project.drop('orders', 'wrong.csv', 'colour,size\nred,9\n');
  await project.run();
  const { files } = await jsonOf(project)('console/pipelines/main/files?source=orders');
  expect(files.map(({ status }) => status)).toEqual(['refused', 'loaded']);
  const { tables } = await jsonOf(project)('console/pipelines/main');
  expect(tables.find(({ table }) => table === 'bronze.orders').updatedAt).toBe(files[1].recordedAt);
});

test('runs come from their records and from the audit, and the pulse tells of both with no engine', async () => {
  const project = await loadedOrdersProject();
  const get = jsonOf(project);
  const { id } = await get('pipelines/main/runs', { method: 'POST' });
  const [queued, audited] = await get('console/runs');
  expect(queued).toMatchObject({ id, status: 'queued', trigger: 'manual' });
  expect([audited.status, audited.trigger]).toEqual(['succeeded', undefined]);
  expect(audited.steps[1].tables).toContainEqual(
    expect.objectContaining({ table: 'silver.orders', rowsOut: 2 }),
  );

  const embedded = vi.spyOn(Workspace.prototype, 'embedded');
  const pulse = await get('console/pulse');
  expect(pulse.active).toEqual([{ id, pipeline: 'main' }]);
  expect(await get('console/pulse')).toEqual(pulse);
  expect(embedded).not.toHaveBeenCalled();
  embedded.mockRestore();
  await project.mustRun({ full: true });
  expect((await get('console/pulse')).stamp).not.toBe(pulse.stamp);
});

test('a reader is told of views alone, and not how many rows a secured one has', async () => {
  const get = jsonOf(await loadedOrdersProject(), signedIn('west@example.com'));
  expect(await get('console/outline')).toEqual({
    role: 'reader',
    user: 'west@example.com',
    views: [{ name: 'all_orders' }, { name: 'my_orders' }],
    pipelines: [],
    models: [],
  });
  expect((await get('console/views/all_orders')).rows).toBe(2);
  expect(Object.keys(await get('console/views/my_orders'))).toEqual(['columns', 'release']);
  const open = routes.filter(({ path, role }) => path.startsWith('/console') && role !== 'operator');
  expect(open.map(({ path }) => path)).toEqual(['/console', '/console/outline', '/console/views/{view}']);
});

test('an upload lands byte for byte, unless nothing would ever load it', async () => {
  const project = ordersProject();
  const upload = (name, body) =>
    jsonOf(project)(`console/sources/orders/files?name=${encodeURIComponent(name)}`, {
      method: 'POST',
      body,
    });
  expect((await upload('a.csv', '')).detail).toBe('a.csv is empty.');
  expect((await upload('~$a.xlsx', 'x')).detail).toMatch(/temporary or hidden/);
  expect((await upload('may/a.csv', 'x')).detail).toMatch(/cannot be a file's name/);
  const bytes = Buffer.from([0xff, 0xfe, 0x41, 0]);
  const { path } = await upload('März & April.csv', bytes);
  expect((await project.store.list('landing/')).map((entry) => entry.path)).toEqual([
    'landing/orders/März & April.csv',
  ]);
  expect(Buffer.from((await project.store.get(path)).bytes)).toEqual(bytes);
});
