import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';

const withTest = (yaml) =>
  new TestProject({
    'sources/sales.yaml': source('sales', 'id:string! shop:string amount:decimal(8,2) day:date'),
    'gold/totals.sql': `SELECT shop, sum(amount) AS total, avg(amount) AS mean, as_of_date() AS today
      FROM silver.sales GROUP BY shop`,
    'views/big.sql': 'SELECT shop, CAST(shop AS INTEGER) AS number FROM gold.totals WHERE total > 10',
    'checks/no_loss.sql': 'SELECT shop FROM gold.totals WHERE total < 0',
    'tests/t.yaml': yaml,
  });

test('rows match in any order, by value, on the columns that each names, and the lake is left alone', async () => {
  const project = withTest(`
    as_of: 2025-02-03
    given:
      silver.sales: [{ shop: 007, amount: 10 }, { shop: 007, amount: 0.5 }, { shop: 007, amount: 0.5 }, { shop: b, amount: -1 }]
    expect:
      gold.totals: [{ today: 2025-02-03 }, { shop: 007, total: 11.0, mean: 3.666666667 }]
      views.big: [{ number: 7 }]
      checks.no_loss: [{ shop: b }]`);
  expect(await project.cli('test')).toEqual({
    code: 0,
    stdout: 'ok    main: t\n\n1 test passed.\n',
    stderr: '',
  });
  expect(existsSync(project.lakeDir)).toBe(false);
});

test('a difference names the line, the row and the cell', async () => {
  const project = withTest(`name: totals
given:
  silver.sales: [{ shop: a, amount: 1.01 }, { shop: b, amount: 2 }]
expect:
  gold.totals:
    - { shop: a, total: 1.00 }
    - { shop: c, total: 3 }`);
  const { code, stdout } = await project.cli('test', 'main');
  expect(code).toBe(1);
  expect(stdout.split('\n').map((line) => line.trim())).toEqual([
    'FAIL  main: totals',
    'pipelines/main/tests/t.yaml:6: gold.totals: in { shop: "a" }: total is 1.01, expected 1.00',
    'pipelines/main/tests/t.yaml:7: gold.totals: missing { shop: "c", total: 3.00 }',
    'pipelines/main/tests/t.yaml:5: gold.totals: unexpected { shop: "b", total: 2.00 }',
    '',
    '0 tests passed, 1 failed.',
    '',
  ]);
});

test('a repeated row must be expected as often as it occurs, and a query that fails on the rows fails only its test', async () => {
  const project = withTest(`
    - given: { sales: [{ id: a }, { id: a }] }
      expect: { silver.sales: [{ id: a }] }
    - given: { gold.totals: [{ shop: x, total: 11 }] }
      expect: { views.big: [] }
    - given: { sales: [{ id: a, day: soon }] }
      expect: { silver.sales: [], quarantine.sales: [{ day: soon, _line: 2, _reason: day is not a valid date }] }`);
  const { stdout } = await project.cli('test');
  expect(stdout).toMatch(/unexpected \{ id: "a" \}.*Could not convert string 'x'.*1 test passed, 2 failed/s);
});

test.each([
  [
    'given: { silver.sale: [] }\nexpect: { gold.totals: [] }',
    ':1: unknown table "silver.sale". Did you mean "silver.sales"?',
  ],
  ['given: { sale: [] }\nexpect: { gold.totals: [] }', ':1: unknown source "sale". Did you mean "sales"?'],
  ['expect:\n  gold.totals:\n    - { totl: 1 }', ':3: unknown column "totl". Did you mean "total"?'],
  ['expect: { checks.no_los: [] }', 'Did you mean "checks.no_loss"?'],
  ['expect: { gold.totals: [{ total: 1.005 }] }', 'total: "1.005" is not a valid decimal(38,2)'],
  [
    'given: { silver.sales: [{ day: soon }] }\nexpect: { gold.totals: [] }',
    'day: "soon" is not a valid date',
  ],
  ['given: { gold.totals: [] }\nexpect: { gold.totals: [] }', ':2: gold.totals is given'],
  ['expect: {}', 'name at least one table'],
])('a mistake in a test is an invalid definition: %s', async (yaml, message) => {
  expect(await withTest(yaml).cli('test')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
