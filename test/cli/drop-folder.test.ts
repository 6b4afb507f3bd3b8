import { join } from 'node:path';
import { expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';

const shop = (files: Record<string, string>) =>
  new TestProject({
    'sources/orders.yaml': source('orders', 'id:integer n:integer', { silver: { key: 'id' } }),
    'sources/lines.yaml': source('orders_lines', 'id:integer'),
    'sources/events.yaml': source('shop_events', 'id:integer'),
    ...Object.fromEntries(Object.entries(files).map(([name, text]) => [`/in/${name}`, text])),
  });

test('a folder is dropped by the names of its files and subfolders, in order', async () => {
  const project = shop({
    'Orders 10.csv': 'id,n\n1,10\n',
    'Orders 9.csv': 'id,n\n1,9\n',
    'orders_lines/any.csv': 'id\n2\n',
    'events.csv': 'id\n3\n',
    '.DS_Store': 'x',
  });
  expect(await project.cli('drop', join(project.dir, 'in'))).toMatchObject({ code: 0, stderr: '' });
  await project.mustRun();
  expect(
    await project.lines(
      'SELECT n, l.id, e.id FROM silver.orders, silver.orders_lines l, silver.shop_events e',
    ),
  ).toEqual(['10|2|3']);
});

test('nothing is dropped if a file names no source, unless the source is given', async () => {
  const project = shop({ 'orders.csv': 'id\n1\n', 'orders_returned.csv': 'id\n2\n' });
  const refused = await project.cli('drop', join(project.dir, 'in'));
  expect(refused).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('orders_returned.csv'),
  });
  expect(await project.store.list('landing/')).toEqual([]);
  const { stdout } = await project.cli('drop', 'orders', join(project.dir, 'in'));
  expect(stdout).toBe('landing/orders/orders.csv\nlanding/orders/orders_returned.csv\n');
});
