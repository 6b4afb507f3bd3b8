import { expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';
import { lateOrder, sales, shopProject } from '../support/shop-project.ts';

const references = (table: string, more = {}) => ({
  quality_checks: [{ type: 'references', field: 'id', table, ...more }],
});

// Binding meets the child first under one name, and the parent first under the other.
test.each(['a_child', 'z_child'])(
  'a check from a parent to gold.%s runs before the release',
  async (child) => {
    const project = await shopProject({
      'gold/parent.sql': 'SELECT id, amount FROM silver.orders',
      'gold/parent.yaml': references(`gold.${child}`),
      [`gold/${child}.sql`]: 'SELECT id FROM gold.parent WHERE amount < 100',
    });
    await project.drop('orders', 'b.csv', lateOrder);
    expect((await project.run()).problems).toEqual([
      expect.stringMatching(/^release: .*gold.parent: id is in gold.*1 row breaks it: id=4/),
    ]);
    expect(await project.lines('FROM views.total')).toEqual(['61.75']);

    project.write({ 'gold/parent.yaml': references(`gold.${child}`, { on_fail: 'warn' }) });
    expect((await project.mustRun()).warnings).toEqual([expect.stringContaining('1 row breaks it')]);
    expect(await project.lines('FROM views.total')).toEqual(['161.75']);
  },
);

test("a source's check may read a view, unless it quarantines", async () => {
  const project = await shopProject({ 'views/small.sql': 'SELECT id FROM silver.orders WHERE amount < 40' });
  project.write({ 'sources/orders.yaml': sales(references('views.small')) });
  expect((await project.cli('validate')).stderr).toContain('one with on_fail: fail or warn can');
  const check = { type: 'custom', condition: 'id IN (SELECT id FROM views.small)', on_fail: 'fail' };
  project.write({ 'sources/orders.yaml': sales({ quality_checks: [check] }) });
  expect((await project.run()).problems).toEqual([expect.stringContaining('1 row breaks it: a.csv line 4')]);
});

test('a table may check itself, and a cycle of rows is still reported once', async () => {
  const staff = source(
    'staff',
    'id:long boss:long',
    references('silver.staff', { field: 'boss', column: 'id', on_fail: 'fail' }),
  );
  const project = new TestProject({ 'sources/staff.yaml': staff });
  await project.drop('staff', 'a.csv', 'id,boss\n1,\n2,1\n3,9\n');
  expect((await project.run()).problems).toEqual([expect.stringContaining('1 row breaks it: a.csv line 4')]);

  project.write({
    'gold/a.sql': 'SELECT id FROM silver.staff',
    'gold/a.yaml': references('gold.b'),
    'gold/b.sql': 'FROM gold.c',
    'gold/c.sql': 'FROM gold.b',
  });
  expect((await project.cli('validate')).stderr.match(/in a cycle/g)).toHaveLength(1);
});
