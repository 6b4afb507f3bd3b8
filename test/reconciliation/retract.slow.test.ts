import { describe, expect, it } from 'vitest';
import { findFeed } from '../../shared/catalog/project.ts';
import { retractDelivery } from '../../shared/reconciliation/retract.ts';
import { source, TestProject } from '../support/project.ts';

const orders = (more: object = { silver: { key: ['id'] } }) => ({
  'sources/orders.yaml': source('orders', 'id:string! qty:integer', more),
});
const good = 'id,qty\nA,1\nB,2\n';
const wrong = 'id,qty\nA,100\nC,x\n';

describe('retract', () => {
  it.each([
    ['append', undefined, ['A|1', 'A|100', 'B|2']],
    ['upsert', ['id'], ['A|100', 'B|2']],
    ['snapshot', ['id'], ['A|100']],
    ['scd2', ['id'], ['A|1', 'A|100', 'B|2']],
  ])('undoes a file in %s mode, whose bytes may then come again', async (mode, key, withWrong) => {
    const project = new TestProject({
      ...orders({ silver: { mode, key } }),
      'views/every.sql': 'SELECT id, qty FROM silver.orders',
    });
    const state = async () => [
      await project.lines('SELECT * FROM views.every ORDER BY id, qty'),
      await project.lines('SELECT id FROM quarantine.orders'),
    ];
    await project.drop('orders', 'good.csv', good);
    await project.drop('orders', 'wrong.csv', wrong);
    await project.mustRun();

    expect(await project.cli('retract', 'orders', 'exports/wrong.csv')).toMatchObject({ code: 0 });
    expect(await state()).toEqual([['A|1', 'B|2'], []]);
    expect(await project.lines('SELECT count(*) FROM bronze.orders')).toEqual(['4']);
    expect((await project.cli('status')).stdout).toMatch(/wrong\.csv +2 +0 +0 +0 +2 /);

    await project.drop('orders', 'wrong.csv', wrong);
    await project.mustRun();
    expect(await state()).toEqual([withWrong, ['C']]);
  });

  it('takes the latest delivery of a name, once, unless another is chosen', async () => {
    const project = new TestProject(orders());
    for (const text of [good, wrong]) {
      await project.drop('orders', 'o.csv', text);
      await project.mustRun();
    }
    expect((await project.cli('retract', 'orders', 'landing/orders/o.csv')).stdout).toMatch(
      /Retracted o\.csv \(delivery 2, 2 rows\)\.\n.*delivery 1\. --delivery N/,
    );
    expect((await project.cli('retract', 'orders', 'o.csv')).stdout).toContain('already retracted');
    expect(await project.lines('SELECT id, qty FROM silver.orders ORDER BY id')).toEqual(['A|1', 'B|2']);
    await project.cli('retract', 'orders', 'o.csv', '--delivery', '1');
    expect(await project.lines('SELECT id FROM silver.orders')).toEqual([]);
  });

  it('reaches other pipelines, and names the tables that keep their past', async () => {
    const project = new TestProject({
      ...orders(),
      '/pipelines/report/views/total.sql': 'SELECT sum(qty) AS qty FROM silver.orders',
      'gold/log.yaml': { sql: 'SELECT id FROM silver.orders', output_sink: { config: { mode: 'append' } } },
    });
    await project.drop('orders', 'good.csv', good);
    await project.drop('orders', 'wrong.csv', wrong);
    await project.mustRun();
    expect((await project.cli('retract', 'orders', 'wrong.csv')).stderr).toMatch(
      /append or merge.*gold\.log/,
    );
    expect(await project.lines('SELECT qty FROM views.total')).toEqual(['3']);
  });

  it('clears a failed check, and refuses a file that has no rows to take', async () => {
    const project = new TestProject(
      orders({ quality_checks: [{ type: 'range', field: 'qty', max: 10, on_fail: 'fail' }] }),
    );
    await project.drop('orders', 'good.csv', good);
    await project.drop('orders', 'copy.csv', good);
    await project.drop('orders', 'wrong.csv', wrong);
    expect((await project.run()).status).toBe('failed');
    for (const [message, ...args] of [
      ['It repeats good.csv', 'copy.csv'],
      ['wrong.csv', 'wrnog.csv'],
      ['came as 3', 'wrong.csv', '--delivery', '1'],
    ])
      expect(await project.cli('retract', 'orders', ...args)).toMatchObject({
        code: 2,
        stderr: expect.stringContaining(message),
      });
    expect(await project.cli('retract', 'orders', 'wrong.csv')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('release 1'),
    });
  });

  it('takes the file that has only landed, and never the good one before a refused one', async () => {
    const project = new TestProject({
      ...orders({}),
      'views/every.sql': 'SELECT id, qty FROM silver.orders',
    });
    const published = () => project.lines('FROM views.every ORDER BY id');
    await project.drop('orders', 'daily.csv', good);
    await project.mustRun();
    // Dropped twice, so that its repeat stands ready to take its place.
    for (const text of [wrong, wrong]) await project.drop('orders', 'daily.csv', text);
    expect((await project.cli('retract', 'orders', 'daily.csv')).stdout).toContain(
      'Retracted daily.csv (delivery 2',
    );
    expect(await published()).toEqual(['A|1', 'B|2']);

    await project.drop('orders', 'daily.csv', 'other,thing\nx,2\n');
    await project.run();
    expect(await project.cli('retract', 'orders', 'daily.csv')).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/was refused.*--delivery 1/),
    });
    expect(await published()).toEqual(['A|1', 'B|2']);
  });

  it('leaves no column behind, and holds back no copy', async () => {
    const project = new TestProject({
      'sources/orders.yaml': { name: 'orders', version: 'v1', type: 'file' },
    });
    await project.drop('orders', 'a.csv', good);
    await project.drop('orders', 'copy.csv', good);
    await project.drop('orders', 'staff.csv', 'id,salary\nx,5\n');
    await project.mustRun();
    await project.store.deleteFolder('landing/orders/');
    await project.cli('retract', 'orders', 'staff.csv');
    expect((await project.cli('retract', 'orders', 'a.csv')).stderr).toContain('copy.csv (delivery 2)');
    expect(await project.lines('FROM silver.orders ORDER BY id')).toEqual([
      'A|1|copy.csv|2|2',
      'B|2|copy.csv|3|2',
    ]);
  });

  it('loses neither of two retractions made at once', async () => {
    const project = new TestProject(orders());
    await project.drop('orders', 'a.csv', good);
    await project.drop('orders', 'b.csv', wrong);
    await project.mustRun();
    await Promise.all(
      ['a.csv', 'b.csv'].map((file) =>
        project.use(({ lake, project }) => retractDelivery(lake, findFeed(project, 'orders'), file)),
      ),
    );
    await project.mustRun();
    expect(await project.lines('SELECT id FROM silver.orders')).toEqual([]);
  });
});
