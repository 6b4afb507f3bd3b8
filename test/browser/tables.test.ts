import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { client, developer, signedIn } from '../support/http.ts';
import { loadedOrdersProject } from '../support/orders-project.ts';
import { source, TestProject } from '../support/project.ts';
import { openConsole, serveAs } from './open-console.ts';

async function explained() {
  const project = await loadedOrdersProject();
  project.write({
    'macros/m.sql': 'CREATE MACRO gross(net) AS net * 2;',
    'seeds/regions.csv': 'region\nWest\nEast\n',
    'gold/sales.yaml': {
      sql: 'SELECT id, gross(amount) AS gross -- <b>doubled</b>\nFROM silver.orders WHERE region IS NOT NULL',
      columns: [{ name: 'gross', description: 'With <i>tax</i>' }],
      quality_checks: [{ type: 'custom', condition: "'West' IN (FROM silver.regions)" }],
    },
    'views/total.yaml': { columns: [{ name: 'total', description: 'All sales' }] },
    'views/total.sql': 'SELECT sum(gross) AS total FROM gold.sales',
  });
  await project.mustRun();
  await project.drop('orders', 'b.csv', 'id,region,amount\n4,West,1\n');
  await project.mustRun();
  return project;
}

test('the graph opens whole, in medallion order, and a panel explains a table and lights a column', async () => {
  const { url } = await serveAs(await explained(), developer);
  const { page } = await openConsole(`${url}/api/console`, { viewport: { width: 1000, height: 800 } });
  await page.getByTitle('gold.sales').waitFor();
  const nodes = await page
    .locator('.node')
    .evaluateAll((all) =>
      all.map((node) => ({ table: node.title, ...node.getBoundingClientRect().toJSON() })),
    );
  const lefts = [...new Set(nodes.map(({ x }) => x))].sort((a, b) => a - b);
  expect(lefts.map((left) => nodes.flatMap(({ table, x }) => (x === left ? table : [])).sort())).toEqual([
    ['silver.grants', 'silver.orders'],
    ['silver.regions'],
    ['features.spend'],
    ['gold.busiest', 'gold.sales'],
    ['views.all_orders', 'views.my_orders', 'views.total'],
  ]);
  expect(Math.max(...nodes.map(({ right }) => right))).toBeLessThan(1000);
  expect(await page.locator('.edge').count()).toBe(6);
  await page.getByLabel('Show what checks read').check();
  await expect.poll(() => page.locator('.edge.is-check').count()).toBe(1);

  await page.getByTitle('gold.sales').click();
  const panel = page.getByRole('dialog', { name: 'gold.sales' });
  await panel.getByRole('cell', { name: 'With <i>tax</i>' }).waitFor();
  await panel.getByRole('tab', { name: 'SQL' }).click();
  expect(await panel.locator('pre').innerText()).toContain('gross(amount) AS gross -- <b>doubled</b>');
  await panel.getByLabel('Expand macros and vars').check();
  await expect.poll(() => panel.locator('pre').innerText()).toContain('* 2');
  await panel.getByRole('tab', { name: 'Preview' }).click();
  await panel.getByRole('cell', { name: '4000.00' }).waitFor();
  await panel.getByRole('tab', { name: 'History' }).click();
  await panel.getByRole('img', { name: 'Rows by version. v0: 2, v1: 3' }).waitFor();

  await panel.getByRole('tab', { name: 'Columns' }).click();
  await panel.getByRole('link', { name: 'gross', exact: true }).click();
  await panel.getByRole('link', { name: 'bronze.orders.amount' }).waitFor();
  await page.keyboard.press('Escape');
  const lit = () =>
    page
      .locator('.node.is-lit')
      .evaluateAll((all) => all.map((node) => `${node.title} ${node.querySelector('code').textContent}`));
  await expect.poll(lit).toEqual(['silver.orders amount', 'gold.sales gross', 'views.total total']);
  expect(await page.locator('.edge.lit').count()).toBe(2);
  await page.getByRole('button', { name: 'Clear the column' }).click();
  await expect.poll(lit).toEqual([]);

  await page.getByTitle('gold.sales').click();
  await panel.getByRole('link', { name: 'views.total' }).click();
  await page.getByRole('dialog', { name: 'views.total' }).getByRole('link', { name: 'gold.sales' }).waitFor();
  await page.keyboard.press('Escape');

  await page.getByRole('link', { name: 'Catalog' }).click();
  await page.getByLabel('Find a table or a column').fill('tax');
  await expect.poll(() => page.locator('.entry strong').allInnerTexts()).toEqual(['gold.sales']);
  await page.getByText('gold.sales').click();
  await page.getByRole('link', { name: 'gross' }).click();
  await panel.getByRole('link', { name: 'views.total.total' }).waitFor();
  await page.keyboard.press('Escape');

  await page.getByRole('link', { name: 'Views' }).click();
  await page.getByLabel('View', { exact: true }).selectOption('total');
  await page.getByText('All sales').waitFor();

  await page.getByRole('link', { name: 'Runs' }).click();
  expect(await page.getByTitle('Duration').first().innerText()).toMatch(/^\d[\d.]* (ms|s|min)/);
});

