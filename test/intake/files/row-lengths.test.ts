import { writeFileSync } from 'node:fs';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { defaultLimits } from '../../../shared/intake/files/limits.ts';
import { rowLengths } from '../../../shared/intake/files/parquet/row-lengths.ts';
import { duckdb } from '../../support/duckdb.ts';

async function lengthsOf(path, limits = {}) {
  const found = [];
  for await (const group of rowLengths(path, { ...defaultLimits, ...limits })) found.push(...group);
  return found;
}

const ROWS = 2500;
const shapes = `SELECT i AS id,
    CASE WHEN i % 7 > 0 THEN repeat(md5(i::TEXT), CASE WHEN i = 9 THEN 100000 ELSE i % 11 END) END AS own,
    repeat('é', i % 5) AS shared,
    CASE WHEN i % 3 > 0 THEN [repeat('x', i % 4), NULL, 'abcde'] ELSE [] END AS texts,
    {nested: [range(i % 6), NULL]} AS numbers,
    MAP {'key': 'value'} AS pairs
  FROM range(${ROWS}) AS t(i)`;
const expected = Array.from(
  { length: ROWS },
  (_, i) =>
    (i % 7 > 0 ? 32 * (i === 9 ? 100_000 : i % 11) : 0) +
    2 * (i % 5) +
    (i % 3 > 0 ? Math.max(2, i % 4) + 2 + 5 : 0) +
    2 * (i % 6) +
    8,
);

test.each([
  ['uncompressed', 'V1'],
  ['snappy', 'V1'],
  ['snappy', 'V2'],
  ['gzip', 'V2'],
  ['zstd', 'V1'],
  ['brotli', 'V1'],
  ['lz4_raw', 'V1'],
])('rows are measured from pages in %s, with the encodings of %s', async (codec, version) => {
  const path = duckdb.scratchPath();
  await duckdb.run(
    `COPY (${shapes}) TO '${path}' (FORMAT parquet, COMPRESSION ${codec}, PARQUET_VERSION ${version}, ROW_GROUP_SIZE 2048)`,
  );
  expect(await lengthsOf(path, { rowBytes: expected[9] })).toEqual(expected);
  await expect(lengthsOf(path, { rowBytes: expected[9] - 1 })).rejects.toThrow('row length limit');
});

test('a shared prefix counts in each row, in many pages of version 2', async () => {
  const data = Array.from({ length: 500 }, (_, at) => (at % 9 === 0 ? null : `${'p'.repeat(300)}${at}`));
  const columnData = [{ name: 'a', data, type: 'STRING', encoding: 'DELTA_BYTE_ARRAY' }];
  const path = duckdb.scratchPath();
  writeFileSync(path, Buffer.from(parquetWriteBuffer({ columnData, pageSize: 50_000 })));
  expect(await lengthsOf(path)).toEqual(data.map((text) => text?.length ?? 0));
});

test.each([
  ['INTEGER', '-1234'],
  ['BIGINT', '123456789012345678'],
  ['FLOAT', '0.1'],
  ['DOUBLE', '-1.2345678901234567e-100'],
])('a repeated %s in a list counts as it is spelt, with its comma', async (type, spelt) => {
  const path = duckdb.scratchPath();
  const item = `CAST('${spelt}' AS ${type})`;
  await duckdb.run(
    `COPY (SELECT ${item} AS flat, [${item}, NULL, ${item}] AS items FROM range(100)) TO '${path}' (FORMAT parquet)`,
  );
  expect(await lengthsOf(path)).toEqual(Array(100).fill(2 * (spelt.length + 1) + 2));
});
