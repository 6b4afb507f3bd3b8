import { describe, expect, test } from 'vitest';
import { source, TestProject } from '../../support/project.ts';
import { serve } from '../remote/loopback.ts';

const env = { TOKEN: 'Bearer SECRET-1' };
const json = { 'content-type': 'application/json' };
const orders = (config, more = {}) =>
  new TestProject(
    {
      'sources/orders.yaml': source('orders', 'id:string amount:decimal(22,2)', {
        type: 'http',
        config,
        ...more,
      }),
    },
    { env },
  );
const ids = (project) => project.lines('SELECT id FROM silver.orders ORDER BY id');
const items = (...numbers) => numbers.map((id) => ({ id, amount: 1 }));

async function expectNothingCommitted(project, problem) {
  const { problems } = await project.run();
  expect(problems).toEqual([expect.stringMatching(problem)]);
  expect(problems.join()).not.toContain('SECRET');
  expect(await project.snapshot('bronze.orders')).toBeUndefined();
}

describe('paging', () => {
  test('by Link keeps every digit, and a second poll of the same pages commits nothing', async () => {
    const api = await serve(({ query }) =>
      query.has('p')
        ? { body: '{"data": {"items": [{"amount": 0.10, "id": "007"}]}}' }
        : {
            headers: { link: '</last>; rel="last", <?p=2>; rel="next"' },
            body: '{"data": {"items": [{"id": 12345678901234567890, "amount": 12345678901234567890.12}]}}',
          },
    );
    const project = orders({ url: `${api.url}/orders`, records: 'data.items', connection: 'TOKEN' });
    await project.mustRun();
    expect(await project.lines('SELECT id, amount FROM silver.orders ORDER BY id')).toEqual([
      '007|0.10',
      '12345678901234567890|12345678901234567890.12',
    ]);
    expect(api.requests.map(({ headers }) => headers.authorization)).toEqual([env.TOKEN, env.TOKEN]);
    expect((await project.mustRun()).written).toEqual([]);
  });

  test('by cursor goes through an empty page, waits as asked, and ends where a feed repeats its cursor', async () => {
    const pages = { first: [items(1), 'b'], b: [[], 'c'], c: [items(2), 'd'], d: [[], 'd'] };
    const api = await serve(({ query }) => {
      const [data, next] = pages[query.get('after') ?? 'first'];
      return { body: { data, meta: { next } } };
    });
    api.fault(/./, { status: 429, headers: { 'retry-after': '0' } }, 2);
    const project = orders({
      url: api.url,
      records: 'data',
      paging: { type: 'cursor', path: 'meta.next', parameter: 'after' },
    });
    await project.mustRun();
    expect(await ids(project)).toEqual(['1', '2']);
    expect(api.requests).toHaveLength(6);
  });

  test('by number joins pages of CSV under one header, and stops at the first empty one', async () => {
    const pages = ['id;amount\r\n1;"1,50"', 'id;amount\r\n2;2,25\r\n', 'id;amount\r\n'];
    const api = await serve(({ query }) => ({ body: pages[Number(query.get('page')) - 1] }));
    const project = orders({ url: api.url, paging: { type: 'page' } });
    await project.mustRun();
    expect(await project.lines('SELECT id, amount FROM silver.orders ORDER BY id')).toEqual([
      '1|1.50',
      '2|2.25',
    ]);
  });

  const byCursor = { records: 'data', paging: { type: 'cursor', path: 'next', parameter: 'after' } };
  test.for([
    [
      'a repeated cursor',
      byCursor,
      (n) => ({ body: { data: items(n), next: 'x' } }),
      /repeats an earlier cursor/,
    ],
    [
      'an ignored page number',
      { paging: { type: 'page' } },
      () => ({ body: items(1) }),
      /page 2 repeats page 1/,
    ],
    [
      'a refusal in mid-paging',
      byCursor,
      (n) =>
        n > 1
          ? { status: 403, body: { message: 'SECRET-1 expired' } }
          : { body: { data: items(1), next: 'x' } },
      /403: … expired/,
    ],
    [
      'an outage in mid-paging',
      byCursor,
      (n) =>
        n > 1 ? { status: 503, headers: { 'retry-after': '0' } } : { body: { data: items(1), next: 'x' } },
      /failed 5 times/,
    ],
    [
      'empty pages without end',
      byCursor,
      (n) => ({ body: { data: [], next: `c${n}` } }),
      /stop_at_empty_page/,
    ],
    [
      'pages that nothing leads to',
      { records: 'data' },
      () => ({ body: { data: items(1), has_more: true } }),
      /has_more says that more pages follow/,
    ],
    [
      'a misspelt cursor path',
      byCursor,
      () => ({ body: { data: items(1), meta: { next_cursor: 'x' } } }),
      /meta.next_cursor says/,
    ],
    [
      'an error with status 200',
      { records: 'data' },
      () => ({ headers: json, body: { data: null, errors: ['x'] } }),
      /no list at data/,
    ],
    [
      'an envelope with no records key',
      {},
      () => ({ body: { result: { rows: items(1) } } }),
      /config.records.*result.rows/,
    ],
    [
      'a changed header',
      { paging: { type: 'page' } },
      (n) => ({ body: n > 1 ? 'amount,id\n1,2' : 'id,amount\n1,2' }),
      /another header/,
    ],
  ])('%s commits nothing', async ([, config, answer, problem]) => {
    let count = 0;
    const api = await serve(() => answer(++count));
    await expectNothingCommitted(orders({ url: api.url, connection: 'TOKEN', ...config }), problem);
  });
});

