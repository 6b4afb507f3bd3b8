import { expect, test } from 'vitest';
import { client, developer, keyHolder, signedIn } from '../support/http.ts';
import { source, TestProject } from '../support/project.ts';
import { byRegion, columnOf, formats, nextOf, salesProject } from './fixtures.ts';

const ann = signedIn('ann@example.com');
const idsFor = async (project, who, path = 'views/sales') =>
  (await columnOf(await client(project, who)(path), 'id')).join();

async function grant(project, ...lines) {
  await project.drop('grants', 'grants.csv', ['person,region', ...lines, ''].join('\n'));
  await project.mustRun();
}

test('a manager sees only their regions in every format, and a stranger sees nothing', async () => {
  const project = await salesProject();
  expect(await idsFor(project, ann)).toBe('');
  await grant(
    project,
    'Ann@Example.com,WEST',
    "ann@example.com,O'Hare",
    'ann@example.com,',
    'bob@example.com,East',
  );
  for (const format of formats) {
    const path = `views/sales?format=${format}`;
    expect(await idsFor(project, ann, path)).toBe('1,3,5');
    expect(await idsFor(project, signedIn('BOB@example.com', 'Millrace.Operator'), path)).toBe('2');
    expect(await idsFor(project, signedIn('eve@example.com'), path)).toBe('');
  }
  expect(await idsFor(project, ann, 'views/sales?where.region=East')).toBe('');

  const page = await client(project, ann)('views/sales?limit=2', { headers: { 'if-none-match': '*' } });
  expect([page.status, page.headers.get('cache-control'), page.headers.get('etag')]).toEqual([
    200,
    'no-store',
    null,
  ]);
  expect(await idsFor(project, ann, nextOf(page))).toBe('5');

  const asUser = (name, sql) => project.cli('query', sql, '--as-user', name, '--format', 'csv');
  expect((await asUser('ANN@example.com', 'SELECT id FROM views.sales ORDER BY id')).stdout).toBe(
    'id\n1\n3\n5\n',
  );
  for (const stranger of ['eve@example.com', '', "' OR ''='"])
    expect((await asUser(stranger, 'SELECT count(*) AS n FROM views.sales')).stdout).toBe('n\n0\n');
  expect(
    await asUser('ann@example.com', 'SELECT (SELECT max(id) FROM silver.sales) FROM views.sales'),
  ).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('only views'),
  });
});

test('the principal header counts only where sign-in is on', async () => {
  const project = await salesProject();
  await grant(project, 'ann@example.com,West');
  const withKey = client(project, { ...keyHolder, headers: ann.headers });
  expect([(await withKey('views/sales')).status, (await withKey('views/totals')).status]).toEqual([403, 200]);
  expect(await idsFor(project, { env: { ...ann.env, ...developer.env }, headers: ann.headers })).toBe(
    '1,2,3,4,5',
  );
});

test.each([{ mode: 'snapshot' }, { mode: 'scd2', key: ['person', 'region'] }])(
  'an earlier release restores no access that a $mode bridge has taken back',
  async (silver) => {
    const bridge = source('grants', 'person:string region:string', { optional: true, silver });
    const project = await salesProject({ 'sources/grants.yaml': bridge });
    await grant(project, 'ann@example.com,West');
    await project.drop('sales', 'b.csv', 'id,region\n6,East\n');
    await grant(project, 'ann@example.com,East');
    expect([await idsFor(project, ann), await idsFor(project, ann, 'views/sales?release=2')]).toEqual([
      '2,6',
      '2',
    ]);
    const sql = 'SELECT id FROM views.sales';
    const { stdout } = await project.cli(
      'query',
      sql,
      '--as-user',
      'ann@example.com',
      '--release',
      '2',
      '--format',
      'csv',
    );
    expect(stdout).toBe('id\n2\n');
  },
);

test('a view built on a secured one is no way around it, even if released before the rule', async () => {
  const project = await salesProject({
    'pipeline.yaml': {},
    'views/copy.sql': 'SELECT * FROM views.sales',
    '/pipelines/other/gold/taken.sql': 'SELECT * FROM views.sales',
    '/pipelines/other/views/far.sql': 'SELECT * FROM gold.taken',
  });
  await grant(project, 'ann@example.com,West');
  project.write({ 'pipeline.yaml': { row_access: { sales: byRegion } } });
  const statuses = ['copy', 'far', 'totals'].map(
    async (view) => (await client(project, ann)(`views/${view}`)).status,
  );
  expect(await Promise.all(statuses)).toEqual([403, 403, 200]);
  const { code, stderr } = await project.cli('validate');
  expect(code).toBe(2);
  expect(stderr).toContain('pipelines/main/views/copy.sql:1: views.copy is built on views.sales');
  expect(stderr).toContain('pipelines/other/views/far.sql:1: views.far is built on views.sales');

  project.write({
    'pipeline.yaml': { row_access: { sales: byRegion, copy: byRegion } },
    '/pipelines/other/pipeline.yaml': { row_access: { far: byRegion } },
  });
  expect((await project.cli('validate')).code).toBe(0);
  expect([await idsFor(project, ann, 'views/copy'), await idsFor(project, ann, 'views/far')]).toEqual([
    '1,3',
    '1,3',
  ]);
});

test("a release that lacks the rule's column is refused, not served whole", async () => {
  const project = await salesProject();
  project.write({ 'pipeline.yaml': { row_access: { totals: byRegion } } });
  expect((await client(project, ann)('views/totals')).status).toBe(403);
});

test.each([
  [{ salse: byRegion }, ':2: unknown view "views.salse". Did you mean "views.sales"?'],
  [
    { sales: { ...byRegion, column: 'regoin' } },
    ':3: unknown column of views.sales "regoin". Did you mean "region"?',
  ],
  [{ sales: { ...byRegion, bridge: 'bronze.grants' } }, ':4: unknown bridge table "bronze.grants"'],
  [{ sales: { ...byRegion, user_column: 'persn' } }, ':5: unknown column of silver.grants "persn"'],
  [
    { sales: { ...byRegion, column: 'id', value_column: 'region' } },
    ':3: views.sales.id has the type integer',
  ],
])('validate finds a wrong rule (%#)', async (row_access, message) => {
  const project = new TestProject({
    'sources/grants.yaml': source('grants', 'person:string region:string'),
    'views/sales.sql': "SELECT 1 AS id, 'West' AS region",
    'pipeline.yaml': { row_access },
  });
  expect((await project.cli('validate')).stderr).toContain(`pipelines/main/pipeline.yaml${message}`);
});

test('every shipped shipments view that has a region is secured by it', async () => {
  const project = TestProject.shipped('shipments');
  await project.dropSamples('shipments');
  await project.mustRun();
  const [[region]] = await project.rows('SELECT min(region) FROM views.vw_shipments_summary');
  await project.drop('user_regions', 'r.csv', `user_principal_name,region\nann@example.com,${region}\n`);
  await project.mustRun();
  const graph = await project.use((workspace) => workspace.graph());
  const views = [...graph.owners.keys()].filter(
    (table) => table.startsWith('views.') && graph.columnsOf(table).some(({ name }) => name === 'region'),
  );
  expect(views).toContain('views.vw_shipments_summary');
  for (const view of views) {
    const regions = await columnOf(await client(project, ann)(view.replace('.', '/')), 'region');
    expect(new Set(regions), view).toEqual(new Set([region]));
  }
});
