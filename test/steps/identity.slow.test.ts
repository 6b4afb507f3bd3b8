import { cpSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DAY_MS } from '../../shared/base/clock.ts';
import { maintain } from '../../shared/maintenance/maintain.ts';
import { onTimer } from '../../shared/orchestration/timer.ts';
import { source, TestProject } from '../support/project.ts';
import { rowsAt } from '../support/rows-at.ts';
import { signals } from '../support/signals.ts';
import { failingAt } from '../support/stores.ts';
import { commitAsAnotherWriter, plantRows } from '../support/tampering.ts';

const appending = (sql: string) => ({ sql, output_sink: { config: { mode: 'append' } } });
const merging = (sql: string, key = 'id') => ({ sql, output_sink: { config: { mode: 'merge', key } } });
const orders = (more = {}) => ({ 'sources/t.yaml': source('t', 'id:string qty:integer', more) });
const total = { 'views/total.sql': 'SELECT sum(qty) AS qty FROM silver.t' };
const log = { 'gold/log.yaml': appending('SELECT id FROM silver.t') };

/** A project that has released A=1 and B=2, with a clock that the test moves. */
async function released(files = {}) {
  const time = { now: Date.parse('2025-06-16T08:00:00Z') };
  const project = new TestProject({ ...orders(), ...files }, { clock: () => new Date(++time.now) });
  const add = async (id: string, qty: number | string) => {
    await project.drop('t', `${id}.csv`, `id,qty\n${id},${qty}\n`);
    return project.run();
  };
  await project.drop('t', 'first.csv', 'id,qty\nA,1\nB,2\n');
  await project.mustRun();
  const folder = (path: string) => join(project.lakeDir, path);
  const remove = (path: string) => rmSync(folder(path), { recursive: true });
  const count = async (table: string) => Number(await project.lines(`SELECT count(*) FROM ${table}`));
  return { project, time, add, folder, remove, count };
}

describe('rows', () => {
  test('a rebuild to the same rows wakes nobody', async () => {
    const { project, add, count, remove } = await released({
      'gold/small.sql': 'SELECT id FROM silver.t WHERE qty < 10',
      'gold/log.yaml': appending('FROM gold.small'),
    });
    expect((await add('C', 50)).written).not.toContain('gold.log');
    project.write(orders({ quality_checks: [{ type: 'range', field: 'qty', min: 0 }] }));
    expect((await project.mustRun({ full: true })).written).not.toContain('gold.log');
    remove('tables/gold/small');
    expect((await project.mustRun()).written).toEqual(['gold.small', 'release']);
    expect(await count('gold.log')).toBe(2);
  });

  test('a full rebuild that repairs a table wakes every reader, also if it was cut short', async () => {
    const { project } = await released({
      'gold/sums.sql': 'SELECT id, qty FROM silver.t',
      'gold/merged.yaml': merging('FROM gold.sums'),
      '/pipelines/after/views/all_qty.sql': 'SELECT sum(qty) AS qty FROM gold.sums',
    });
    const seen = () => project.lines('SELECT sum(qty), (FROM views.all_qty) FROM gold.merged');
    await plantRows(project, 'gold.sums', 'SELECT id, qty * 10 AS qty FROM t');
    await project.mustRun();
    expect(await seen()).toEqual(['30|30']);
    await expect(
      project.run({ full: true }, failingAt(project.store, 'tables/gold/merged/_delta_log')),
    ).rejects.toThrow();
    await project.mustRun();
    expect(await seen()).toEqual(['3|3']);
  });

  test('a full rebuild replaces a lost file, and doubles nothing', async () => {
    const { project, count, remove } = await released(log);
    remove(`tables/silver/t/${(await project.snapshot('silver.t')).files[0].path}`);
    expect((await project.mustRun({ full: true })).written).toContain('release');
    expect([await count('silver.t'), await count('gold.log')]).toEqual([2, 2]);
  });

  test('an input that returns to earlier rows is appended again', async () => {
    const { project, add } = await released({
      'gold/stock.sql': 'SELECT sum(qty) AS qty FROM silver.t',
      'gold/log.yaml': appending('FROM gold.stock'),
    });
    await add('C', 5);
    await add('D', -5);
    expect(await project.lines('FROM gold.log ORDER BY qty')).toEqual(['3', '3', '8']);
  });

  test('a change of mode doubles no row, and a merge stops at repeated keys until a reset', async () => {
    const { project, add, count } = await released({ 'gold/log.yaml': { sql: 'SELECT id FROM silver.t' } });
    project.write(log);
    await project.mustRun();
    expect(await count('gold.log')).toBe(2);
    await add('C', 3);
    expect(await count('gold.log')).toBe(5);
    project.write({ 'gold/log.yaml': merging('SELECT id FROM silver.t') });
    expect((await project.run()).problems).toEqual([
      expect.stringMatching(/more than once among the stored.*--reset/),
    ]);
    await project.mustRun({ reset: 'gold.log' });
    expect(await count('gold.log')).toBe(3);
  });
});

