import { expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';

test('a lookup that is edited and then reverted has its first value again', async () => {
  const prices = (price: string) => ({
    'seeds/prices.csv': `SKU,Unit Price,since\n007,${price},2025-01-31\n`,
  });
  const project = new TestProject({
    ...prices('10.50'),
    'seeds/other.csv': 'a\nx\n',
    'gold/apart.sql': 'FROM silver.other',
    'views/price.sql': 'SELECT sku, unit_price, since + 1 AS next FROM silver.prices',
  });
  await project.mustRun();
  expect(await project.lines('FROM views.price')).toEqual(['007|10.50|2025-02-01']);
  for (const price of ['99.00', '10.50']) {
    project.write(prices(price));
    const { written } = await project.mustRun();
    expect(written.filter((table) => table.includes('.'))).toEqual(['silver.prices', 'views.price']);
    expect(await project.lines('SELECT unit_price FROM views.price')).toEqual([price]);
  }
  project.write({ 'seeds/other.csv': 'a\r\nx\r\n' });
  expect((await project.mustRun()).written).toEqual([]);
});

test("a source's check and a test read a seed, and its YAML gives fields and checks", async () => {
  const project = new TestProject({
    'sources/orders.yaml': source('orders', 'id:integer country:string', {
      quality_checks: [{ type: 'references', field: 'country', table: 'silver.countries', column: 'code' }],
    }),
    'seeds/countries.csv': 'code,vat\nNA,15\nDE,19\n',
    'seeds/countries.yaml': {
      fields: [
        { name: 'code', type: 'string' },
        { name: 'vat', type: 'decimal(4,1)' },
      ],
      quality_checks: [{ type: 'unique', field: 'code' }],
    },
    'gold/vat.sql': 'SELECT id, vat FROM silver.orders JOIN silver.countries ON code = country',
    'tests/vat.yaml': {
      name: 'reads the seed',
      given: { orders: [{ id: 5, country: 'DE' }] },
      expect: { 'gold.vat': [{ id: 5, vat: 19 }] },
    },
  });
  expect(await project.cli('test')).toMatchObject({ code: 0 });
  await project.drop('orders', 'a.csv', 'id,country\n1,NA\n2,FR\n');
  await project.mustRun();
  expect(await project.lines('FROM gold.vat')).toEqual(['1|15.0']);
  project.write({ 'seeds/countries.csv': 'code,vat\nNA,15\nFR,20\n' });
  await project.mustRun();
  expect(await project.lines('FROM gold.vat ORDER BY id')).toEqual(['1|15.0', '2|20.0']);
  project.write({ 'seeds/countries.csv': 'code,vat\nNA,15\nNA,20\n' });
  expect((await project.run()).problems.join()).toContain('code is unique');
});

const typed = { fields: [{ name: 'n', type: 'decimal(4,1)' }] };

test.each([
  [{ 'seeds/x.csv': 'n\n1\nabc\n', 'seeds/x.yaml': typed }, 'x.csv:3: n is not a valid decimal(4,1)'],
  [{ 'seeds/x.csv': 'n\n1.25\n', 'seeds/x.yaml': typed }, 'x.csv:2: a number has more places'],
  [{ 'seeds/x.csv': 'a,b\nx,y\nx,y,z\nx,y\n' }, 'x.csv:3: '],
  [{ 'seeds/x.csv': 'day\n01/02/2025\n' }, 'date_order'],
  [{ 'seeds/y.yaml': typed }, 'y.yaml:1: a seed is a CSV file'],
  [{ 'seeds/x.csv': 'n\n1\n', 'silver/x.sql': 'SELECT 1 AS n' }, 'silver.x is already written by'],
])('a seed that cannot be read whole is a mistake in the project: %j', async (files, problem) => {
  await expect(new TestProject(files).run()).rejects.toThrow(problem);
});
