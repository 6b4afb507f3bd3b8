import { randomBytes } from 'node:crypto';
import { parquetReadObjects } from 'hyparquet';
import { expect, onTestFinished, test, vi } from 'vitest';
import { tableRoot } from '../../shared/lake/lake.ts';
import { problemSchema } from '../../shared/serve/http/problem.ts';
import { issueToken, revokeToken } from '../../shared/serve/sharing/tokens.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import { client, signedOut } from '../support/http.ts';
import { TestProject } from '../support/project.ts';
import { onEveryStore } from '../support/stores.ts';
import { byRegion, salesProject } from './fixtures.ts';

const shares = {
  Retail: { views: ['sales', 'totals'], recipients: ['Acme'] },
  audit: { views: 'totals', recipients: 'auditor' },
};
const SALES = 'shares/retail/schemas/main/tables/sales';

async function shared(options = {}) {
  const time = { now: Date.parse('2025-06-01') };
  const clock = () => new Date(time.now);
  const project = await salesProject({ 'pipeline.yaml': { shares } }, { ...options, clock });
  const open = client(project, signedOut);
  const as = (bearer) => (path, body?) =>
    open(`sharing/${path}`, {
      method: body ? 'POST' : 'GET',
      body,
      headers: { authorization: `Bearer ${bearer}` },
    });
  const issue = (recipient) => project.use(({ lake }) => issueToken(lake, recipient, 30));
  const { token, bearer } = await issue('acme');
  const query = async () =>
    (await (await as(bearer)(`${SALES}/query`, '{"limitHint":1}')).text())
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  return { project, time, open, as, issue, token, bearer, query };
}

test('a client that can read only the delta format is told what to ask for', async () => {
  const { open, bearer } = await shared();
  const ask = (formats) =>
    open(`sharing/${SALES}/query`, {
      method: 'POST',
      headers: {
        authorization: `Bearer ${bearer}`,
        'delta-sharing-capabilities': `responseformat=${formats};readerfeatures=deletionvectors`,
      },
    });
  expect((await ask('delta,parquet')).status).toBe(200);
  const refusal = await (await ask('delta')).json();
  expect(refusal).toMatchObject({ status: 400, message: expect.stringContaining('use_delta_format') });
  expect(problemSchema.strict().parse(refusal)).toEqual(refusal);
});

test('a large file is read from the lake in pieces, as its reader takes them', async () => {
  const { project, open, query } = await shared();
  const [, , { file }] = await query();
  const name = Buffer.from(new URL(file.url).searchParams.get('file'), 'base64url').toString();
  const bytes = randomBytes(30 * 2 ** 20);
  await project.use(({ lake }) => lake.store.put(`${tableRoot('views.sales')}/${name}`, bytes));
  const getRange = vi.spyOn(FolderStore.prototype, 'getRange');
  onTestFinished(() => getRange.mockRestore());

  const reply = await open(file.url, { headers: { range: 'bytes=5-' } });
  expect([reply.status, getRange.mock.calls.length]).toEqual([206, 1]);
  expect(bytes.subarray(5).equals(Buffer.from(await reply.arrayBuffer()))).toBe(true);
  expect(getRange.mock.calls.map(([, , length]) => Math.ceil(length / 2 ** 20))).toEqual([8, 8, 8, 6]);
});

onEveryStore((emptyStore) => {
  test("a query's links give the release's rows, whole or by range, to whoever holds them", async () => {
    const { open, query, bearer } = await shared({ store: await emptyStore() });
    const [protocol, { metaData }, { file }] = await query();
    expect(protocol).toEqual({ protocol: { minReaderVersion: 1 } });
    expect(JSON.parse(metaData.schemaString).fields.map(({ type }) => type)).toEqual(['integer', 'string']);
    expect(file.url).not.toContain(bearer.split('.')[1]);
    const rows = await parquetReadObjects({ file: await (await open(file.url)).arrayBuffer() });
    expect(rows.map(({ id }) => id)).toEqual([1, 2, 3, 4, 5]);

    for (const range of ['0-3', '-4', `${file.size - 4}-`]) {
      const part = await open(file.url, { headers: { range: `bytes=${range}` } });
      expect([part.status, await part.text()]).toEqual([206, 'PAR1']);
    }
    expect((await open(file.url, { headers: { range: `bytes=${file.size}-` } })).status).toBe(416);
    expect((await open(file.url, { method: 'HEAD' })).headers.get('content-length')).toBe(String(file.size));
    expect((await open(file.url, { method: 'POST' })).status).toBe(404);
  });
});

