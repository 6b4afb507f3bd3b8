import { expect, test } from 'vitest';
import { source } from '../support/project.ts';
import { lateOrder, shopProject } from '../support/shop-project.ts';

const files = {
  'sources/notes.yaml': source('notes', 'text:string', { optional: true }),
  'gold/big.sql': 'SELECT id FROM silver.orders WHERE amount > 30',
  'gold/days.sql': 'SELECT DISTINCT day FROM silver.orders',
  'views/big.sql': 'SELECT count(*) AS n FROM gold.big',
};

test('a selection builds a table and what it needs, and makes no partial release', async () => {
  const project = await shopProject(files);
  await project.drop('orders', 'b.csv', lateOrder);
  await project.drop('notes', 'n.csv', 'text\nhello\n');
  const first = await project.run({ select: ['gold.big'] });
  expect(first.written).toEqual(['bronze.orders', 'silver.orders', 'gold.big']);
  expect(first.of('release')?.message).toMatch(/no release, since it would be partial: gold.days/);

  const second = await project.run({ select: ['gold.days', 'gold.big+'] });
  expect(second.written).toEqual(['gold.days']);
  expect(second.of('release')?.message).toMatch(/views.total is not selected/);
  expect(await project.lines('SELECT n, revenue FROM views.big, views.total')).toEqual(['1|61.75']);

  await project.mustRun({ select: ['silver.orders+'] });
  expect(await project.lines('SELECT n, revenue FROM views.big, views.total')).toEqual(['2|161.75']);
  expect(await project.snapshot('bronze.notes')).toBeUndefined();
});

test('a misspelt selection is refused before anything is built', async () => {
  const project = await shopProject(files);
  const { code, stderr } = await project.cli('run', '--select', 'gold.bog+', '--select', 'gold.big');
  expect([code, stderr]).toEqual([2, expect.stringMatching(/Unknown table "gold.bog".*gold.big/)]);
});
