import { expect, test } from 'vitest';
import { TestProject } from '../../support/project.ts';

test('amounts are converted and then rounded, a stale rate warns, and the optional sources may be left out', async () => {
  const project = TestProject.shipped('inventory');
  const sales = 'sale_id,order_id,sale_date,customer_id,product_id,warehouse_id,quantity_sold,revenue_amount';
  const files = {
    products: 'product_id,product_name,category\nP,Bolt,Tools',
    warehouses: 'warehouse_id,warehouse_name,region,capacity\nW,Dock,East,10',
    customers: 'customer_id\nC',
    inventory_current: 'product_id,warehouse_id,current_stock,current_value\nP,W,1,1',
    exchange_rates: 'currency,rate_date,rate\nKWD,2025-01-01,3.25\nUSD,2000-01-01,1',
    inventory_transactions: `transaction_id,transaction_date,product_id,warehouse_id,transaction_type,quantity,value_amount,currency
T1,2025-02-01,P,W,IN,1,10.1250,KWD
T2,2025-02-01,P,W,OUT,1,2,USD`,
    sales_transactions: `${sales}\nS1,O1,2025-01-05,C,P,W,1,7.00`,
  };
  for (const [source, text] of Object.entries(files)) await project.drop(source, 'a.csv', text);
  expect((await project.mustRun()).warnings, 'a rate of 31 days is not stale').toEqual([]);
  // 10.125 × 3.25 is 32.90625. Rounded to 10.13 first, it would give 32.92.
  expect(await project.lines('SELECT total_value_in FROM views.vw_daily_inventory_summary')).toEqual([
    '32.91',
  ]);

  await project.drop(
    'sales_transactions',
    'b.csv',
    `${sales},currency\nS2,O2,2025-02-02,C,P,W,1,10.1250,KWD`,
  );
  expect((await project.mustRun()).warnings).toEqual([expect.stringMatching(/not stale.*currency=KWD/)]);
  const product =
    'SELECT total_revenue, stock_out_days, reorder_frequency FROM views.vw_product_performance_summary';
  expect(await project.lines(product)).toEqual(['39.91|0|0']);

  await project.drop('exchange_rates', 'b.csv', 'currency,rate_date,rate\nKWD,2025-02-02,4');
  expect((await project.mustRun()).warnings).toEqual([]);
  expect(
    await project.lines(
      'SELECT total_sales_revenue FROM views.vw_monthly_sales_summary ORDER BY summary_month',
    ),
  ).toEqual(['7.00', '40.50']);
});
