import { mkdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { workbook, zip } from '../intake/files/workbook.ts';
import { duckdb } from '../support/duckdb.ts';
import { source, TestProject } from '../support/project.ts';
import { expectRefusal, MOST_MB, runAsFunction } from './function-process.ts';

const MiB = 2 ** 20;
const over = (limit: number, unit = 'x') => unit.repeat(Math.floor(limit / unit.length) + 1);
const names = Array.from({ length: 2001 }, (_, at) => `c${at}`);

/** `rows` is SQL. A text of any length goes into the dictionary. */
async function parquet(rows: string) {
  const path = duckdb.scratchPath();
  await duckdb.run(
    `COPY (${rows}) TO '${path}' (FORMAT parquet, STRING_DICTIONARY_PAGE_SIZE_LIMIT ${32 * MiB})`,
  );
  return readFileSync(path);
}
const repeated = (value: string, rows: number) => parquet(`SELECT ${value} AS a FROM range(${rows})`);
/** Pages that unpack to 400 MB, in a file that is large enough for that. Only its last row is too long. */
const longTexts = () =>
  parquet(
    `SELECT repeat(md5(i::TEXT), CASE WHEN i = 399 THEN ${MiB / 4 + 1} ELSE ${MiB / 32} END) AS a FROM range(400) t(i)`,
  );
/** Two megabytes that do not compress, so that the file's allowance is 400 MB. */
const ballast = `CASE WHEN i = 0 THEN (SELECT string_agg(md5(j::TEXT), '') FROM range(${MiB / 16}) t(j)) END`;
const withBallast = (value: string) => parquet(`SELECT ${value} AS a, ${ballast} AS b FROM range(2000) t(i)`);

function sharedPrefixes() {
  const text = Buffer.alloc(8 * MiB + 1, 'x');
  const data = Array.from({ length: 40 }, (_, at) => (at < 39 ? text.subarray(1) : text));
  const columnData = [{ name: 'a', data, type: 'BYTE_ARRAY', encoding: 'DELTA_BYTE_ARRAY' }];
  return Buffer.from(parquetWriteBuffer({ columnData, pageSize: 2 ** 31, statistics: false }));
}
const megabyte = `repeat('x', ${MiB})`;

/** Each gives a file just past the documented limit: its content, or the size of a file of zeros. */
const cases: [string, string, () => string | Buffer | number | Promise<Buffer>][] = [
  ['file size', 'a file', () => 4096 * MiB + 1],
  ['row length', 'a CSV row', () => `a,b\n${'1,2\n'.repeat(200)}3,${over(8 * MiB)}\n`],
  ['row length', 'a CSV header', () => `a,b,${over(8 * MiB)}\n1,2,3\n`],
  ['row length', 'a CSV row of delimiters', () => `a,b\n1,2\n${over(8 * MiB, ',;|\t')}\n`],
  ['row length', 'a UTF-16 row', () => Buffer.from(`\ufeffa,b\n1,${over(8 * MiB)}\n`, 'utf16le')],
  ['row length', 'a JSON record', () => `{"a":"${over(8 * MiB)}"}\n`],
  [
    'row length',
    'a sheet row of one shared text',
    () => workbook({ S: [['a'], Array(9).fill('é'.repeat(MiB / 2))] }),
  ],
  ['row length', 'a Parquet row', () => repeated(`repeat('x', ${8 * MiB + 1})`, 300)],
  ['row length', 'a Parquet list', () => repeated(`[${Array(8).fill(megabyte)}, 'x']`, 3)],
  [
    'column',
    'a Parquet file',
    () => parquet(`SELECT 1 AS a, ${names.slice(1).map((name) => `1 AS ${name}`)}`),
  ],
  ['row length', 'the last of many long Parquet texts', longTexts],
  ['row length', 'Parquet texts with shared prefixes', sharedPrefixes],
  [
    'row length',
    'a Parquet list of numbers',
    () => parquet(`SELECT range(if(i = 9, ${4 * MiB + 1}, 0)) AS a FROM range(10) t(i)`),
  ],
  [
    'row length',
    'a Parquet list of long numbers',
    () => repeated(`list_transform(range(${MiB / 2}), lambda n: ${10n ** 15n})`, 1),
  ],
  [
    'expansion',
    'long numbers in Parquet lists',
    () => repeated('list_transform(range(15000), lambda n: -1.2345678901234567e-100)', 300),
  ],
  ['expansion', 'lists in a Parquet file of megabytes', () => withBallast(`[repeat('x', ${MiB / 2})]`)],
  ['expansion', 'a Parquet dictionary', () => repeated(megabyte, 65)],
  ['expansion', 'a Parquet dictionary of gigabytes', () => repeated(megabyte, 2100)],
  ['expansion', 'a Parquet dictionary in lists', () => repeated(`[${megabyte}]`, 1100)],
  ['expansion', 'a Parquet dictionary in maps', () => repeated(`MAP {1: ${megabyte}}`, 1100)],
  ['column', 'a CSV file', () => `a,${names.slice(1)}\n`],
  ['column', 'a JSON record', () => JSON.stringify(Object.fromEntries(names.map((name) => [name, 1])))],
  ['column', 'a sheet', () => workbook({ S: [['a'], [{ xml: '/><c r="BXY2"><v>1</v>' }]] })],
  ['row length', 'a record in an envelope', () => `{"items":[{"a":"1"},{"a":"${over(8 * MiB)}"}]}`],
  ['JSON nesting', 'a record', () => `{"a":${'['.repeat(100)}${']'.repeat(100)}}\n`],
  [
    'archive',
    'a zip of small files',
    () => zip(Object.fromEntries(Array.from({ length: 10_001 }, (_, at) => [`${at}.csv`, 'a\n1\n']))),
  ],
  ['expansion', 'a gzip file', () => gzipSync(`a,b\n${over(64 * MiB, '1,2\n')}`)],
  ['expansion', 'a zip archive', () => zip({ 'a.csv': `a,b\n${over(64 * MiB, '1,2\n')}` })],
  [
    'expansion',
    'the workbooks in a zip archive',
    () => {
      const book = workbook({ S: [['a'], ...Array(1050).fill(['x'.repeat(32_000)])] });
      return zip({ '1.xlsx': book, '2.xlsx': book });
    },
  ],
  ['expansion', 'a shared text', () => workbook({ S: [['a'], ...Array(2100).fill(['x'.repeat(32_000)])] })],
  [
    'workbook text',
    'a workbook',
    () => workbook({ S: [['a']] }, { parts: { 'xl/texts.xml': Buffer.alloc(512 * MiB + 1, 32) } }),
  ],
  [
    'merge',
    'a sheet',
    () =>
      workbook(
        { S: [['a']] },
        { merges: Array.from({ length: 1_000_001 }, (_, at) => `B${at + 1}:C${at + 1}`) },
      ),
  ],
];

test.each(cases)("the %s limit refuses %s, in a function's memory", async (limit, _, make) => {
  const project = new TestProject({ 'sources/t.yaml': source('t', 'a:string') });
  const path = join(project.lakeDir, 'landing/t/file');
  mkdirSync(join(path, '..'), { recursive: true });
  const content = await make();
  writeFileSync(path, typeof content === 'number' ? '' : content);
  if (typeof content === 'number') truncateSync(path, content);

  await expectRefusal(project, new RegExp(`was refused.*${limit} limit of`), `${limit}, ${_}`);
});

test("a file with as many columns as are allowed loads in a function's memory", async () => {
  const columns = names.slice(1);
  const fields = columns.slice(-1000).map((name) => `${name}:string`);
  const project = new TestProject({ 'sources/t.yaml': source('t', fields.join(' ')) });
  const csv = `${columns}\n${columns.map((_, at) => at + 1)}\n`;
  await project.drop('t', 'wide.zip', zip({ '1.csv': csv, '2.csv': csv }));

  const { status, stderr, peakMb } = await runAsFunction(project);
  expect(status, stderr).toBe(0);
  expect(peakMb).toBeLessThan(MOST_MB);
  expect(await project.lines('SELECT c2000 FROM silver.t')).toEqual(['2000', '2000']);
});
