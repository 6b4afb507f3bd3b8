import type { Random } from '../../../samples/random.ts';
import { csvFile } from '../../../samples/sample-files.ts';
import type { TestProject } from '../../support/project.ts';
import type { Delivered, Row } from './exact.ts';

const days = ['2024-12-31', '2025-01-01', '2025-01-31', '2025-02-01', '2025-02-28', '2025-03-15'];

/** Makers of one random row for each source. Keys collide, so later rows correct earlier ones; a few rows are wrong. */
export function rowMakers(random: Random, keys: number): Record<string, () => Row> {
  const rarely = (usual: string, ...odd: string[]) => (random.chance(0.06) ? random.pick(odd) : usual);
  const id = (prefix: string, most: number) => `${prefix}${random.between(1, most)}`;
  const amount = (most: number) =>
    rarely(`${random.between(0, most)}.${random.between(10, 99)}`, '', '0', '-1');
  const day = () => rarely(random.pick(days), '1989-12-31', '1990-01-01', '2100-12-31', '2101-01-01');
  const place = () => ({ product_id: id('P', 6), warehouse_id: id('W', 4) });
  return {
    products: () => ({
      product_id: id('P', 6),
      product_name: rarely(id('Bolt m', 9), ''),
      category: random.pick([' tools', 'TOOLS', 'Paint/Ink', '']),
    }),
    warehouses: () => ({
      warehouse_id: id('W', 4),
      warehouse_name: id('Dock n', 9),
      region: random.pick(['north ', 'South', '']),
      capacity: random.pick(['', '0', '200', '5000']),
    }),
    customers: () => ({ customer_id: id('C', 12) }),
    exchange_rates: () => ({
      currency: random.pick(['EUR', 'JPY']),
      rate_date: random.pick(days),
      rate: random.pick(['1.5', '0.25', '1.0987654321', '0.0067']),
    }),
    inventory_transactions: () => ({
      transaction_id: id('T', keys),
      transaction_date: `${day()} ${random.pick(['00:00:00', '12:30:00', '23:59:59.999999'])}`,
      ...place(),
      transaction_type: rarely(random.pick(['IN', 'OUT', ' in', 'Out ']), 'TRANSFER'),
      quantity: amount(90),
      value_amount: rarely(amount(900), '9999999999999.99'),
      currency: rarely(random.pick(['', '', 'EUR', 'jpy']), 'XXX'),
    }),
    sales_transactions: () => ({
      sale_id: id('S', keys),
      order_id: id('O', keys / 4),
      sale_date: day(),
      customer_id: id('C', 12),
      ...place(),
      quantity_sold: amount(9),
      revenue_amount: amount(900),
      currency: rarely(random.pick(['', '', 'eur', 'JPY']), 'XXX'),
    }),
    inventory_current: () => ({ ...place(), current_stock: amount(90), current_value: amount(900) }),
    inventory_daily: () => ({ snapshot_date: day(), ...place(), stock_level: random.pick(['0', amount(9)]) }),
    purchase_orders: () => ({ po_number: id('PO', keys / 4), product_id: id('P', 6), order_date: day() }),
  };
}

export async function dropAll(project: TestProject, delivered: Delivered, name = 'first.csv') {
  for (const [source, rows] of Object.entries(delivered))
    await project.drop(source, name, csvFile(source, rows).text);
}

export async function summariesIn(project: TestProject, prefix: 'gold.go_' | 'views.vw_') {
  const found: Record<string, string[]> = {};
  for (const name of ['daily_inventory', 'monthly_sales', 'product_performance', 'warehouse_performance'])
    found[name] = (await project.lines(`SELECT * FROM ${prefix}${name}_summary`)).sort();
  return found;
}
