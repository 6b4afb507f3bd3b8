import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { workbook, zip } from '../intake/files/workbook.ts';
import { duckdb } from '../support/duckdb.ts';
import { source, TestProject } from '../support/project.ts';

const MiB = 2 ** 20;
const over = (limit: number, unit = 'x') => unit.repeat(Math.floor(limit / unit.length) + 1);
const names = Array.from({ length: 2001 }, (_, at) => `c${at}`);
// On Linux, getrusage would report the parent's peak at the time of the fork if that were higher.
const reportPeak = `data:text/javascript,import fs from 'node:fs';
  process.on('exit', () => console.log(fs.readFileSync('/proc/self/status', 'utf8')));`;

/** `rows` is SQL. A text of any length goes into the dictionary. */
async function parquet(rows: string) {
  const path = duckdb.scratchPath();
  await duckdb.run(
    `COPY (${rows}) TO '${path}' (FORMAT parquet, STRING_DICTIONARY_PAGE_SIZE_LIMIT ${32 * MiB})`,
  );
  return readFileSync(path);
}
const repeated = (value: string, rows: number) => parquet(`SELECT ${value} AS a FROM range(${rows})`);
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

  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [
      '--import',
      reportPeak,
      resolve('dist/cli/main.js'),
      'run',
      '--project',
      project.dir,
      '--lake',
      project.lakeDir,
    ],
    { encoding: 'utf8', env: { ...process.env, MILLRACE_MEMORY_MB: '896', MILLRACE_THREADS: '1' } },
  );
  const peakMb = Number(/VmHWM:\s*(\d+)/.exec(stdout)?.[1]) / 1024;
  expect([status, stderr]).toEqual([1, expect.stringMatching(new RegExp(`was refused.*${limit} limit of`))]);
  console.log(`${limit}, ${_}: peak ${Math.round(peakMb)} MB`);
  expect(peakMb).toBeLessThan(600);
});
