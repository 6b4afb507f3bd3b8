import { expect, test } from 'vitest';
import { TestProject } from '../../support/project.ts';

test('a value is rounded once, its currency is checked, and a file without it is refused', async () => {
  const project = TestProject.shipped('inventory');
  const moves = (amount: string, ...rows: string[]) =>
    [
      `transaction_id,transaction_date,product_id,warehouse_id,transaction_type,quantity,${amount},currency`,
      ...rows,
    ].join('\n');
  await project.drop('products', 'a.csv', 'product_id\nP\n');
  await project.drop('warehouses', 'a.csv', 'warehouse_id\nW\n');
  await project.drop('exchange_rates', 'a.csv', 'currency,rate_date,rate\nKWD,2025-01-01,3.5\n');
  await project.drop(
    'inventory_transactions',
    'a.csv',
    moves('value_amount', '1,2025-01-02,P,W,IN,1,2.005,KWD', '2,2025-01-02,P,W,IN,1,$9.50,KWD'),
  );
  await project.drop('inventory_transactions', 'b.csv', moves('value', '3,2025-01-02,P,W,IN,1,5,'));
  expect((await project.run()).problems).toEqual([
    expect.stringMatching(
      /b.csv was refused. The file has no column for "value_amount".*If "value" is value_amount/,
    ),
  ]);
  // 2.005 × 3.5 is 7.0175. Rounded to cents first, it would give 7.04.
  expect(
    await project.lines('SELECT round(value_amount * 3.5, 2) FROM silver.si_inventory_transactions'),
  ).toEqual(['7.02']);
});
