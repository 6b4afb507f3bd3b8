import { tableFromIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { client } from '../../support/http.ts';
import { source, TestProject } from '../../support/project.ts';
import { onEveryStore } from '../../support/stores.ts';
import { columnOf, everyType, formats, nextOf, salesProject } from '../fixtures.ts';

async function released(files, options?) {
  const project = new TestProject(files, options);
  await project.mustRun();
  return { project, call: client(project) };
}

onEveryStore((emptyStore) => {
  test('every type keeps its exact value, and CSV runs no formula', async () => {
    const { call } = await released({ 'views/v.sql': everyType }, { store: await emptyStore() });
    expect(await (await call('views/V')).text()).toBe(`[
{"id":1,"s":"=1+1","l":9007199254740993,"small":-0.05,"big":-12345678901234567890123.4567,"f":0.1,"b":true,"d":"1969-12-31","ts":"1969-12-31T23:59:59.999999Z"},
{"id":2,"s":null,"l":null,"small":null,"big":null,"f":null,"b":null,"d":null,"ts":null},
{"id":3,"s":"Zoë, \\"Z\\"","l":-1,"small":12.50,"big":0.0000,"f":-2.5e-7,"b":false,"d":"2025-01-31","ts":"2025-01-31T12:00:00.000900Z"}
]
`);
    expect((await (await call('views/v?format=csv&limit=2')).text()).split('\n')).toEqual([
      'id,s,l,small,big,f,b,d,ts',
      "1,'=1+1,9007199254740993,-0.05,-12345678901234567890123.4567,0.1,true,1969-12-31,1969-12-31T23:59:59.999999Z",
      '2,,,,,,,,',
      '',
    ]);
    const table = tableFromIPC(
      await (await call('views/v?format=arrow&where.id=1&where.id=3')).arrayBuffer(),
    );
    expect([...table.getChild('l')]).toEqual([9007199254740993n, -1n]);
    expect([...table.getChild('ts').data[0].values]).toEqual([-1n, 1738324800000900n]);
    expect([...table.getChild('b')]).toEqual([true, false]);
    expect(await columnOf(await call('views/v?format=parquet'), 's')).toEqual(['=1+1', 'null', 'Zoë, "Z"']);
  });
});

test('a filter compares by type, and a wrong call says what is wrong', async () => {
  const { call } = await released({ 'views/v.sql': everyType });
  const matches = {
    'where.l=9007199254740993': '1',
    'where.l=9007199254740992': '',
    'where.small=12.5': '3',
    'where.big=-12345678901234567890123.4567': '1',
    'where.f=-0.00000025': '3',
    'where.B=false': '3',
    'where.d=1969-12-31': '1',
    'where.ts=2025-01-31T07:00:00.0009-05:00': '3',
    'where.ts=2025-01-31T12:00:00Z': '',
    'where.s=%3D1%2B1': '1',
    "where.s=' OR 1=1 --": '',
    'where.s=': '2',
    'where.id=1&where.id=3&where.b=true': '1',
    'offset=3': '',
  };
  for (const [search, ids] of Object.entries(matches))
    expect((await columnOf(await call(`views/v?${search}`), 'id')).join(), search).toBe(ids);

  const refusals = {
    'v?where.smal=1': [400, 'Did you mean "small"?'],
    'v?where.id=1.5': [400, 'id has the type integer'],
    'v?where.d=2025-02-30': [400, 'd has the type date'],
    'v?limit=100001': [400, 'limit: the most is 100000'],
    'v?limit=1e3': [400, 'limit: expected a whole number'],
    'v?limit=1&limit=2': [400, 'given twice'],
    'v?offset=-1': [400, 'offset: the least is 0'],
    'v?format=xml': [400, 'format'],
    'v?id=1': [400, '"id"'],
    'v?release=7': [404, 'Those kept are 1 to 1'],
    w: [404, 'Did you mean "views.v"?'],
  };
  for (const [path, [status, cause]] of Object.entries(refusals)) {
    const detail = expect.stringContaining(cause);
    expect(await (await call(`views/${path}`)).json(), path).toMatchObject({ status, detail });
  }
  for (const format of formats)
    expect(await columnOf(await call(`views/v?format=${format}&where.id=9`), 'id')).toEqual([]);
});

test('pages stay with the release that they began in, and an ETag lasts until the next', async () => {
  const project = await salesProject();
  const call = client(project);
  const path = 'views/sales?limit=1&where.region=West&code=SECRET';
  const first = await call(path);
  const again = () => call(path, { headers: { 'if-none-match': `W/${first.headers.get('etag')}` } });
  expect((await again()).status).toBe(304);
  expect((await call(`${path}&format=csv`)).headers.get('etag')).not.toBe(first.headers.get('etag'));

  await project.drop('sales', 'b.csv', 'id,region\n0,West\n');
  await project.mustRun();
  expect(nextOf(first)).toBe('http://localhost/api/views/sales?limit=1&where.region=West&offset=1&release=1');
  const second = await call(nextOf(first));
  expect([await columnOf(first, 'id'), await columnOf(second, 'id'), nextOf(second)]).toEqual([
    ['1'],
    ['3'],
    undefined,
  ]);
  const fresh = await again();
  expect([fresh.headers.get('millrace-release'), await columnOf(fresh, 'id')]).toEqual(['2', ['0']]);
});

test('a page of wide rows ends early, and links to the rest', async () => {
  const { call } = await released({
    'views/v.sql': "SELECT i AS id, repeat('x', 1048576) AS s FROM range(40) AS t(i) ORDER BY i",
  });
  const first = await call('views/v?format=arrow');
  const pages = [await columnOf(first, 'id'), await columnOf(await call(nextOf(first)), 'id')];
  expect(pages.map((ids) => [ids[0], ids.length])).toEqual([
    ['0', 32],
    ['32', 8],
  ]);
});

test('a view that has no release yet reads as empty, with its columns', async () => {
  const call = client(new TestProject({ 'views/v.sql': 'SELECT 1 AS id, 2 AS n' }));
  expect(await (await call('views/v?format=csv')).text()).toBe('id,n\n');
});

test('feature rows are looked up by their key, and by nothing else', async () => {
  const project = new TestProject({
    'sources/spend.yaml': source('spend', 'customer:string amount:integer'),
    'features/totals.yaml': {
      sql: 'SELECT customer, sum(amount) AS total FROM silver.spend GROUP BY customer',
      output_sink: { config: { mode: 'merge', key: 'customer' } },
    },
  });
  await project.drop('spend', 'a.csv', 'customer,amount\n007,2\n7,5\n007,1\n');
  await project.mustRun();
  const call = client(project);
  expect(await (await call('features/totals?where.customer=007')).json()).toMatchObject([
    { customer: '007', total: 3 },
  ]);
  expect((await (await call('features/totals?where.total=3')).json()).detail).toContain('customer');
});

test('the OpenAPI document gives the parameters and bodies that the routes check', async () => {
  const { paths } = await (await client(new TestProject({}))('openapi.json')).json();
  const { parameters, responses } = paths['/views/{view}'].get;
  expect(parameters.map(({ name, required }) => (required ? `${name}!` : name)).join()).toBe(
    'view!,format,limit,offset,release,where',
  );
  expect(parameters[2].schema).toMatchObject({
    type: 'integer',
    minimum: 1,
    maximum: 100_000,
    default: 10_000,
  });
  expect(Object.keys(responses[200].content)).toHaveLength(4);
  const { schema } = paths['/pipelines/{pipeline}/runs'].post.requestBody.content['application/json'];
  expect(Object.keys(schema.properties)).toEqual(['step', 'full', 'asOf']);
});

test('a filter tells infinity from NaN, however it is spelt', async () => {
  const { call } = await released({
    'views/v.sql':
      "SELECT id, CAST(f AS DOUBLE) AS f FROM (VALUES (1, 'nan'), (2, 'inf'), (3, '-inf'), (4, '-0.0')) t(id, f)",
  });
  for (const [text, id] of Object.entries({ nan: '1', infinity: '2', Infinity: '2', '-INF': '3', 0: '4' }))
    expect(await columnOf(await call(`views/v?where.f=${text}`), 'id'), text).toEqual([id]);
  expect((await call('views/v?where.f=1e999')).status).toBe(400);
});

test('CSV has no blank line, and no formula where a spreadsheet splits at semicolons', async () => {
  const { call } = await released({
    'views/one.sql': "SELECT unnest(['a', NULL, 'b', NULL]) AS s",
    'views/notes.sql': `SELECT 1 AS id, unnest(['x;=1+1;y', 'x;"@A1', 'x' || chr(10) || '+A1', 'x;-5;a-b']) AS note`,
  });
  expect(await (await call('views/one?format=csv')).text()).toBe('s\na\n""\nb\n""\n');
  expect(await columnOf(await call('views/notes?format=csv'), 'note')).toEqual([
    "x;'=1+1;y",
    `x;'"@A1`,
    "x\n'+A1",
    'x;-5;a-b',
  ]);
});

test('a body is refused before all of it has come', async () => {
  let sent = 0;
  const body = new ReadableStream({
    pull(stream) {
      stream.enqueue(new Uint8Array(2 ** 18));
      if (++sent === 400) stream.close();
    },
  });
  const reply = await client(await salesProject())('pipelines/main/runs', {
    method: 'POST',
    body,
    duplex: 'half',
  });
  expect([reply.status, sent < 10]).toEqual([413, true]);
});
