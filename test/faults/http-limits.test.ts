import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { FUNCTION_SETTINGS } from '../../bench/project.ts';
import { nextOf } from '../serve/fixtures.ts';
import { source, TestProject } from '../support/project.ts';
import { MOST_MB, peakMbIn } from './function-process.ts';

/** The built host in a process of its own, whose peak memory Linux reports. */
async function serve(files) {
  const project = new TestProject({ 'sources/s.yaml': source('s', 'n:long'), ...files });
  await project.drop('s', '1.csv', 'n\n1\n');
  await project.mustRun();
  const args = [
    resolve('dist/cli/main.js'),
    'dev',
    '--port',
    '0',
    '--project',
    project.dir,
    '--lake',
    project.lakeDir,
  ];
  const child = spawn(process.execPath, args, { env: { ...process.env, ...FUNCTION_SETTINGS } });
  const ended = once(child, 'close');
  onTestFinished(async () => void (child.kill('SIGKILL') && (await ended)));
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => {
      output += chunk;
    });
  await expect.poll(() => output).toContain('Watching');
  const api = `${/http:\/\/127\.0\.0\.1:\d+/.exec(output)[0]}/api`;
  const peakMb = () => peakMbIn(readFileSync(`/proc/${child.pid}/status`, 'utf8'));
  return { api, peakMb };
}

const numbers = Array.from({ length: 200 }, (_, at) => `i * ${at + 1} AS c${at}`);

test.each([
  [
    'a few long texts in many rows',
    'SELECT i AS id, repeat(md5(CAST(i % 20 AS STRING)), 256) AS s FROM range(100000) t(i)',
  ],
  [
    'a long text of its own in each row',
    'SELECT i AS id, repeat(md5(CAST(i AS STRING)), 256) AS s FROM range(40000) t(i)',
  ],
  ['many columns', `SELECT i AS id, ${numbers} FROM range(50000) t(i)`],
])("a page's memory follows the page, with %s", async (shape, sql) => {
  const { api, peakMb } = await serve({ 'views/v.sql': sql });
  const reply = await fetch(`${api}/views/v?limit=100000`);
  const rows = await reply.json();
  expect(rows.map(({ id }) => id)).toEqual([...rows.keys()]);
  expect(nextOf(reply)).toContain(`offset=${rows.length}&`);
  const late = await fetch(`${api}/views/v?where.id=3&where.id=39999`);
  expect((await late.json()).map(({ id }) => id)).toEqual([3, 39999]);
  console.log(`${shape}: ${rows.length} rows, peak ${Math.round(peakMb())} MB`);
  expect(peakMb()).toBeLessThan(MOST_MB);
});

test('each limit on a request refuses what is just above it', async () => {
  const { api, peakMb } = await serve({ 'views/v.sql': 'SELECT n FROM silver.s' });
  const post = (path, bytes) => fetch(`${api}/${path}`, { method: 'POST', body: Buffer.alloc(bytes, ' ') });
  const refusals = [
    await fetch(`${api}/views/v?limit=100001`),
    await post('pipelines/main/runs', 2 ** 20 + 1),
    await post('console/sources/s/files?name=big.csv', 100 * 2 ** 20 + 1),
    await post('console/sources/s/files?name=big.csv', 210 * 2 ** 20 + 1),
  ];
  expect(await Promise.all(refusals.map((reply) => reply.json()))).toMatchObject([
    { status: 400, detail: expect.stringContaining('the most is 100000') },
    { status: 413, detail: expect.stringContaining('1,048,576 bytes') },
    { status: 413, detail: expect.stringContaining('104,857,600 bytes') },
    { status: 413, detail: expect.stringContaining('too large') },
  ]);
  console.log(`refusals: peak ${Math.round(peakMb())} MB`);
  expect(peakMb()).toBeLessThan(MOST_MB);
});