test("lists are paged, and hold only the recipient's own; the version follows the release", async () => {
  const { project, as, bearer, issue } = await shared();
  const get = async (path) => (await as(bearer)(path)).json();
  expect(await get('shares')).toEqual({ items: [{ name: 'retail' }] });
  expect(await get('shares/RETAIL')).toEqual({ share: { name: 'retail' } });
  expect(await get('shares/retail/schemas')).toEqual({ items: [{ name: 'main', share: 'retail' }] });
  const { items, nextPageToken } = await get('shares/retail/schemas/main/tables?maxResults=1');
  expect(items).toEqual([{ share: 'retail', schema: 'main', name: 'sales' }]);
  expect(await get(`shares/retail/all-tables?pageToken=${nextPageToken}`)).toEqual({
    items: [{ share: 'retail', schema: 'main', name: 'totals' }],
  });

  const auditor = as((await issue('auditor')).bearer);
  for (const path of ['shares/retail', 'shares/retail/all-tables', `${SALES}/metadata`, `${SALES}/version`])
    expect((await auditor(path)).status, path).toBe(404);
  expect((await auditor('shares/audit/schemas/main/tables/sales/query', '{}')).status).toBe(404);

  await project.drop('sales', 'b.csv', 'id,region\n6,East\n');
  await project.mustRun();
  expect((await as(bearer)(`${SALES}/version`)).headers.get('delta-table-version')).toBe('2');
  const statusAt = async (body) => (await as(bearer)(`${SALES}/query`, JSON.stringify(body))).status;
  expect(
    await Promise.all([{ version: 2 }, { version: 1 }, { timestamp: '2025-01-01T00:00:00Z' }].map(statusAt)),
  ).toEqual([200, 400, 400]);
});

test('a link ends when altered, after an hour, when its view is unshared and when its token ends', async () => {
  const { project, time, open, as, token, bearer, query, issue } = await shared();
  const link = async () => (await query())[2].file.url;
  const status = async (url) => (await open(url)).status;
  const first = await link();
  for (const [name, value] of Object.entries({
    view: 'views.totals',
    file: 'eA',
    expires: '9'.repeat(14),
    signature: '',
  })) {
    const altered = new URL(first);
    altered.searchParams.set(name, value);
    expect(await status(altered.href), name).toBe(403);
  }
  time.now += 3_600_000;
  const second = await link();
  expect([await status(first), await status(second)]).toEqual([403, 200]);

  project.write({ 'pipeline.yaml': {} });
  expect(await status(second)).toBe(404);
  project.write({ 'pipeline.yaml': { shares } });

  for (const wrong of ['', `${token.id}.x`, `${token.id}.${token.hash}`])
    expect(await (await as(wrong)('shares')).json()).toMatchObject({ status: 401, errorCode: '401' });
  await project.use(({ lake }) => revokeToken(lake, token));
  expect([await status(second), (await as(bearer)('shares')).status]).toEqual([403, 401]);

  const later = as((await issue('acme')).bearer);
  time.now += 30 * 86_400_000 - 1;
  expect((await later('shares')).status).toBe(200);
  time.now += 1;
  expect((await later('shares')).status).toBe(401);
});

test('the command issues a profile whose token the lake does not hold, and lists and revokes it', async () => {
  const project = new TestProject({
    'views/sales.sql': 'SELECT 1 AS n',
    'views/totals.sql': 'SELECT 1 AS n',
    'pipeline.yaml': { shares },
  });
  const profile = JSON.parse(
    (await project.cli('share', 'issue', 'ACME', '--endpoint', 'https://app.example.com/')).stdout,
  );
  expect(profile).toMatchObject({
    shareCredentialsVersion: 1,
    endpoint: 'https://app.example.com/api/sharing',
  });
  const [id, secret] = profile.bearerToken.split('.');
  const [{ path }] = await project.store.list('control/sharing/');
  expect(Buffer.from((await project.store.get(path)).bytes).toString()).not.toContain(secret);

  await project.cli('share', 'issue', 'auditor');
  expect((await project.cli('share', 'list')).stdout).toContain(id);
  expect((await project.cli('share', 'revoke', 'acme')).stdout).toBe('Revoked 1 token of acme.\n');
  expect((await project.cli('share', 'list')).stdout).toMatch(/^(?!.*acme).*auditor/s);
  for (const wrong of [
    ['issue', 'acne'],
    ['issue', 'acme', '--endpoint', 'http://example.com'],
    ['revoke'],
    ['revoke', 'acme'],
    ['isue'],
  ])
    expect(await project.cli('share', ...wrong)).toMatchObject({ code: 2, stdout: '' });
});

test('a view with row security cannot be shared, nor one that was built on it', async () => {
  const { project, as, bearer } = await shared();
  project.write({ 'views/totals.sql': 'SELECT count(*) AS n FROM views.sales' });
  await project.mustRun();
  const row_access = { sales: byRegion };
  project.write({ 'pipeline.yaml': { shares, row_access } });
  expect((await project.cli('validate')).stderr).toContain('pipeline.yaml:4: views.sales has row security');
  expect((await as(bearer)(`${SALES}/query`, '{}')).status).toBe(500);
  project.write({
    'pipeline.yaml': { shares: { retail: { views: 'totals', recipients: 'acme' } }, row_access },
  });
  expect((await as(bearer)('shares/retail/schemas/main/tables/totals/query', '{}')).status).toBe(403);
});
