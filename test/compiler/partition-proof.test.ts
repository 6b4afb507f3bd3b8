import { expect, test } from 'vitest';
import { provePartitions } from '../../shared/compiler/partition-proof/prove-partitions.ts';
import { emptyRelation } from '../../shared/engine/engine.ts';
import { columnsOf } from '../engine/contract/bench.ts';
import { duckdb } from '../support/duckdb.ts';

const facts = columnsOf({ id: 'integer', day: 'date', n: 'integer' });
const tables = {
  'silver.a': emptyRelation(facts),
  'silver.b': emptyRelation(facts),
  'silver.ref': emptyRelation(facts),
};
const incremental = { 'silver.a': ['month_start(day)'], 'silver.b': ['month_start(day)'] };

/** `a` and `b` are listed inputs with their month as `m`; `ref` is not listed. */
const whole = (sql: string) =>
  `WITH ${['a', 'b', 'ref'].map((name) => `${name} AS (SELECT *, month_start(day) AS m FROM silver.${name})`)}
   SELECT * FROM (${sql})`;
const verdictOf = (sql: string) =>
  provePartitions(duckdb, {
    query: { sql: whole(sql), tables },
    partitionBy: columnsOf({ m: 'date' }),
    incremental,
    definitionOf: async () => undefined,
  });

const proved = [
  'FROM a WHERE n > 1',
  'SELECT * EXCLUDE (n) REPLACE (id + 1 AS id) FROM a ORDER BY id',
  'SELECT m, sum(n) FROM a GROUP BY 1 HAVING count(*) > 1',
  'SELECT Month_Start("DAY") AS M, id, sum(n) FROM silver.a GROUP BY ALL',
  'SELECT month_start(day) AS m, sum(n) FROM silver.a GROUP BY m',
  'SELECT month_start(day) AS m, sum(n) FROM a GROUP BY day',
  "SELECT CAST(date_trunc('month', day) AS DATE) AS m, n FROM a",
  'SELECT m, id, sum(n) FROM a GROUP BY m, ROLLUP (id)',
  'SELECT m, sum(n) OVER (PARTITION BY day) FROM a',
  'SELECT m, id FROM a WINDOW w AS (PARTITION BY id, m ORDER BY day, n) QUALIFY row_number() OVER w = 1',
  'SELECT DISTINCT m, id FROM a',
  'SELECT DISTINCT ON (m) m, n FROM a ORDER BY n DESC',
  'SELECT a.m, ref.n FROM a LEFT JOIN ref USING (id)',
  'SELECT a.m, ref.n FROM ref RIGHT JOIN a USING (id)',
  'SELECT m FROM a ANTI JOIN ref USING (id)',
  'SELECT a.m, ref.day FROM a ASOF JOIN ref ON a.day >= ref.day',
  'SELECT b.m, a.n FROM a JOIN b ON a.day = b.day',
  'SELECT a.m, b.n FROM a, b WHERE a.m = b.m AND a.id < b.id',
  'SELECT m, b.n FROM a LEFT JOIN b USING (m, id)',
  'SELECT m, a.n, b.id FROM a FULL JOIN b USING (m, id)',
  'SELECT m, n / (SELECT sum(n) FROM ref) FROM a',
  'SELECT m, (SELECT max(n) FROM b WHERE b.m = a.m) FROM a',
  'SELECT m FROM a WHERE id IN (SELECT id FROM ref ORDER BY id LIMIT 2)',
  'SELECT m, i FROM a, range(2) AS t(i)',
  'SELECT m, sum(n) FROM (FROM a UNION ALL FROM b) GROUP BY m',
  'SELECT m, id FROM a UNION BY NAME SELECT id, m FROM b',
  'SELECT m, id FROM a EXCEPT SELECT m, id FROM ref',
];

