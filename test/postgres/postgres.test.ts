import type { Client } from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { type Postgres, startPostgres } from '../support/postgres.ts';
import { source, TestProject } from '../support/project.ts';

let server: Postgres;
let db: Client;
beforeAll(async () => {
  server = await startPostgres();
  db = await server.connect();
  // Defaults that would change how values are written, were they not overridden.
  await db.query(`ALTER ROLE reader SET TimeZone = 'Asia/Kolkata'; ALTER ROLE reader SET DateStyle = 'SQL, DMY';
    ALTER ROLE reader SET extra_float_digits = 0`);
});
afterAll(() => server?.stop());

function reading(config, fields?, more = {}, url = server.url) {
  const definition = source('t', fields ?? 'x:string', {
    type: 'postgres',
    config: { connection: 'DB', ...config },
    ...more,
  });
  return new TestProject(
    { 'sources/t.yaml': { ...definition, fields: fields && definition.fields } },
    { env: { DB: url } },
  );
}

async function session() {
  const client = await server.connect();
  onTestFinished(() => client.end());
  return client;
}

test('every kind of value arrives exactly, with its type', async () => {
  await db.query(String.raw`
    CREATE SCHEMA "My Shop"; CREATE DOMAIN cents AS bigint;
    CREATE TABLE "My Shop"."Kinds" AS SELECT
      9223372036854775807::cents AS id, 1.250::numeric(8,3) AS fixed, 123456789012345678901234567890.12345678 AS free,
      12.34::money AS price, 0.1::float8 + 0.2::float8 AS ratio, 0.1::real AS small, true AS ok, date '2025-03-04' AS day,
      timestamptz '2025-01-01 23:00:00.000900-05' AS at, ARRAY[[1,2],[3,NULL]] AS grid, ARRAY['a,b', 'c"d'] AS tags,
      '{"n": 12345678901234567890.10}'::jsonb AS doc, '\x00ff20'::bytea AS raw, interval '1 day 2 hours' AS span,
      E'a,"b"\r\nü\n\\.' AS note, NULL::text AS nothing`);
  const project = reading({ table: '"My Shop"."Kinds"' });
  await project.mustRun();
  expect(await project.records("SELECT COLUMNS('^[^_]') FROM silver.t")).toEqual([
    {
      id: '9223372036854775807',
      fixed: '1.250',
      free: '123456789012345678901234567890.12345678',
      price: '12.34',
      ratio: '0.30000000000000004',
      small: '0.1',
      ok: 'true',
      day: '2025-03-04',
      at: '2025-01-02T04:00:00.000900Z',
      grid: '[[1,2],[3,null]]',
      tags: String.raw`["a,b","c\"d"]`,
      doc: '{"n": 12345678901234567890.10}',
      raw: '00ff20',
      span: 'P1DT2H',
      note: 'a,"b"\r\nü\n\\.',
      nothing: null,
    },
  ]);
  expect(
    (await project.snapshot('silver.t')).columns
      .slice(0, 9)
      .map(({ type }) => type)
      .join(' '),
  ).toBe('long decimal(8,3) decimal(38,8) decimal(38,2) double double boolean date timestamp');
  expect((await project.mustRun()).written).toEqual([]);
});

test('a zoneless time is in the time zone of the source, and a value that no column can hold quarantines only its row', async () => {
  const query = `SELECT * FROM (VALUES
    (1, timestamp '2025-07-01 12:00', 1.5, date '2025-01-02'), (2, 'infinity', 1, '2025-01-02'),
    (3, NULL, 'NaN', '2025-01-02'), (4, NULL, 1, '0044-03-15 BC')) AS v(id, at, n, day); `;
  const project = reading(
    { query, timezone: 'Europe/Berlin' },
    'id:integer at:timestamp n:decimal(9,2) day:date',
  );
  await project.mustRun();
  expect(await project.lines('SELECT id, "at", n, day FROM silver.t')).toEqual([
    '1|2025-07-01T10:00:00Z|1.50|2025-01-02',
  ]);
  expect(await project.lines('SELECT id FROM quarantine.t ORDER BY id')).toEqual(['2', '3', '4']);
});

test('a whole table follows deletes down to no rows, and a row of nulls is a row', async () => {
  await db.query(String.raw`CREATE TABLE one (x text); INSERT INTO one VALUES (E'a\r\nb'), (NULL), ('c')`);
  const project = reading({ table: 'one' }, 'x:string');
  await project.mustRun();
  expect(await project.lines('SELECT x FROM silver.t ORDER BY x')).toEqual(['a\r\nb', 'c', 'null']);
  await db.query('DELETE FROM one');
  await project.mustRun();
  expect(await project.lines('SELECT x FROM silver.t')).toEqual([]);
});

test('a table of several parts keeps every row, whatever quotes and line breaks its texts hold', async () => {
  const query = String.raw`SELECT n AS id, repeat(E'"a",\n1,"\r\n', 900 + n % 7) || n AS x FROM generate_series(1, 4000) AS n`;
  const project = reading({ query }, 'id:long x:string');
  await project.mustRun();
  const totals = `SELECT count(*) || ' ' || md5(string_agg(md5(x), '' ORDER BY id)) AS totals FROM`;
  const { rows } = await db.query(`${totals} (${query}) AS source`);
  expect(await project.lines(`${totals} silver.t`)).toEqual([rows[0].totals]);
});