describe('tables', () => {
  test('silver follows a bronze table that was deleted and loaded again', async () => {
    const { project, add, remove } = await released(total);
    await add('C', 10);
    remove('tables/bronze/t');
    remove('landing/t/first.csv');
    await project.mustRun();
    await add('D', 100);
    expect(await project.lines('FROM views.total')).toEqual(['110']);
    remove('tables/bronze/t');
    remove('landing/t');
    expect((await project.run()).problems).toEqual([expect.stringContaining('bronze.t, which is gone')]);
  });

  test.each([1, 2, 3])(
    'silver follows a bronze table that was restored, and has %i other versions',
    async (more) => {
      const { project, add, folder, remove } = await released(total);
      cpSync(folder('tables/bronze/t'), folder('backup'), { recursive: true });
      await add('C', 10);
      await add('D', 20);
      for (const path of ['tables/bronze/t', 'landing/t/C.csv', 'landing/t/D.csv']) remove(path);
      renameSync(folder('backup'), folder('tables/bronze/t'));
      for (let file = 0; file < more; file++) {
        await project.drop('t', `new${file}.csv`, `id,qty\nN${file},100\n`);
        await project.run({ step: 'ingest' });
      }
      await project.mustRun();
      expect(await project.lines('FROM views.total')).toEqual([String(3 + 100 * more)]);
    },
  );

  test("another writer's commit is undone where the table can be computed again", async () => {
    const { project, add, count } = await released({ ...total, ...log });
    await add('C', 'bad');
    for (const table of ['silver.t', 'quarantine.t', 'views.total'])
      await commitAsAnotherWriter(project, table, 'FROM t WHERE FALSE');
    expect((await project.mustRun()).of('silver.t').message).toContain(
      'another writer changed silver.t in version 2 (DELETE)',
    );
    expect([await count('silver.t'), await count('quarantine.t'), await count('gold.log')]).toEqual([
      2, 1, 2,
    ]);
    expect(String(await project.use((opened) => rowsAt(opened, 'views.total')))).toBe('3');
  });

  test("another writer's commit stops bronze and a table that accumulates; its compaction does not", async () => {
    const { project, add, count } = await released(log);
    for (const table of ['bronze.t', 'gold.log'])
      await commitAsAnotherWriter(project, table, 'FROM t', false);
    expect((await project.mustRun()).written).toEqual([]);
    await commitAsAnotherWriter(project, 'gold.log', "SELECT 'X' AS id FROM t");
    expect((await project.run()).problems).toEqual([
      expect.stringMatching(/changed gold\.log.*--reset gold\.log/),
    ]);
    await project.mustRun({ reset: 'gold.log' });
    expect(await project.lines('FROM gold.log ORDER BY id')).toEqual(['A', 'B']);

    await commitAsAnotherWriter(project, 'bronze.t', "FROM t WHERE id = 'A'");
    expect((await project.run()).problems).toEqual([
      expect.stringContaining('another writer changed bronze.t'),
    ]);
    expect((await add('C', 3)).problems).toEqual([expect.stringMatching(/^bronze\.t: .*another writer/)]);
    expect(await count('silver.t')).toBe(2);
  });

  test('a silver table that takes back its name commits no file that maintenance has deleted', async () => {
    const named = (table: string) => orders({ silver: { table } });
    const { project, add, time } = await released({
      ...named('one'),
      'pipeline.yaml': { retention: { releases: 1, release_days: 1 } },
    });
    await add('C', 'bad');
    project.write(named('two'));
    await project.mustRun();
    for (const days of [10, 10]) {
      time.now += days * DAY_MS;
      await project.use(maintain);
    }
    project.write(named('one'));
    await add('D', 'worse');
    expect(await project.lines('SELECT qty FROM quarantine.t ORDER BY 1')).toEqual(['bad', 'worse']);
  });

  test('a reader follows a pipeline that is renamed, and renamed back', async () => {
    const { project, add } = await released({
      ...total,
      '/pipelines/after/views/copy.sql': 'FROM views.total',
    });
    const rename = (from: string, to: string) =>
      renameSync(join(project.dir, 'pipelines', from), join(project.dir, 'pipelines', to));
    await add('C', 10);
    rename('main', 'sales');
    await add('D', 100);
    expect(await project.lines('FROM views.copy')).toEqual(['113']);
    rename('sales', 'main');
    expect((await project.cli('run', 'after')).stdout).toContain('waiting for main to release views.total');
    expect(await project.lines('FROM views.copy')).toEqual(['113']);
    await add('E', 1000);
    expect(await project.lines('FROM views.copy')).toEqual(['1113']);
  });

  test('a table that its pipeline has not released yet is awaited, not read as empty', async () => {
    const { project } = await released();
    project.write({ ...total, '/pipelines/after/views/copy.sql': 'FROM views.total' });
    expect((await project.cli('run', 'after')).stdout).toContain(
      'views.total is not up to date or not released yet',
    );
  });

  test('a reader follows the fields of an optional source that has had no data', async () => {
    const optional = (fields: string) => ({
      'sources/extra.yaml': source('extra', fields, { optional: true }),
    });
    const { project } = await released({ ...optional('a:string'), 'views/extra.sql': 'FROM silver.extra' });
    project.write(optional('a:string b:integer'));
    await project.mustRun();
    expect(await project.lines('SELECT count(b) FROM views.extra')).toEqual(['0']);
  });

  test('a rollback holds although the last edit changed no row', async () => {
    const { project, add } = await released({ ...total, 'gold/ids.sql': 'SELECT id FROM silver.t' });
    await add('C', 9999);
    project.write({ 'gold/ids.sql': 'SELECT id FROM silver.t WHERE qty > 0' });
    await project.mustRun();
    await project.cli('rollback', 'main');
    await project.mustRun();
    expect(await project.lines('FROM views.total')).toEqual(['3']);
  });

  test('a rollback holds whether its pipeline is run alone or with those that read it', async () => {
    const { project, add } = await released({
      ...total,
      'gold/ids.sql': 'SELECT id FROM silver.t',
      '/pipelines/after/views/copy.sql': 'FROM views.total',
    });
    await add('C', 9999);
    expect((await project.cli('run', 'main')).stdout).toContain('up to date');
    await project.cli('rollback', 'main');
    await project.cli('run', 'main');
    await project.mustRun();
    expect(await project.lines('FROM views.total')).toEqual(['3']);
  });

  test('views that a crash left apart come together in a run that fails', async () => {
    const { project, add } = await released({
      ...total,
      'views/z.sql': 'FROM views.total',
      'checks/small.sql': 'FROM views.total WHERE qty > 100',
    });
    const outside = () =>
      project.use(
        async (opened) => `${await rowsAt(opened, 'views.total')}|${await rowsAt(opened, 'views.z')}`,
      );
    await project.drop('t', 'C.csv', 'id,qty\nC,10\n');
    await expect(project.run({}, failingAt(project.store, 'tables/views/z/_delta_log'))).rejects.toThrow();
    expect(await outside()).toBe('13|3');
    expect([(await add('D', 500)).status, await outside()]).toEqual(['failed', '3|3']);
    expect([(await add('E', -490)).status, await outside()]).toEqual(['succeeded', '23|23']);
  });
});