const refused = [
  ['SELECT m, row_number() OVER (ORDER BY day) FROM a', 'window of row_number()'],
  ['SELECT m FROM a QUALIFY rank() OVER (PARTITION BY id ORDER BY day) = 1', 'window of rank()'],
  ['SELECT m, sum(n) / sum(sum(n)) OVER () FROM a GROUP BY m', 'window of sum()'],
  ['SELECT m, sum(n) OVER (PARTITION BY year(day)) FROM a', 'window of sum()'],
  ['SELECT max(m) AS m, sum(n) FROM a', 'max() aggregates'],
  ['SELECT m, g FROM a, (SELECT geomean(n) AS g FROM b)', 'geomean() aggregates'],
  ['SELECT id, min(m) AS m FROM a GROUP BY id', 'GROUP BY'],
  ['SELECT id, min(m) AS m FROM a GROUP BY ALL', 'GROUP BY'],
  ['SELECT m, sum(n) FROM a GROUP BY ROLLUP (m)', 'GROUP BY'],
  ['SELECT DISTINCT ON (id) m, id FROM a ORDER BY day', 'DISTINCT ON'],
  ['SELECT DISTINCT ON (day) m, id AS day FROM a', 'DISTINCT ON'],
  ['SELECT m FROM ref JOIN (SELECT DISTINCT id FROM a) USING (id)', 'DISTINCT'],
  ['FROM a ORDER BY n LIMIT 3', 'LIMIT'],
  ['FROM a UNION ALL FROM b OFFSET 1', 'LIMIT or OFFSET'],
  ['FROM a USING SAMPLE 3', 'sample'],
  ['SELECT m, n / (SELECT sum(n) FROM a) FROM a', 'sum() aggregates'],
  ['FROM a WHERE id IN (SELECT id FROM b)', 'subquery'],
  ['FROM a WHERE NOT EXISTS (FROM b WHERE b.id = a.id)', 'subquery'],
  ['FROM a WHERE EXISTS (FROM b WHERE m = m)', 'subquery'],
  ['FROM a WHERE EXISTS (FROM b WHERE b.m = a.m OR b.id = a.id)', 'subquery'],
  ['SELECT a.m FROM a JOIN b USING (id)', 'JOIN'],
  ['SELECT a.m FROM a JOIN a AS later ON later.day = a.day + 1', 'JOIN'],
  ['SELECT a.m FROM a LEFT JOIN b USING (id) WHERE a.m = b.m', 'JOIN'],
  ['SELECT ref.m, a.n FROM ref LEFT JOIN a USING (m)', 'LEFT JOIN'],
  ['SELECT a.m FROM a FULL JOIN ref USING (id)', 'FULL JOIN'],
  ['SELECT a.m FROM ref ASOF JOIN a ON ref.day >= a.day', 'ASOF JOIN'],
  ['SELECT a.m FROM a POSITIONAL JOIN ref', 'POSITIONAL JOIN'],
  ['FROM a UNION ALL FROM ref', 'UNION'],
  ['SELECT m, day FROM a UNION ALL SELECT m + 40, m FROM b', 'UNION'],
  ['PIVOT a ON id IN (1, 2) USING sum(n)', 'PIVOT'],
  ['WITH RECURSIVE r AS (FROM a UNION SELECT a.* FROM r JOIN a USING (id)) FROM r', 'WITH RECURSIVE'],
  ['SELECT month_start(day + 40) AS m, n FROM a', 'column m is not computed'],
  ['SELECT a.m, b.n FROM a FULL JOIN b USING (m)', 'column m is not computed'],
  ['SELECT ref.m FROM a JOIN ref USING (id)', 'column m is not computed'],
];

test.each(refused)('%s is not incremental', async (sql, why) => {
  expect(await verdictOf(sql)).toMatchObject({ why: expect.stringContaining(why) });
});

/** Three tables of rows that share ids and days across months, with a null day too. */
const rowsOf = (salt: number, months: string) =>
  `(SELECT * FROM (SELECT CAST(hash(i, ${salt}) % 4 AS INTEGER) AS id, CAST(i AS INTEGER) + 1 AS n,
      CASE WHEN i > 0 THEN DATE '2025-01-01' + CAST(hash(i, ${salt}, 1) % 8 * 14 AS INTEGER) END AS day
    FROM range(25) AS t(i)) WHERE ${months})`;

test.each(proved)('%s is incremental, and gives the same rows month by month', async (sql) => {
  expect(await verdictOf(sql)).toEqual({ kind: 'proved', reliesOn: [] });
  const over = (months: string) =>
    whole(sql)
      .replaceAll('silver.a', rowsOf(1, months))
      .replaceAll('silver.b', rowsOf(2, months))
      .replaceAll('silver.ref', rowsOf(3, 'TRUE'));
  const sorted = async (query: string) => (await duckdb.all(query)).map((row) => JSON.stringify(row)).sort();
  const parts = ['month(day) IN (1, 3)', 'month(day) IN (2, 4)', 'day IS NULL'].map(
    (each) => `(${over(each)})`,
  );
  expect(await sorted(parts.join(' UNION ALL '))).toEqual(await sorted(over('TRUE')));
});
