import { readFile } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { text } from '../../../shared/base/quote.ts';
import { duckdb } from '../../support/duckdb.ts';
import { read, refusal } from './reader.ts';

async function parquetOf(query: string, options = ''): Promise<Buffer> {
  const path = duckdb.scratchPath();
  await duckdb.run(`COPY (${query}) TO ${text(path)} (FORMAT parquet${options})`);
  return readFile(path);
}

test.each([
  ['9007199254740993', '9007199254740993', 'long'],
  ['-0.5::DECIMAL(2,2)', '-0.50', 'decimal(2,2)'],
  ['1.1::FLOAT', '1.1', 'double'],
  ['5::DOUBLE', '5', 'double'],
  ['false', 'false', 'boolean'],
  ["DATE '2025-01-31'", '2025-01-31', 'date'],
  ["TIMESTAMPTZ '2025-01-31 10:30:00.0009+01'", '2025-01-31T09:30:00.000900Z', 'timestamp'],
  ["TIMESTAMPTZ '2025-01-31 09:30:00.5Z'", '2025-01-31T09:30:00.500Z', 'timestamp'],
  ["TIMESTAMP '2025-01-31 09:30:00'", '2025-01-31T09:30:00', undefined],
  ["encode('é ')", 'c3a920', undefined],
  ["{'a \"b': ['\\x01'::BLOB], m: MAP {'\\xFF'::BLOB: 1}}", '{"a \\"b":["01"],"m":{"ff":1}}', undefined],
  ["TIMESTAMP_NS '2025-01-31 09:30:00.999999999'", '2025-01-31T09:30:00.999999999', undefined],
  ["TIMESTAMP_NS '2025-01-31 09:30:00.5'", '2025-01-31T09:30:00.500', undefined],
  ["TIME '09:30:00.5'", '09:30:00.5', undefined],
  ["INTERVAL '14 months 2 days 3700.5 seconds'", 'P14M2DT3700.5S', undefined],
  ["'00000000-0000-0000-0000-00000000000A'::UUID", '00000000-0000-0000-0000-00000000000a', undefined],
  ['{a: 1}::VARIANT', '{"a":1}', undefined],
  ["'POINT(1 2)'::GEOMETRY", 'POINT (1 2)', undefined],
  ["{x: [12345678901234567890.12], y: 'a'}", '{"x":[12345678901234567890.12],"y":"a"}', undefined],
  ["MAP {'k': 1}", '{"k":1}', undefined],
])('%s is %j', async (value, cell, type) => {
  const { lines, columns } = await read(await parquetOf(`SELECT ${value} AS a, 'z' AS b`), ['a', 'b']);
  expect([lines, columns[0].type, columns[1].header]).toEqual([[[1, cell, 'z']], type, 'b']);
});

test("the file's own _line is just another column", async () => {
  const file = await parquetOf("FROM (VALUES ('x', 9), ('', NULL), ('y', 9)) AS t(a, _line)");
  const { names, lines } = await read(file, ['a']);
  expect(names).toEqual(['a', 'line']);
  expect(lines).toEqual([
    [1, 'x', '9'],
    [2, null, null],
    [3, 'y', '9'],
  ]);
});

test('a damaged file is refused, wherever the damage is', async () => {
  const file = await parquetOf('SELECT md5(range::VARCHAR) AS a FROM range(2000)');
  expect(await refusal(file.subarray(0, -20))).toMatch(/cut short or damaged/);
  expect(await refusal(Buffer.from(file).fill(255, file.length - 200, file.length - 8))).toMatch(/damaged/);
  expect(await refusal(Buffer.from(file).fill(255, 4, 60))).toMatch(/damaged/);
  expect(await refusal(Buffer.from(file).fill(255, 30, 2000))).toMatch(/damaged/);
});

test('rows keep their numbers across row groups', async () => {
  const path = duckdb.scratchPath();
  await duckdb.run(
    `COPY (SELECT range + 1 AS n FROM range(9000)) TO ${text(path)} (FORMAT parquet, ROW_GROUP_SIZE 2048)`,
  );
  const { lines } = await read(await readFile(path), ['n']);
  expect(lines.filter(([line, n]) => line === Number(n))).toHaveLength(9000);
});

test('binary is refused for a number, and warned of where it looks like text', async () => {
  const file = await parquetOf("SELECT encode('12') AS a");
  expect(await refusal(file, [{ name: 'a', type: 'long' }])).toContain('"a" is binary');
  expect((await read(file, ['a'])).warnings.join()).toContain('looks like text');
  expect((await read(await parquetOf("SELECT '\\x00\\x01'::BLOB AS a"), ['a'])).warnings).toEqual([]);
});

test("Spark's footer says what an integer or bare bytes mean, and which calendar dates are in", async () => {
  const types = { a: 'interval day to second', b: 'interval year to month', c: 'string', d: 'date' };
  const schema = JSON.stringify({ fields: Object.entries(types).map(([name, type]) => ({ name, type })) });
  const file = await parquetOf(
    `FROM (VALUES (-100500000::BIGINT, 14, encode('é'), DATE '1582-10-15'), (10000000, -1, NULL, DATE '1000-01-06')) AS t(a, b, c, d)`,
    `, KV_METADATA {'org.apache.spark.sql.parquet.row.metadata': ${text(schema)}, 'org.apache.spark.version': '2.4.8'}`,
  );
  expect((await read(file)).lines).toEqual([
    [1, '-PT100.5S', 'P14M', 'é', '1582-10-15'],
    [2, 'PT10S', '-P1M', null, '1000-01-06', expect.stringContaining('legacy calendar'), null],
  ]);
});

test('the limits hold for what a dictionary unfolds to', async () => {
  const file = await parquetOf("SELECT [repeat('x', 3000)] AS a, repeat('y', 3000) AS b FROM range(1000)");
  expect(await refusal(file, [], { limits: { rowBytes: 5999 } })).toContain('row length limit');
  expect(await refusal(file, [], { limits: { freeExpansionBytes: 2 ** 20, expansion: 100 } })).toContain(
    'expansion limit',
  );
  expect((await read(file, [], { limits: { rowBytes: 6000 } })).rows).toBe(1000);
});

test.each([
  ['numbers', 'n', 10 * 2 + 90 * 3 + 900 * 4 + 2000 * 5],
  ['booleans', 'n > 1', 3000 * 2],
])('each item of a list of %s counts towards the row length', async (_, item, bytes) => {
  const file = await parquetOf(
    `SELECT list_transform(range(CASE WHEN i = 5 THEN 3000 ELSE 1 END), lambda n: ${item}) AS a FROM range(100) t(i)`,
  );
  expect(await refusal(file, [], { limits: { rowBytes: bytes - 1 } })).toContain('row length limit');
  expect((await read(file, [], { limits: { rowBytes: bytes } })).rows).toBe(100);
});

test('a variant counts towards the row length', async () => {
  const file = await parquetOf("SELECT {a: repeat('x', 3000)}::VARIANT AS a FROM range(100)");
  expect(await refusal(file, [], { limits: { rowBytes: 3000 } })).toContain('row length limit');
});
