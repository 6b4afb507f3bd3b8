import { readFile } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { text } from '../../../shared/base/quote.ts';
import { duckdb } from '../../support/duckdb.ts';
import { read, refusal } from './reader.ts';

async function parquetOf(query: string): Promise<Buffer> {
  const path = duckdb.scratchPath();
  await duckdb.run(`COPY (${query}) TO ${text(path)} (FORMAT parquet)`);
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
  ["encode('é')", 'é', undefined],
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
