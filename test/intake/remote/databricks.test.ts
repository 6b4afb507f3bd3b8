import { describe, expect, test } from 'vitest';
import { StorageError } from '../../../shared/base/errors.ts';
import { readRemoteIfChanged } from '../../../shared/intake/remote/read-remote.ts';
import { idsOf, optionsWith, readerOf, since, sourceOf } from './reader.ts';
import { serveWarehouse } from './warehouse-server.ts';

const table = { catalog: 'main', schema: 'sales', table: 'orders' };
const fiveRows = 'SELECT range AS id FROM range(5)';
const all = [0, 1, 2, 3, 4];

async function warehouse(orders = fiveRows, options = {}) {
  const served = await serveWarehouse(orders, options);
  const { env } = served;
  const poll = (config, known) =>
    readRemoteIfChanged(sourceOf({ type: 'databricks', config }), known, optionsWith({ env }));
  return { ...served, poll, ...readerOf((config = table) => ({ type: 'databricks', config }), env) };
}

describe('rows', () => {
  test('come from every chunk, in order, and the storage sees its own headers and no token', async () => {
    const { read, storage } = await warehouse();
    const found = await read();
    expect([found.name, idsOf(found)]).toEqual(['main.sales.orders@v4', all]);
    expect(storage.requests.map(({ headers }) => [headers.authorization, headers['x-key']])).toEqual(
      Array(3).fill([undefined, 'KEY-SECRET']),
    );
  });

  test('keep every digit, and an empty result keeps its columns', async () => {
    const orders = `SELECT 9007199254740993 AS id, CAST('12345678901234567890.12' AS DECIMAL(38,2)) AS amount,
      TIMESTAMPTZ '2025-01-31 09:30:00.000901Z' AS at, DATE '2025-01-31' AS day, 'é' AS note, TRUE AS paid`;
    const { read, state } = await warehouse(orders);
    const { rows, types } = await read();
    expect(rows).toEqual([
      {
        id: '9007199254740993',
        amount: '12345678901234567890.12',
        at: '2025-01-31 09:30:00.000901+00',
        day: '2025-01-31',
        note: 'é',
        paid: true,
      },
    ]);
    state.orders = `${orders} LIMIT 0`;
    expect(await read()).toMatchObject({ rows: [], types });
  });

  test('of a query depend on bound parameters, which never enter its text', async () => {
    const { read, sent } = await warehouse();
    const query =
      'SELECT id, :who AS who FROM `main`.`sales`.`orders` WHERE id > :least AND :nothing IS NULL';
    const { rows } = await read({
      query: `${query};\n`,
      parameters: { who: "O'Neil", least: 3, nothing: null },
    });
    expect(rows).toEqual([{ id: '4', who: "O'Neil" }]);
    expect(sent().map(({ statement }) => statement)).toEqual([query]);
  });

  test.each([
    [{ config: { table: 'main.`my.schema`.a`b' } }, 'SELECT * FROM `main`.`my.schema`.`a``b`'],
    [
      { location: 'main.sales.orders', config: { version: 2 } },
      'SELECT * FROM `main`.`sales`.`orders` VERSION AS OF 2',
    ],
    [{ location: 'dbfs:/mnt/v1.2/orders' }, 'SELECT * FROM `delta`.`dbfs:/mnt/v1.2/orders`'],
    [{ location: 'SELECT 1.5', config: { format: 'sql' } }, 'SELECT 1.5'],
  ])('of %j are asked for as %s', async (definition, statement) => {
    const { env, sent } = await warehouse();
    await readerOf(() => ({ type: 'databricks', ...definition }), env)
      .read()
      .catch(() => {});
    expect(sent().at(-1).statement).toBe(statement);
  });

  test('before the start of an incremental read stay in the warehouse', async () => {
    const orders = `FROM (VALUES (1, TIMESTAMPTZ '2025-01-31'), (2, TIMESTAMPTZ '2025-02-01'), (3, NULL)) AS t(id, "Updated At")`;
    const { read, sent } = await warehouse(orders);
    expect(idsOf(await read(table, since('updated_at', 'timestamp', '2025-02-01T00:00:00Z')))).toEqual([
      2, 3,
    ]);
    expect(sent().at(-1).parameters).toEqual([
      { name: 'millrace_since', type: 'TIMESTAMP', value: '2025-02-01T00:00:00Z' },
    ]);
  });

  test("of an unchanged table cost one look at the table's history", async () => {
    const { read, poll, sent, state } = await warehouse();
    const { identity } = await read();
    expect(await poll(table, identity)).toBeUndefined();
    expect(
      sent()
        .slice(2)
        .map(({ statement }) => statement),
    ).toEqual(['DESCRIBE HISTORY `main`.`sales`.`orders` LIMIT 1']);
    state.version++;
    expect((await poll(table, identity)).name).toBe('main.sales.orders@v5');
  });

  test('of a view are unchanged if only their order is', async () => {
    const { read, poll, state } = await warehouse(fiveRows, { version: undefined });
    const { identity } = await read();
    state.orders = `${fiveRows} ORDER BY id DESC`;
    expect(await poll(table, identity)).toBeUndefined();
    state.orders = 'SELECT range AS id FROM range(1, 6)';
    expect(await poll(table, identity)).toBeDefined();
  });
});

