import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { millrace } from '../support/cli.ts';
import { source, TestProject } from '../support/project.ts';
import { tempFolder } from '../support/stores.ts';

const files = {
  'sources/t.yaml': source('t', 'id:string! qty:integer'),
  'views/all_t.sql': 'SELECT id, qty FROM silver.t',
};

test('init makes a project whose printed commands publish a release, and lands no data itself', async () => {
  const dir = join(tempFolder(), 'new');
  const { stdout } = await millrace('init', dir);
  expect((await millrace('run', '--project', dir)).stdout).toContain('waiting for the first delivery');
  for (const [, name, file] of stdout.matchAll(/millrace drop (\S+) (\S+)/g))
    await millrace('drop', name, join(dir, file), '--project', dir);
  expect(await millrace('run', '--project', dir)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('release 1 is published'),
  });
  expect(JSON.parse(readFileSync(join(dir, 'host.json'), 'utf8')).version).toBe('2.0');
  expect((await millrace('init', dir)).code).toBe(2);
});

test('a run ends with each table, its rows in and out, and the quarantined ones', async () => {
  const project = new TestProject(files);
  writeFileSync(join(project.dir, 'a.csv'), 'id,qty\nA,1\nB,many\n');
  expect(await project.cli('drop', 't', join(project.dir, 'a.csv'))).toEqual({
    code: 0,
    stdout: 'landing/t/a.csv\n',
    stderr: '',
  });
  const { code, stdout } = await project.cli('run');
  expect(code).toBe(0);
  expect(stdout).toMatch(/^silver\.t +written +2 +1 +1 +\d+\.\d\d s$/m);
  expect((await project.cli('run', 'main')).stdout).toBe('main: up to date, at release 1.\n');
  expect(JSON.parse((await project.cli('run', '--json')).stdout)).toMatchObject([
    { pipeline: 'main', status: 'succeeded' },
  ]);
});

test('a refused file exits 1, with the cause on standard error', async () => {
  const project = new TestProject(files);
  await project.drop('t', 'a.csv', 'qty\n1\n');
  expect(await project.cli('run')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: bronze\.t: a\.csv was refused/m),
  });
});

test.each([
  [['run', 'mian'], 'Did you mean "main"?'],
  [['run', '--as-of', '2025-02-30'], 'YYYY-MM-DD'],
  [['run', '--step', 'gold'], 'aggregate'],
  [['drop', 'tt', 'a.csv'], 'Did you mean "t"?'],
  [['drop', 't', 'nowhere.csv'], 'There is no file nowhere.csv'],
  [['query', 'SELECT * FROM silver.tt'], 'Did you mean "silver.t"?'],
  [['query', 'SELECT qtty FROM silver.t'], 'qty'],
  [['query', 'DROP TABLE silver.t'], 'one SELECT'],
  [['query', "SELECT * FROM read_text('host.json')"], "only the project's tables"],
  [['init', 'x', '--template', 'shipment'], 'Did you mean "shipments"?'],
  [['rnu'], 'run'],
])('%j exits 2 and says why', async (args, hint) => {
  const { code, stdout, stderr } = await new TestProject(files).cli(...args);
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toContain(hint);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('JSON keeps exact digits, and CSV keeps a formula as text', async () => {
  const project = new TestProject(files);
  const values = `9007199254740993 AS l, 12.50 AS d, DATE '2025-01-31' AS "day", TIMESTAMPTZ '2025-01-01 23:00:00-05' AS "at", NULL AS n, true AS b, '=1+"2"' AS s`;
  expect((await project.cli('query', `SELECT ${values}`, '--format', 'json')).stdout).toBe(
    '[\n{"l":9007199254740993,"d":12.50,"day":"2025-01-31","at":"2025-01-02T04:00:00Z","n":null,"b":true,"s":"=1+\\"2\\""}\n]\n',
  );
  expect((await project.cli('query', `SELECT ${values}`, '--format', 'csv')).stdout).toBe(
    `l,d,day,at,n,b,s\n9007199254740993,12.50,2025-01-31,2025-01-02T04:00:00Z,,true,"'=1+""2"""\n`,
  );
  expect((await project.cli('query', 'FROM views.all_t', '--format', 'json')).stdout).toBe('[]\n');
  expect(
    JSON.parse((await project.cli('query', 'FROM range(5000)', '--format', 'json')).stdout),
  ).toHaveLength(5000);
  expect((await project.cli('query', 'SELECT chr(27) AS c')).stdout).toContain('\\x1b');
});

test('an infinite date or timestamp is printed as such', async () => {
  const sql = "SELECT DATE 'infinity', DATE '-infinity', TIMESTAMPTZ 'infinity'";
  expect(await new TestProject(files).lines(sql)).toEqual(['infinity|-infinity|infinity']);
});

test('drop warns when it queues behind a file that no run has taken in', async () => {
  const project = new TestProject({ 'sources/t.yaml': source('t', 'v:integer'), '/a.csv': 'v\n1\n' });
  const dropped = async () => (await project.cli('drop', 't', `${project.dir}/a.csv`)).stderr;
  expect(await dropped()).not.toContain('warning');
  expect(await dropped()).toContain('no run has taken in');
  await project.mustRun();
  expect(await dropped()).not.toContain('warning');
});