async function download(page, label: string) {
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: `Download ${label}` }).click(),
  ]);
  return readFileSync(await file.path());
}

test('a view is filtered, and downloads whole and exact', async () => {
  const project = new TestProject({
    'views/many.sql': 'SELECT range AS n FROM range(100003)',
    'views/odd.sql': `FROM (VALUES
      ('a', 9007199254740993, 12.34, DATE '2025-01-31', TIMESTAMPTZ '2025-01-31 09:30:05Z', TRUE, '=1+1 <b>&_x0041_' || chr(7)),
      ('a', 2, NULL, DATE '1850-01-01', NULL, FALSE, '007'),
      ('b', 3, 1, NULL, NULL, NULL, NULL)) t(kind, id, amount, day, moment, flag, note)`,
  });
  await project.mustRun();
  const { url } = await serveAs(project, signedIn('reader@example.com'));
  const { page } = await openConsole(`${url}/api/console#/views/many`);
  await page.getByText('The first 5,000 rows').first().waitFor();
  const lines = String(await download(page, 'CSV'))
    .trim()
    .split('\n');
  expect([lines.length, new Set(lines).size, lines[0]]).toEqual([100_004, 100_004, 'n']);

  await page.getByLabel('View', { exact: true }).selectOption('odd');
  await page.getByRole('heading', { name: '3 rows' }).waitFor();
  await page.getByLabel('Equals').fill('a');
  await page.getByRole('button', { name: 'Filter' }).click();
  await page.getByRole('heading', { name: '2 rows' }).waitFor();
  const fields = 'kind:string id:long amount:decimal(4,2) day:date moment:timestamp flag:boolean note:string';
  const reread = new TestProject({ 'sources/odd.yaml': source('odd', fields) });
  await reread.drop('odd', 'odd.xlsx', await download(page, 'xlsx'));
  await reread.mustRun();
  expect(
    await reread.lines('SELECT * EXCLUDE (_file, _line, _delivery) FROM silver.odd ORDER BY id'),
  ).toEqual([
    'a|2|null|1850-01-01|null|false|007',
    'a|9007199254740993|12.34|2025-01-31|2025-01-31T09:30:05Z|true|=1+1 <b>&_x0041_\x07',
  ]);

  await page.getByLabel('Where').selectOption('id');
  await page.getByLabel('Equals').fill('x');
  await page.getByRole('button', { name: 'Filter' }).click();
  await page.getByText('id has the type long').waitFor();
  await page.getByRole('button', { name: 'Remove id = x' }).click();
  await page.getByRole('heading', { name: '2 rows' }).waitFor();
});

test("a reader's filters and downloads keep to their rows, and no table's panel opens for them", async () => {
  const project = await loadedOrdersProject();
  const reader = signedIn('west@example.com');
  const { url } = await serveAs(project, reader);
  const { page } = await openConsole(`${url}/api/console#/catalog/tables/silver.orders/amount`);
  await page.getByLabel('View', { exact: true }).selectOption('my_orders');
  await page.getByText('only the rows that you may see').waitFor();
  expect(await page.getByRole('dialog').count()).toBe(0);
  expect(String(await download(page, 'CSV'))).toBe('id,region\n1,West\n');
  await page.getByLabel('Where').selectOption('region');
  await page.getByLabel('Equals').fill('East');
  await page.getByRole('button', { name: 'Filter' }).click();
  await page.getByText('None passes the filters.').waitFor();

  for (const table of ['silver.orders', 'views.my_orders'])
    for (const part of ['', '/rows', '/lineage?column=id'])
      expect((await client(project, reader)(`console/tables/${table}${part}`)).status).toBe(403);
  const operator = client(project, signedIn('west@example.com', 'Millrace.Operator'));
  expect((await (await operator('console/tables/views.my_orders/rows')).json()).rows).toEqual([
    ['1', 'West'],
  ]);
});
