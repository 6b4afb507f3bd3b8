import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished } from 'vitest';

/** A terminal of someone who has no checkout: nothing that `npm run` set is left. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|MILLRACE_|NODE_ENV$|NODE_PATH$)/.test(name),
    ),
  ),
  PATH: process.env.PATH?.replace(/[^:]*node_modules\/\.bin:/g, ''),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
};

export async function run(cwd: string, program: string, ...args: string[]) {
  return (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 26 })).stdout;
}

export const outsideFolder = () => realpathSync(mkdtempSync(join(tmpdir(), 'millrace-user-')));
export const binIn = (dir: string) => join(dir, 'node_modules/.bin/millrace');
export const manifestIn = (dir: string) => JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8'));

/** A git repository whose one commit is the working tree, so that uncommitted work is tested too. */
export async function commitWorkingTree(repository: string) {
  mkdirSync(repository);
  const files = await run('.', 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of files.split('\0').filter(existsSync)) cpSync(file, join(repository, file));
  await run(repository, 'git', 'init', '-q');
  await run(repository, 'git', 'add', '.');
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  await run(repository, 'git', ...author, 'commit', '-qm', 'All');
}

/** The arguments of each `drop` that `init` printed. */
export function printedDrops(printed: string) {
  return [...printed.matchAll(/millrace drop (.+)/g)].map(([, args]) => args.split(' '));
}

const csvRows = (file: string) => readFileSync(file, 'utf8').trim().split('\n').slice(1);
const orderIds = (project: string) =>
  new Set(csvRows(join(project, 'samples/orders.csv')).map((row) => row.split(',')[0]));

/** Drops the shipments samples, runs, and reads a view. */
export async function expectFirstRelease(bin: string, project: string, printed: string) {
  for (const drop of printedDrops(printed)) await run(project, bin, 'drop', ...drop);
  expect(await run(project, bin, 'run')).toContain('release 1 is published');
  const sql = 'SELECT order_id FROM views.vw_shipments_summary';
  const rows = JSON.parse(await run(project, bin, 'query', sql, '--format', 'json'));
  const dropped = orderIds(project);
  expect(rows.length).toBeGreaterThan(0.9 * dropped.size);
  expect(rows.filter(({ order_id }) => !dropped.has(order_id))).toEqual([]);
}

/** Starts a server that lasts as long as the test, and gives its address and what it printed first. */
export async function serve(cwd: string, program: string, ...args: string[]) {
  const child = spawn(program, args, { cwd, env });
  const exited = once(child, 'exit');
  onTestFinished(async () => {
    child.kill();
    await exited;
  });
  let printed = '';
  return new Promise<{ url: string; printed: string }>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        printed += chunk;
        const url = /Listening on (\S+)\n/.exec(printed)?.[1];
        if (url) resolve({ url, printed });
      });
    }
    exited.then(() => reject(new Error(`It did not start:\n${printed}`)));
  });
}

/** Lands one more order, and waits for the functions to bring it to a view. */
export async function expectNewOrderServed(url: string, id: string, land: (csv: string) => unknown) {
  await land(
    `order_id,customer_id,region,order_date,promised_ship_date\n${id},C1,West,2025-03-01,2025-03-05\n`,
  );
  const served = async () =>
    (await fetch(`${url}/api/views/vw_shipments_summary?where.order_id=${id}`)).json();
  await expect
    .poll(served, { timeout: 150_000, interval: 500 })
    .toMatchObject([{ order_id: id, customer_id: 'C1', region: 'West' }]);
}

/** The console's page is built, so a package could lack it. */
export async function expectConsole(url: string) {
  const reply = await fetch(`${url}/api/console`);
  expect(reply.status).toBe(200);
  expect(await reply.text()).toContain('<script');
}
