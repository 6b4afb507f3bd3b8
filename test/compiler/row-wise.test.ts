import { expect, test } from 'vitest';
import { rowWiseInputs } from '../../shared/compiler/row-wise.ts';
import { aggregateNames } from '../../shared/engine/duckdb/aggregate-names.ts';
import { parseQuery } from '../../shared/engine/duckdb/parser.ts';
import { duckdb } from '../support/duckdb.ts';

/** `a+b c` stands for two sets: `a` with `b`, and `c` alone. */
async function inputsOf(...chain: string[]) {
  const links = [];
  for (const [at, sql] of chain.entries())
    links.push({ ...(await parseQuery(duckdb, sql)), input: at > 0 ? 'input' : undefined });
  const sets = rowWiseInputs(links, await aggregateNames(duckdb));
  return sets.map((tables) => tables.join('+').replaceAll('s.', '')).join(' ');
}

test.each([
  ['SELECT id, upper(note) FROM S.A WHERE n > 1', 'a'],
  ["SELECT id, unnest(string_split(note, ',')) FROM s.a", 'a'],
  ['FROM s.a, range(n)', 'a'],
  ['FROM s.a JOIN s.b USING (id)', 'a b'],
  ['FROM s.a, s.b, s.c', 'a b c'],
  ['FROM s.a LEFT JOIN s.b USING (id)', 'a'],
  ['FROM s.a RIGHT JOIN s.b USING (id)', 'b'],
  ['FROM s.a SEMI JOIN s.b USING (id)', 'a'],
  ['FROM s.a ANTI JOIN s.b USING (id)', 'a'],
  ['FROM s.a ASOF JOIN s.b ON a.day >= b.day', 'a'],
  ['FROM s.a JOIN (SELECT id, sum(n) FROM s.b GROUP BY id) USING (id)', 'a'],
  ['FROM s.a WHERE n > (SELECT avg(n) FROM s.b)', 'a'],
  ['FROM s.a UNION ALL FROM s.b UNION ALL BY NAME FROM s.a', 'a+b'],
  ['FROM s.a JOIN s.c USING (id) UNION ALL FROM s.b JOIN s.c USING (id)', 'a+b c'],
  ['WITH x AS (FROM s.a), "Y" AS (FROM x WHERE n > 0) FROM y JOIN s.b USING (id)', 'a b'],
  ['WITH a AS (FROM s.b) FROM a LEFT JOIN s.a AS other USING (id)', 'b'],
  ['WITH x AS (FROM s.a) FROM (WITH x AS (FROM s.b) FROM x)', 'b'],
])('%s is row-wise in %s', async (sql, expected) => {
  expect(await inputsOf(sql)).toBe(expected);
});

test.each([
  'SELECT 1',
  'SELECT sum(n) FROM s.a',
  'SELECT geomean(n) + 1 FROM s.a',
  'SELECT (SELECT sum(a.n)) FROM s.a',
  'SELECT id FROM s.a GROUP BY id',
  'SELECT id FROM s.a GROUP BY ALL',
  'SELECT 1 FROM s.a GROUP BY ()',
  'SELECT 1 FROM s.a HAVING count(*) > 1',
  'SELECT * REPLACE (rank() OVER (ORDER BY n) AS n) FROM s.a',
  'FROM s.a QUALIFY rank() OVER (ORDER BY n) = 1',
  'SELECT DISTINCT id FROM s.a',
  'FROM s.a ORDER BY id',
  'FROM (FROM s.a LIMIT 3)',
  'FROM s.a USING SAMPLE 3',
  'FROM s.a TABLESAMPLE 10%',
  'FROM s.a UNION FROM s.b',
  'FROM s.a EXCEPT ALL FROM s.b',
  'FROM s.a INTERSECT ALL FROM s.b',
  'FROM s.a UNION ALL FROM s.b LIMIT 3',
  'SELECT id FROM s.a UNION ALL SELECT 0',
  'FROM s.a FULL JOIN s.b USING (id)',
  'FROM s.a POSITIONAL JOIN s.b',
  'FROM s.a JOIN s.a AS other USING (id)',
  'FROM s.a LEFT JOIN s.b ON b.id IN (SELECT id FROM s.a)',
  'FROM s.a WHERE id NOT IN (SELECT n FROM s.a)',
  'SELECT EXISTS (FROM s.a WHERE n < 0) FROM s.a',
  'FROM s.a, range((SELECT max(n) FROM s.a))',
  'WITH top AS (SELECT max(n) AS n FROM s.a) FROM s.a JOIN top USING (n)',
  'FROM s.a WHERE n IN (WITH x AS (SELECT id FROM s.a) FROM x)',
  'FROM s.a UNION ALL FROM s.b ANTI JOIN s.a USING (id)',
  'FROM s.a PIVOT (sum(n) FOR id IN (1, 2))',
  'WITH RECURSIVE x AS (SELECT n FROM s.a UNION ALL SELECT max(n) - 1 FROM x HAVING max(n) > 0) FROM x',
])('%s is row-wise in nothing', async (sql) => {
  expect(await inputsOf(sql)).toBe('');
});

test("a transformer's query is read together with its input's", async () => {
  expect(await inputsOf('FROM s.a', 'FROM input UNION ALL FROM s.b')).toBe('a+b');
  expect(await inputsOf('FROM s.a', 'FROM input LEFT JOIN s.a USING (id)')).toBe('');
  expect(await inputsOf('SELECT DISTINCT id FROM s.a', 'FROM input')).toBe('');
});