describe('the as-of date', () => {
  const today = { 'gold/today.sql': 'SELECT as_of_date() AS day' };

  test("a backfill says that it is live, and doubles neither today's rows nor its own", async () => {
    const { project } = await released({
      ...today,
      'gold/direct.yaml': appending('SELECT as_of_date() AS day'),
      'gold/indirect.yaml': appending('FROM gold.today'),
    });
    for (const _ of [1, 2]) {
      const { warnings } = await project.mustRun({ asOf: '2025-01-01' });
      expect(warnings).toEqual([
        expect.stringMatching(/now live, with figures as of 2025-01-01, an earlier date/),
      ]);
      expect((await project.mustRun()).warnings).toEqual([]);
    }
    for (const table of ['gold.direct', 'gold.indirect'])
      expect(await project.lines(`FROM ${table} ORDER BY day`)).toEqual(['2025-01-01', '2025-06-16']);
  });

  test('a date in the future is questioned, and blocks neither the next run nor the timer', async () => {
    const { project } = await released({
      'features/f.yaml': merging('SELECT id, year(as_of_date()) AS y FROM silver.t'),
    });
    expect((await project.mustRun({ asOf: '2062-01-01' })).warnings).toEqual([
      expect.stringContaining('in the future'),
    ]);
    await project.use(onTimer);
    expect(await signals(project)).toHaveLength(1);
    await project.mustRun();
    expect(await project.lines('SELECT DISTINCT y FROM features.f')).toEqual(['2025']);
  });

  test('a run under a clock that was ahead holds up no later one', async () => {
    const { project, time } = await released(today);
    time.now += 400 * DAY_MS;
    await project.mustRun();
    time.now -= 399 * DAY_MS;
    await project.mustRun();
    expect(await project.lines('FROM gold.today')).toEqual(['2025-06-17']);
  });

  test("a rollback outlasts midnight in the pipeline that it reads, and ends with that one's new data", async () => {
    const { project, add, time } = await released({
      'views/dated.sql': 'SELECT sum(qty) AS qty, as_of_date() AS day FROM silver.t',
      'sources/unrelated.yaml': source('unrelated', 'n:integer', { optional: true }),
      '/pipelines/after/views/copy.sql': 'SELECT qty FROM views.dated',
    });
    await add('C', 9999);
    await project.cli('rollback', 'after');
    await project.drop('unrelated', 'a.csv', 'n\n1\n');
    time.now += DAY_MS;
    await project.mustRun();
    expect(await project.lines('FROM views.copy')).toEqual(['3']);
    await add('D', -9990);
    expect(await project.lines('FROM views.copy')).toEqual(['12']);
  });
});

describe('run --reset', () => {
  test('empties a feature table with its history, in one commit, and only when asked rightly', async () => {
    const { project, add, count } = await released({
      'features/f.yaml': merging("SELECT 'all' AS id, sum(qty) AS qty FROM silver.t"),
    });
    await add('C', 10);
    expect(await count('features.f_history')).toBe(1);
    for (const [args, cause] of [
      [['silver.t'], 'appends or merges'],
      [['features.g'], '"features.f"'],
      [['features.f_history'], 'use --reset features.f'],
      [['features.f', '--step', 'clean'], 'the features step'],
    ] as const)
      expect(await project.cli('run', '--reset', ...args)).toMatchObject({
        code: 2,
        stderr: expect.stringContaining(cause),
      });
    expect((await project.cli('run', '--reset', 'features.f', '--dry-run')).stdout).toContain('empty it');
    expect(await count('features.f_history')).toBe(1);
    expect((await project.cli('run', '--reset', 'Features.F')).code).toBe(0);
    expect([await project.lines('SELECT qty FROM features.f'), await count('features.f_history')]).toEqual([
      ['13'],
      0,
    ]);
    expect((await project.mustRun()).written).toEqual([]);
  });
});
