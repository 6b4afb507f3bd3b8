import { describe, expect, it } from 'vitest';
import { commitTable, relationOf, stateOf } from '../../shared/lake/table-state.ts';
import { source, TestProject } from '../support/project.ts';

const orders = (more: object = {}) => ({
  'sources/orders.yaml': source('orders', 'id:string! qty:integer', { silver: { key: ['id'] }, ...more }),
  'views/total.sql': 'SELECT sum(qty) AS qty FROM silver.orders',
});

async function statusOf(project: TestProject) {
  const { pipelines, stray } = JSON.parse((await project.cli('status', '--json')).stdout);
  const [main] = pipelines;
  // received, current, superseded, quarantined, retracted, pending
  const counts = main.sources[0].files.map(
    ({ file, rows }: { file: string; rows: object }) => `${file} ${Object.values(rows).join(' ')}`,
  );
  return { ...main, stray, counts };
}

describe('status', () => {
  it('accounts for every row of every file', async () => {
    const project = new TestProject(orders());
    await project.drop('orders', 'a.csv', 'Order report\n\nid;qty\n1;5\n2;x\n3;7\n3;8\n4;y\n;1\n');
    await project.drop('orders', 'b.csv', 'id,qty\n1,6\n');
    await project.drop('orders', 'copy.csv', 'id,qty\n1,6\n');
    await project.drop('orders', 'wrong.csv', 'name,qty\nAda,1\n');
    await project.store.put('landing/order/c.csv', Buffer.from('id\n1\n'));
    await project.run();
    await project.drop('orders', 'late.csv', 'id,qty\n9,9\n');

    const status = await statusOf(project);
    expect(status.counts).toEqual([
      'a.csv 6 1 2 3 0 0',
      'b.csv 1 1 0 0 0 0',
      'copy.csv 0 0 0 0 0 0',
      'wrong.csv 0 0 0 0 0 0',
    ]);
    expect(status).toMatchObject({
      release: { number: 1 },
      landed: ['landing/orders/late.csv'],
      refused: [{ path: 'landing/orders/wrong.csv' }],
      stray: ['landing/order/c.csv'],
      due: ['silver.orders', 'views.total', 'release'],
    });
    const { code, stdout } = await project.cli('status', 'main');
    expect(code).toBe(0);
    expect(stdout).toMatch(/a\.csv +6 +1 +2 +3 +0 .*semicolon.*skipped 2 rows above the header/);
    expect(stdout).toContain('2 × qty is not a valid integer · 1 × id is required');
    expect(stdout).toContain('copy.csv: duplicate. It repeats b.csv.');
    expect(stdout).toMatch(/stray: landing\/order\/c\.csv .*orders/);
  });

  it.each([
    ['append', undefined, 'id,qty\nC,3\n', 'a.csv 3 3 0 0 0 0'],
    ['upsert', ['id'], 'id,qty\nC,3\n', 'a.csv 3 2 1 0 0 0'],
    ['snapshot', ['id'], 'id,qty\nC,3\nC,4\n', 'a.csv 3 0 3 0 0 0'],
  ])('does not call a row superseded that %s silver has lost', async (mode, key, last, first) => {
    const project = new TestProject(orders({ silver: { mode, key } }));
    await project.drop('orders', 'a.csv', 'id,qty\nA,1\nB,1\nA,2\n');
    await project.drop('orders', 'b.csv', last);
    await project.mustRun();
    const sound = await statusOf(project);
    expect([sound.counts[0], JSON.stringify(sound).includes('discrepancy')]).toEqual([first, false]);

    await project.use(async (workspace) => {
      const base = await workspace.lake.table('silver.orders').latest();
      const { files } = await (await workspace.embedded()).engine.write(
        { sql: "FROM silver WHERE id <> 'C'", tables: { silver: relationOf('silver.orders', base) } },
        base,
      );
      const change = { contents: { ...base, files }, state: stateOf(base), operation: 'WRITE' };
      await commitTable(workspace.lake, 'silver.orders', base, change);
    });
    expect((await project.cli('status')).stdout).toContain(
      'does not add up: b.csv in silver.orders: 1 row too few',
    );
  });

  it('finds nothing amiss while an edited key awaits its run', async () => {
    const project = new TestProject(orders());
    await project.drop('orders', 'a.csv', 'id,qty\nA,1\nA,2\n');
    await project.mustRun();
    project.write(orders({ silver: { key: ['id', 'qty'] } }));
    expect((await statusOf(project)).counts).toEqual(['a.csv 2 1 1 0 0 0']);
  });

  it('says what a new pipeline waits for, and writes nothing', async () => {
    const project = new TestProject(orders());
    expect((await project.cli('status')).stdout).toMatch(
      /no release yet\n +waiting for the first delivery of orders/,
    );
    expect(await project.store.list('')).toEqual([]);
  });

  it('counts rows as pending while a failed check keeps them out, and forgets the failure once it is undone', async () => {
    const limit = (max: number) =>
      orders({ quality_checks: [{ type: 'range', field: 'qty', max, on_fail: 'fail' }] });
    const project = new TestProject(limit(10));
    await project.drop('orders', 'a.csv', 'id,qty\n1,5\n');
    await project.mustRun();
    project.write(limit(1));
    await project.run();
    project.write(limit(10));
    expect(await statusOf(project)).toMatchObject({ failing: [], due: [] });

    await project.drop('orders', 'b.csv', 'id,qty\n1,50\n2,1\n');
    await project.run();
    expect(await statusOf(project)).toMatchObject({
      counts: ['a.csv 1 1 0 0 0 0', 'b.csv 2 0 0 0 0 2'],
      failing: [{ subject: 'silver.orders', message: expect.stringContaining('qty'), hasChanged: false }],
    });
    project.write(limit(100));
    expect((await statusOf(project)).failing).toMatchObject([{ hasChanged: true }]);
  });

  it('counts a once refused file as pending between ingest and clean', async () => {
    const project = new TestProject(orders());
    await project.drop('orders', 'a.csv', 'id,qty\n1,"1,000"\n');
    await project.drop('orders', 'b.csv', 'id,qty\n2,2\n');
    await project.run();
    project.write(orders({ config: { decimal: '.' } }));
    await project.run({ step: 'ingest' });
    expect((await statusOf(project)).counts[0]).toBe('a.csv 1 0 0 0 0 1');
  });

  it('says that tables are due when a loaded file will be read again', async () => {
    const project = new TestProject(orders());
    await project.drop('orders', 'a.csv', 'id,qty\né,1\n');
    await project.mustRun();
    project.write(orders({ config: { encoding: 'windows-1252' } }));
    expect(await statusOf(project)).toMatchObject({
      landed: [],
      due: ['silver.orders', 'views.total', 'release'],
    });
    await project.mustRun();
    expect((await statusOf(project)).due).toEqual([]);
  });

  it('counts the closed periods of an SCD2 table as superseded', async () => {
    const project = new TestProject(orders({ silver: { key: ['id'], mode: 'scd2' } }));
    await project.drop('orders', 'a.csv', 'id,qty\n1,1\n2,2\n3,3\n');
    await project.drop('orders', 'b.csv', 'id,qty\n1,9\n2,x\n');
    await project.mustRun();
    expect((await statusOf(project)).counts).toEqual(['a.csv 3 1 2 0 0 0', 'b.csv 2 1 0 1 0 0']);
  });

  it('still gives the account when a query is invalid', async () => {
    const project = new TestProject(orders());
    await project.drop('orders', 'a.csv', 'id,qty\n1,1\n');
    await project.mustRun();
    project.write({ 'views/total.sql': 'SELECT qtty FROM silver.orders' });
    expect(await statusOf(project)).toMatchObject({
      counts: ['a.csv 1 1 0 0 0 0'],
      failing: [{ subject: 'pipelines/main/views/total.sql:1' }],
    });
  });

  it('shows the latest files and those with quarantined rows, out of many', async () => {
    const project = new TestProject(orders());
    for (let day = 10; day < 24; day++)
      await project.store.put(
        `landing/orders/day${day}.csv`,
        Buffer.from(`id,qty\n${day},${day === 11 ? 'x' : 1}\n`),
      );
    await project.mustRun();
    const days = async (...flags: string[]) =>
      [...(await project.cli('status', ...flags)).stdout.matchAll(/^ +\d+ +day(\d+)/gm)].map(([, day]) =>
        Number(day),
      );
    expect(await days()).toEqual([11, 15, 16, 17, 18, 19, 20, 21, 22, 23]);
    expect(await days('--all')).toHaveLength(14);
  });
});
