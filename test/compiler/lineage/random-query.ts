/** Random queries over the tables t.a, t.b and t.c. Every query has three integer columns: x, y and z. */
export function randomQuery(random: () => number, depth: number): string {
  const pick = <T>(...items: T[]) => items[Math.floor(random() * items.length)];
  const query = () => (depth === 0 ? `FROM t.${pick('a', 'b', 'c')}` : randomQuery(random, depth - 1));
  const table = () => (depth === 0 ? `t.${pick('a', 'b', 'c')}` : `(${query()})`);
  const c = () => pick('x', 'y', 'z');
  const value = (t = '') =>
    pick(
      () => t + c(),
      () => `${t}${c()} + ${t}${c()}`,
      () => `CASE WHEN ${t}${c()} > 1 THEN ${t}${c()} ELSE 0 END`,
      () => `list_sum(list_transform([${t}${c()}], v -> v + 1))`,
      () => `{'f': ${t}${c()}}.f`,
      () => '1',
    )();
  const side = () => pick('l.', 'r.');
  const join = () => pick('JOIN', 'LEFT JOIN', 'RIGHT JOIN', 'FULL JOIN');
  return pick(
    () => `SELECT ${value()} AS x, ${value()} AS y, ${value()} AS z FROM ${table()}`,
    () => `SELECT * FROM ${table()} WHERE ${c()} > 0`,
    () => `SELECT * REPLACE (${value()} AS ${c()}) FROM ${table()}`,
    () => `SELECT * EXCLUDE (z), ${value()} AS z FROM ${table()}`,
    () => `SELECT x, y, z FROM (SELECT * RENAME (x AS y, y AS x) FROM ${table()})`,
    () => `SELECT x, y, z FROM ${table()} AS s(${pick('z, x, y', 'y, z, x')})`,
    () => `SELECT COLUMNS('[xy]') + 1, z FROM ${table()}`,
    () => `SELECT x, y, w + 1 AS z FROM (SELECT ${c()} AS v, x, y, v * 2 AS w FROM ${table()})`,
    () =>
      `SELECT ${value(side())} AS x, ${value(side())} AS y, ${value(side())} AS z FROM ${table()} l ${join()} ${table()} r ON l.${c()} = r.${c()}`,
    () => `SELECT x, y_1 AS y, z FROM (SELECT * FROM ${table()} l ${join()} ${table()} r USING (x))`,
    () => `SELECT * FROM ${table()} l NATURAL ${join()} (SELECT ${pick('x', 'y')} FROM ${table()}) r`,
    () => `SELECT * FROM ${table()} l ${pick('SEMI', 'ANTI')} JOIN ${table()} r ON l.${c()} = r.${c()} + 2`,
    () => `SELECT l.x, l.y, r.v AS z FROM ${table()} l, LATERAL (SELECT l.${c()} + 1 AS v) r`,
    () =>
      `SELECT ${c()} AS x, sum(${c()}) AS y, count(*) FILTER (${c()} > 1) AS z FROM ${table()} GROUP BY ${pick('1', 'ALL')}`,
    () =>
      `SELECT max(x) AS x, min(y) AS y, count(*) AS z FROM ${table()} s GROUP BY s.${c()} HAVING sum(s.${c()}) > 2`,
    () =>
      `SELECT x, y, sum(${c()}) OVER w AS z FROM ${table()} WINDOW w AS (PARTITION BY ${c()} ORDER BY ${c()})`,
    () => `SELECT * FROM ${table()} QUALIFY rank() OVER (PARTITION BY ${c()} ORDER BY ${c()}) = 1`,
    () => `SELECT DISTINCT x, y, 1 AS z FROM ${table()}`,
    () => `SELECT x, y, 0 AS z FROM ${table()} s ORDER BY s.z NULLS LAST, 1, 2 LIMIT 4`,
    () =>
      `(${query()}) ${pick('UNION ALL', 'UNION ALL', 'UNION', 'EXCEPT ALL', 'INTERSECT')} SELECT y, z, x FROM ${table()}`,
    () => `(${query()}) UNION ALL BY NAME SELECT z, y AS x FROM ${table()}`,
    () => `WITH p(y, x) AS (${query()}), q AS (SELECT x, y, ${value()} AS z FROM p) FROM q`,
    () =>
      `SELECT x, y, (SELECT max(r.${c()}) FROM ${table()} r WHERE r.${c()} = l.${c()}) AS z FROM ${table()} l`,
    () => `SELECT x, y, CAST(${c()} IN (SELECT ${c()} + 2 FROM ${table()}) AS INTEGER) AS z FROM ${table()}`,
    () => `FROM ${table()} l WHERE EXISTS (FROM ${table()} r WHERE r.${c()} = l.${c()} + 2)`,
    () => `SELECT x, y, unnest(range(CAST(${c()} % 3 AS BIGINT))) AS z FROM ${table()}`,
    () => `SELECT x, "1" AS y, "2" AS z FROM ${table()} PIVOT (sum(z) FOR y IN (1, 2))`,
    () =>
      `SELECT x, v AS y, length(n) AS z FROM (SELECT x, y::BIGINT AS y, z::BIGINT AS z FROM ${table()}) UNPIVOT (v FOR n IN (y, z))`,
    () =>
      `WITH RECURSIVE r(x, y, z, n) AS (SELECT x::BIGINT, y::BIGINT, z::BIGINT, 0 FROM ${table()} UNION ALL SELECT y, z, x, n + 1 FROM r WHERE n < 2) SELECT x, y, z FROM r`,
  )();
}