describe('an incremental source', () => {
  const incremental = (table, sequenceBy, lookback) =>
    reading({ table, incremental: true, lookback }, 'id:long n:long at:timestamp', {
      silver: { key: 'id', sequence_by: sequenceBy },
    });
  const create = (table) =>
    db.query(`CREATE TABLE ${table} (id bigserial PRIMARY KEY, n bigint, at timestamptz DEFAULT now())`);
  const expectEqual = async (project, table) =>
    expect(await project.lines('SELECT id, n FROM silver.t ORDER BY id')).toEqual(
      (await db.query(`SELECT id, n FROM ${table} ORDER BY id`)).rows.map(({ id, n }) => `${id}|${n}`),
    );

  test('gets a row that commits after later ones were fetched, and then fetches little', async () => {
    await create('late');
    await db.query('INSERT INTO late (n) SELECT generate_series(1, 50)');
    const project = incremental('late', 'id', 0);
    await project.mustRun();
    const slow = await session();
    await slow.query('BEGIN; INSERT INTO late (n) VALUES (-1)');
    for (const n of [1, 2]) {
      await db.query(`INSERT INTO late (n) VALUES (${n})`);
      await project.mustRun();
    }
    await slow.query('COMMIT');
    await project.mustRun();
    await expectEqual(project, 'late');

    await db.query('INSERT INTO late (n) VALUES (3)');
    expect((await project.mustRun()).of('bronze.t').rowsIn).toBe(2);
    await expectEqual(project, 'late');
  });

  test('ends equal to a table that is written during and between its polls', async () => {
    await create('busy');
    await db.query('INSERT INTO busy (n) SELECT generate_series(1, 5000)');
    const project = incremental('busy', 'at', 0);
    let isWriting = true;
    // Each writer updates rows of its own, and holds its transaction open for a while.
    const writers = [0, 1, 2].map(async (writer) => {
      const client = await session();
      for (let turn = 1; isWriting; turn++) {
        await client.query(`BEGIN; INSERT INTO busy (n) VALUES (${turn});
          UPDATE busy SET n = n + 1, at = now() WHERE id = ${1 + writer + 3 * ((turn * 37) % 1000)};
          SELECT pg_sleep(${[0.005, 0.06, 0.4][writer]}); COMMIT`);
      }
    });
    for (let poll = 0; poll < 5; poll++) await project.mustRun();
    isWriting = false;
    await Promise.all(writers);
    expect((await project.mustRun()).of('bronze.t').rowsIn).toBeLessThan(5000);
    await expectEqual(project, 'busy');
  });
});

test('a poll reads one snapshot, whatever commits while it streams', async () => {
  await db.query(`CREATE TABLE accounts AS SELECT id, 100 AS n FROM generate_series(1, 2) AS id;
    CREATE FUNCTION balance(int) RETURNS int VOLATILE LANGUAGE plpgsql AS
    'BEGIN IF $1 = 2 THEN PERFORM pg_advisory_xact_lock(7); END IF; RETURN (SELECT n FROM accounts WHERE id = $1); END'`);
  const writer = await session();
  await writer.query(
    'BEGIN; SELECT pg_advisory_xact_lock(7); UPDATE accounts SET n = n + CASE id WHEN 1 THEN -30 ELSE 30 END',
  );
  const project = reading({ query: 'SELECT balance(id) AS n FROM generate_series(1, 2) AS id' }, 'n:long');
  const running = project.mustRun();
  await expect.poll(async () => (await db.query('SELECT FROM pg_locks WHERE NOT granted')).rowCount).toBe(1);
  await writer.query('COMMIT');
  await running;
  expect(await project.lines('SELECT sum(n) FROM silver.t')).toEqual(['200']);
});

test('TLS is used when asked for, and a certificate is verified', async () => {
  const config = { query: 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()' };
  const verified = reading(
    config,
    'ssl:boolean',
    {},
    `${server.url}?sslmode=verify-full&sslrootcert=${server.certificate}`,
  );
  await verified.mustRun();
  expect(await verified.lines('SELECT ssl FROM silver.t')).toEqual(['true']);
  const unknown = reading(config, 'ssl:boolean', {}, `${server.url}?sslmode=verify-full`);
  expect((await unknown.run()).problems).toEqual([expect.stringMatching(/self.signed certificate/)]);
});

test.for([
  [
    'a wrong password',
    { table: 'pg_am' },
    (url) => url.replace('SECRET', 'SECRET2'),
    /password authentication failed/,
  ],
  [
    'a connection that is no URL',
    { table: 'pg_am' },
    () => 'host=127.0.0.1 password=SECRET',
    /must be a URL/,
  ],
  ['a name that is SQL', { table: 'pg_am; DROP TABLE one' }, String, /invalid name syntax/],
  [
    'a query that writes',
    { query: "SELECT lo_create(0), nextval('late_id_seq')" },
    String,
    /read-only transaction/,
  ],
  ['two columns of one name', { query: 'SELECT 1 AS x, 2 AS x' }, String, /two columns named x/],
  [
    'an error in mid-stream',
    { query: 'SELECT 1 / (90000 - n) AS x FROM generate_series(1, 99999) AS n' },
    String,
    /division by zero/,
  ],
  [
    'a lost connection',
    {
      query:
        'SELECT CASE WHEN n = 90000 THEN pg_terminate_backend(pg_backend_pid()) END AS x FROM generate_series(1, 99999) AS n',
    },
    String,
    /terminat/,
  ],
])('%s commits nothing, and says why without the password', async ([, config, change, problem]) => {
  await db.query('CREATE SEQUENCE IF NOT EXISTS late_id_seq');
  const project = reading(config, undefined, {}, change(server.url));
  const { problems } = await project.run();
  expect(problems).toEqual([expect.stringMatching(problem)]);
  expect(problems.join()).not.toContain('SECRET');
  expect(await project.snapshot('bronze.t')).toBeUndefined();
});
