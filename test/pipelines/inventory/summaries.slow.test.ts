import { expect, test } from 'vitest';
import { Random } from '../../../samples/random.ts';
import { TestProject } from '../../support/project.ts';
import { dropAll, rowMakers, summariesIn } from './awkward-rows.ts';
import { type Delivered, exactSummaries, type Row } from './exact.ts';

/** Random rows, and then the zero divisors and the ties that chance would seldom give. */
function awkwardData(): Delivered {
  const makers = rowMakers(new Random(5), 1200);
  const made = (source: string, count: number, ...fixed: Row[]) => {
    const make = makers[source] as () => Row;
    return [...Array.from({ length: count }, make), ...fixed.map((row) => ({ ...make(), ...row }))];
  };
  const sale = (product_id: string, quantity_sold: string, revenue_amount: string) => ({
    sale_id: `of-${product_id}`,
    sale_date: '2025-01-01',
    warehouse_id: 'W1',
    customer_id: 'C1',
    product_id,
    quantity_sold,
    revenue_amount,
    currency: '',
  });
  const held = (product_id: string, warehouse_id: string, current_stock: string) => ({
    product_id,
    warehouse_id,
    current_stock,
    current_value: '1',
  });
  const moved = (warehouse_id: string, quantity = '1') => ({
    transaction_id: `in-${warehouse_id}`,
    transaction_date: '2025-01-01 08:00:00',
    product_id: 'P1',
    transaction_type: 'IN',
    value_amount: '1',
    currency: '',
    warehouse_id,
    quantity,
  });
  const capacities = { W1: '20', W2: '0', W3: '', half: '200', bare: '10', idle: '10' };
  return {
    products: made(
      'products',
      0,
      ...['P1', 'P2', 'P3', 'P4', 'P5', 'half', 'free', 'gone', 'unsold'].map((product_id) => ({
        product_id,
      })),
    ),
    warehouses: made(
      'warehouses',
      0,
      ...Object.entries(capacities).map(([warehouse_id, capacity]) => ({ warehouse_id, capacity })),
    ),
    customers: made('customers', 20, { customer_id: 'C1' }),
    exchange_rates: made('exchange_rates', 8),
    inventory_transactions: made('inventory_transactions', 1000, moved('half'), moved('bare', '250000')),
    sales_transactions: made(
      'sales_transactions',
      1000,
      sale('half', '2', '2.01'),
      sale('free', '0', '5'),
      sale('gone', '3', '9'),
      ...['1.00', '1.01'].map((revenue) => ({
        ...sale('P1', '1', revenue),
        sale_id: revenue,
        order_id: revenue,
        sale_date: '2023-06-01',
      })),
    ),
    inventory_current: made(
      'inventory_current',
      30,
      held('half', 'W1', '3000'),
      held('half', 'W2', '5000'),
      held('gone', 'W1', '0'),
      held('P1', 'half', '2.01'),
    ),
    inventory_daily: made('inventory_daily', 200),
    purchase_orders: made('purchase_orders', 60),
  };
}

test('all four summaries equal exact arithmetic, to the cent', async () => {
  const data = awkwardData();
  const { summaries, ties } = exactSummaries(data);
  expect(ties).toEqual([
    'avg_order_value',
    'avg_revenue_per_customer',
    'avg_selling_price',
    'avg_transaction_value',
    'conversion',
    'inventory_turnover_ratio',
    'utilization_percentage',
  ]);

  const project = TestProject.shipped('inventory');
  await dropAll(project, data);
  const { warnings } = await project.mustRun();

  expect(await summariesIn(project, 'views.vw_')).toEqual(summaries);
  expect(
    await project.lines(
      `SELECT product_id, avg_selling_price, inventory_turnover_ratio FROM gold.go_product_performance_summary WHERE product_id NOT LIKE 'P%' ORDER BY 1`,
    ),
  ).toEqual(['free|null|null', 'gone|3.00|null', 'half|1.01|0.001']);
  expect(
    await project.lines(
      `SELECT warehouse_id, utilization_percentage FROM gold.go_warehouse_performance_summary WHERE warehouse_id <> 'W1' ORDER BY 1`,
    ),
  ).toEqual(['W2|null', 'W3|null', 'bare|0.00', 'half|1.01']);
  expect(warnings).toEqual([
    expect.stringContaining('"quantity is no outlier" warned: 1 row'),
    // Some transactions, and some sales, are dated 2100.
    ...Array(2).fill(expect.stringContaining('"the exchange rate is not stale" warned')),
    expect.stringContaining(
      '"utilization_percentage is at most 100" warned: 1 row breaks it: warehouse_id=W1',
    ),
  ]);
});
