import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { onTimer } from '../../shared/orchestration/timer.ts';
import { rollBack } from '../../shared/steps/publish/rollback.ts';
import { source, TestProject } from '../support/project.ts';
import { rowsAt } from '../support/rows-at.ts';
import { signals } from '../support/signals.ts';
import { failingAt } from '../support/stores.ts';

/** A project with one release for each quantity. */
async function released(...quantities: number[]) {
  const project = new TestProject({
    'sources/t.yaml': source('t', 'qty:integer'),
    'views/a_total.sql': 'SELECT sum(qty) AS n FROM silver.t',
    'views/b_double.sql': 'SELECT 2 * n AS n FROM views.a_total',
  });
  const release = async (qty: number | string) => {
    await project.drop('t', `${qty}.csv`, `qty\n${qty}\n`);
    await project.mustRun();
  };
  for (const qty of quantities) await release(qty);
  /** Both views through the release, then both as outside readers see them. */
  const seen = async () => [
    ...(await project.lines('SELECT a.n, b.n FROM views.a_total a, views.b_double b')),
    await project.use(
      async (opened) => `${await rowsAt(opened, 'views.a_total')}|${await rowsAt(opened, 'views.b_double')}`,
    ),
  ];
  return { project, release, seen, rollback: () => project.cli('rollback', 'main') };
}

test('a rollback shows every reader the previous release, and holds until new data arrives', async () => {
  const { project, release, seen, rollback } = await released(1, 10);
  expect(await rollback()).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('to release 1, as release 3'),
  });
  expect((await project.mustRun()).of('release').status).toBe('held');
  await project.use(onTimer);
  expect([await signals(project), await seen()]).toEqual([[], ['1|2', '1|2']]);

  await release(100);
  expect(await seen()).toEqual(['111|222', '111|222']);
  await rollback();
  expect(await seen(), 'never the release that was rejected').toEqual(['1|2', '1|2']);

  const history = JSON.parse(
    (await project.cli('history', 'Views.A_Total', '--json', '--limit', '4')).stdout,
  );
  expect(
    history.map(({ version, operation, inputs, releases }) => [version, operation, inputs, releases]),
  ).toEqual([
    [4, 'RESTORE', { 'views.a_total': 0 }, []],
    [3, 'WRITE', { 'silver.t': 2 }, [4]],
    [2, 'RESTORE', { 'views.a_total': 0 }, []],
    [1, 'WRITE', { 'silver.t': 1 }, [2]],
  ]);
  expect((await project.cli('history', 'bronze.t')).stdout).toMatch(
    /\n +2 .* WRITE +3 +4 .* took in 100.csv\n/,
  );
  expect(await project.cli('history', 'views.a_totl')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('"views.a_total"'),
  });
});

test('each rollback goes further back, past releases with the same rows, until there is none', async () => {
  const { release, seen, rollback } = await released(1, 10, 100);
  await release('quarantined');
  await rollback();
  expect(await seen()).toEqual(['11|22', '11|22']);
  await rollback();
  expect(await seen()).toEqual(['1|2', '1|2']);
  expect(await rollback()).toMatchObject({ code: 1, stderr: expect.stringContaining('no earlier release') });
});

test('a rollback undoes changed columns and a new view, and a changed definition ends it', async () => {
  const { project, seen, rollback } = await released(1);
  project.write({
    'views/b_double.sql': "SELECT 'x' AS n, 1 AS m FROM views.a_total",
    'views/c_new.sql': 'SELECT qty FROM silver.t',
  });
  await project.mustRun();
  await rollback();
  expect(await seen()).toEqual(['1|2', '1|2']);
  expect((await project.snapshot('views.c_new')).files).toEqual([]);
  project.write({ 'views/b_double.sql': 'SELECT 3 * n AS n FROM views.a_total' });
  await project.mustRun();
  expect([await seen(), await project.lines('FROM views.c_new')]).toEqual([['1|3', '1|3'], ['1']]);
});

test('a rollback that was cut short is finished, and not taken further, by the command or the timer', async () => {
  const { project, seen, rollback } = await released(1, 10, 100);
  const dying = failingAt(project.store, 'tables/views/b_double/');
  const crash = () =>
    expect(project.use((opened) => rollBack(opened, 'main'), dying)).rejects.toThrow('gone');
  await crash();
  expect(await seen()).toEqual(['11|22', '11|222']);
  expect((await rollback()).stdout).toContain('finished the interrupted rollback to release 2');
  expect(await seen()).toEqual(['11|22', '11|22']);
  await crash();
  await project.use(onTimer);
  expect(await seen()).toEqual(['1|2', '1|2']);
});

test('a release whose table has been deleted and built again is not restored', async () => {
  const { project, release, seen, rollback } = await released(1);
  rmSync(join(project.lakeDir, 'tables/views/b_double'), { recursive: true });
  await release(10);
  expect(await rollback()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('views.b_double has been deleted'),
  });
  expect(await seen()).toEqual(['11|22', '11|22']);
});