describe('a warehouse that is starting', () => {
  test('is waited for', async () => {
    const { read, pauses } = await warehouse(fiveRows, { pending: 3 });
    expect(idsOf(await read())).toEqual(all);
    expect(pauses).toHaveLength(3);
  });

  test('for too long has its statement cancelled', async () => {
    const { failure, server } = await warehouse(fiveRows, { pending: Infinity });
    expect((await failure()).message).toContain('the warehouse had not started after 20 minutes');
    expect(server.requests.at(-1)).toMatchObject({
      method: 'POST',
      path: '/api/2.0/sql/statements/0/cancel',
    });
  });
});

describe('a fault', () => {
  test.each([
    ['answered 429', 'server', /statements$/, { status: 429, headers: { 'retry-after': '3' } }, [3000, 3000]],
    [
      'answered 503: Try later.',
      'server',
      /chunks.2/,
      { status: 503, body: { message: 'Try later.' } },
      [250, 500],
    ],
    ['cut short', 'server', /statements$/, (usual) => ({ ...usual, cut: true }), [250, 500]],
    ['cut short', 'server', /chunks.1/, { body: '' }, [250, 500]],
    ['cut short', 'storage', /chunk1/, (usual) => ({ ...usual, cut: true }), [250, 500]],
  ])(
    '"%s" of the %s at %s is overcome if it passes, and named if it lasts',
    async (cause, host, path, fault, pauses) => {
      const served = await warehouse();
      served[host].fault(path, fault, 2);
      expect(idsOf(await served.read())).toEqual(all);
      expect(served.pauses).toEqual(pauses);
      served[host].fault(path, fault);
      const error = await served.failure();
      expect(error).toBeInstanceOf(StorageError);
      expect(error.message).toContain(cause);
    },
  );

  test('of an expired link gets a new one, and runs no query again', async () => {
    const { read, storage, sent } = await warehouse();
    storage.fault(/chunk0/, { status: 403 }, 1);
    storage.fault(/chunk2/, { status: 400 }, 1);
    expect(idsOf(await read())).toEqual(all);
    expect([storage.requests.length, sent().length]).toEqual([5, 2]);
  });

  const withManifest = (change) => (usual) => ({
    body: { ...usual.body, manifest: { ...usual.body.manifest, ...change } },
  });

  test.each([
    ['only a part of the result', 'server', /statements$/, withManifest({ truncated: true })],
    ['has 6 rows, and only 5 arrived', 'server', /statements$/, withManifest({ total_row_count: 6 })],
    ['does not follow the protocol, at statement_id', 'server', /statements$/, { body: {} }],
    ['gave no link', 'server', /chunks.1/, { body: {} }],
    ['cut short', 'storage', /chunk1/, (usual) => ({ body: usual.body.subarray(0, -20) })],
    ['answered 403', 'storage', /chunk1/, { status: 403 }],
  ])('"%s" gives no rows', async (cause, host, path, fault) => {
    const served = await warehouse();
    served[host].fault(path, fault);
    expect((await served.failure()).message).toContain(cause);
  });

  test.each([
    [/answered 401.*Check DATABRICKS_TOKEN/, { DATABRICKS_TOKEN: 'WRONG-SECRET' }],
    [/DATABRICKS_TOKEN.*is not set/, { DATABRICKS_TOKEN: '' }],
    [/DATABRICKS_HTTP_PATH.*SQL warehouse's path/, { DATABRICKS_HTTP_PATH: 'sql/protocolv1/o/1/cluster' }],
    [/No such warehouse/, { DATABRICKS_HTTP_PATH: '/sql/1.0/warehouses/other' }],
  ])('in the settings is named: %s', async (cause, change) => {
    const { failure, env } = await warehouse();
    expect((await failure(table, { env: { ...env, ...change } })).message).toMatch(cause);
  });

  test("in the query is told in the warehouse's words", async () => {
    expect((await (await warehouse()).failure({ query: 'SELECT nonsense' })).message).toMatch(
      /did not run the query: .*nonsense/,
    );
  });
});
