import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, expect, test } from 'vitest';
import { expandSql } from '../../shared/catalog/macros/expand.ts';
import { loadMacros } from '../../shared/catalog/macros/macro.ts';

const instance = await DuckDBInstance.create(':memory:', { threads: '1' });
const duckdb = await instance.connect();
afterAll(() => instance.closeSync());
await duckdb.run(`
  CREATE TABLE o AS FROM (VALUES (1, 'EUR', 10), (2, 'USD', 20), (3, 'GBP', 30), (4, 'EUR', 40)) t(id, cur, amt);
  CREATE TABLE r AS FROM (VALUES ('EUR', 1.0), ('USD', 0.5)) t(cur, rate)`);

const rowsOf = async (sql) => (await duckdb.runAndReadAll(sql)).getRowsJson().map(String).sort();
const defining = (macros) => `CREATE MACRO ${macros.replaceAll(';', '; CREATE MACRO')}`;

async function expanded(definitions, sql) {
  const files = {
    below: () => ['m.sql'],
    sql: (file) => ({ sql: defining(definitions), file, line: 1 }),
  };
  const macros = await loadMacros(files as never, 'macros', [], { attempt: (work) => work() } as never);
  return expandSql({ sql, file: 'q.sql', line: 1 }, { macros, vars: [] }).sql;
}

const latest =
  'latest(t, k) AS TABLE FROM query_table(t) QUALIFY row_number() OVER (PARTITION BY k ORDER BY id DESC) = 1';

test.each([
  ['f(a, b) AS a - b', 'SELECT f(id - 1, id - 2) * 2, -f(1, -2), f(b := 1, a := id), f(id, b => 3) FROM o'],
  ['f(a, b := 2) AS a * a + b', "SELECT f(id + 1), 'f(1)' /* f( */, $$f(2)$$, f(f(id), f(1)) -- f(\nFROM o"],
  ['f(x) AS x IS NULL', 'SELECT f(id) = false, NOT f(id), f(id)::int FROM o'],
  ['round(x) AS floor(x)', 'SELECT round(id * 0.9) FROM o'],
  ['f(a) AS a.city', "SELECT f(home) FROM (SELECT {city: 'H'} AS home, {city: 'A'} AS a)"],
  ['f(name) AS name.lower()', "SELECT f(cur) FROM (SELECT cur, 'N' AS name FROM o)"],
  ['f(k, v) AS [MAP {k: v}::text, {k: v}::text]', "SELECT f(cur, id) FROM (SELECT *, 'K' AS k FROM o)"],
  ['f(x, l) AS x NOT IN l', "SELECT f(cur, 'EUR GBP'), f(cur, ['USD']) FROM o"],
  ["f() AS ['EUR', 'GBP']", 'SELECT cur IN f() FROM o'],
  ['f(d, day) AS d + INTERVAL (day) day', "SELECT f(DATE '2025-01-01', id) FROM o"],
  ['f(t, k) AS (SELECT count(*) FROM query_table(t) WHERE id < k)', "SELECT f('o', o.id) FROM o"],
  [
    'g(a, b) AS TABLE SELECT a - b AS d; f(a, b) AS (SELECT a + b + d FROM r, g(b, a) LIMIT 1)',
    'SELECT f(id, amt) FROM o',
  ],
  ['f(c) AS TABLE SELECT c AS k, sum(amt) FROM o GROUP BY c', 'FROM f(cur)'],
  [latest, 'WITH l AS (FROM latest(o, cur)) SELECT id, rate FROM r JOIN l USING (cur)'],
])("%s gives what DuckDB's own macro gives", async (macros, sql) => {
  const rows = await rowsOf(await expanded(macros, sql));
  await duckdb.run('BEGIN');
  expect(rows).toEqual(await rowsOf(`${defining(macros)}; ${sql}`).finally(() => duckdb.run('ROLLBACK')));
});

test.each([
  ['f(a, b := a) AS a + b', 'SELECT f(id) FROM o', 'a default cannot use the parameter a'],
  ['f(cur) AS (SELECT max(rate) FROM r WHERE cur = cur)', 'SELECT f(cur) FROM o', 'both sides of cur = cur'],
  [
    'f(l, n) AS [id * n for id in l]',
    'SELECT f([10], id) FROM o',
    'id is both in an argument and a variable',
  ],
  ['f(n) AS (SELECT n / count(*) FROM o)', 'SELECT f(count(*)) FROM o GROUP BY cur', 'would count the rows'],
  ['f(n) AS (SELECT n * max(rate) FROM r)', 'SELECT f(row_number() OVER ()) FROM o', 'would count the rows'],
  ['f(x) AS x / (SELECT sum(x) FROM o)', 'SELECT f(amt) FROM o', "x would be the caller's column"],
  [latest, 'FROM r JOIN latest(o, cur) USING (cur)', "k would be the caller's column"],
  [`${latest}; f(c) AS TABLE FROM latest(o, c)`, 'FROM r, f(cur)', "k would be the caller's column"],
  [
    'f(c) AS TABLE SELECT c AS k, sum(amt) FROM o GROUP BY ALL',
    'FROM r, f(cur)',
    "c would be the caller's column",
  ],
  [
    'f(t) AS TABLE WITH base AS (FROM r) FROM query_table(t), base',
    'WITH base AS (FROM o) FROM f(base)',
    'base is both passed',
  ],
])('%s is refused where an argument would change its meaning', async (macros, sql, problem) => {
  await expect(expanded(macros, sql)).rejects.toThrow(problem);
});

const countAbove = 'f(t, n) AS (SELECT count(*) FROM query_table(t) WHERE id > n)';
const inner = 'x AS (SELECT id, {a: 0} AS s FROM o)';

test.each([
  ['a struct', countAbove, `WITH ${inner} SELECT f(x, s.a) FROM (SELECT {a: 3} AS s)`],
  ['an alias', countAbove, `WITH ${inner} SELECT f(x, s.a) FROM (SELECT 3 AS a) AS s`],
  [
    'a column list',
    countAbove,
    'WITH x(id, s) AS (SELECT id, {a: 0} FROM o) SELECT f(x, s.a) FROM (SELECT 3 AS a) s',
  ],
  [
    'a macro within the macro',
    'g() AS TABLE SELECT id, {a: 0} s FROM o; f(n) AS TABLE SELECT count(*) AS found FROM g() WHERE id > n',
    'SELECT found FROM (SELECT 3 AS a) s, f(s.a)',
  ],
])("the argument s.a is the caller's, though the macro sees a struct s: %s", async (_, macros, sql) => {
  expect(await rowsOf(await expanded(macros, sql))).toEqual(['1']);
});

test("a table's column is still passed with no join", async () => {
  const sql = 'WITH x AS (FROM o) SELECT f(r, x.id), f(x, y.id) FROM x JOIN o AS y ON x.id = y.id';
  expect(await expanded(`${countAbove}; unused() AS TABLE SELECT 1 AS y`, sql)).not.toContain('LATERAL');
});