test('the secret goes to the configured origin only', async () => {
  const other = await serve(() => ({ body: 'id,amount\n1,2\n' }));
  const api = await serve(({ path }) =>
    path === '/export'
      ? { status: 302, headers: { location: `${other.url}/file` } }
      : { headers: { link: `<${other.url}/page2>; rel=next` }, body: items(1) },
  );
  const secured = { connection: 'TOKEN', auth_header: 'X-Api-Key', headers: { 'X-Tenant': 'a' } };
  const redirected = orders({ url: `${api.url}/export`, ...secured });
  await redirected.mustRun();
  expect(await ids(redirected)).toEqual(['1']);
  await expectNothingCommitted(
    orders({ url: `${api.url}/paged`, ...secured }),
    /not the origin of config.url/,
  );
  expect(api.requests.map(({ headers }) => headers['x-api-key'])).toEqual([env.TOKEN, env.TOKEN]);
  expect(other.requests.map(({ path }) => path)).toEqual(['/file']);
  expect(JSON.stringify(other.requests)).not.toMatch(/SECRET|tenant/);
});

test('an incremental source sends its watermark, and keeps its rows when nothing is new', async () => {
  const api = await serve(({ query }) => ({ body: query.has('from') ? [] : [{ id: 1, amount: 7 }] }));
  const project = orders(
    { url: api.url, incremental: true, since_parameter: 'from' },
    { silver: { key: 'id', sequence_by: 'amount' } },
  );
  await project.mustRun();
  await project.mustRun();
  expect(api.requests.map(({ query }) => query.get('from'))).toEqual([null, '6']);
  expect(await ids(project)).toEqual(['1']);
});

test('a poll that only repeats rows within the look-back loads nothing, and ends no rollback', async () => {
  const rows = [{ id: 1, amount: 5 }];
  const api = await serve(({ query }) => ({
    body: rows.filter(({ amount }) => amount >= Number(query.get('from'))),
  }));
  const project = orders(
    { url: api.url, incremental: true, since_parameter: 'from' },
    { silver: { key: 'id', sequence_by: 'amount' } },
  );
  project.write({ 'views/total.sql': 'SELECT sum(amount) AS total FROM silver.orders' });
  const totalAfterRun = async () => {
    await project.mustRun();
    return project.lines('FROM views.total');
  };
  await totalAfterRun();
  rows.push({ id: 2, amount: 900 });
  expect(await totalAfterRun()).toEqual(['905.00']);
  await project.cli('rollback', 'main');
  expect(await totalAfterRun()).toEqual(['5.00']);
  rows[1] = { id: 2, amount: 901 };
  expect(await totalAfterRun()).toEqual(['906.00']);
});

test.for([
  [{}, /url: expected an http or https URL/],
  [{ url: 'https://example.com', pagin: {} }, /Did you mean "paging"/],
  [{ url: 'https://example.com?api_key=SECRET' }, /a secret belongs in the setting/],
  [{ url: 'https://example.com', headers: { Authorization: 'SECRET' } }, /a secret belongs in the setting/],
])('validate refuses the config %j', async ([config, problem]) => {
  const { code, stderr } = await orders(config).cli('validate');
  expect([code, stderr]).toEqual([2, expect.stringMatching(problem)]);
  expect(stderr).not.toContain('SECRET');
});
