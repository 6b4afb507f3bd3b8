import { DAY_MS } from '../shared/base/clock.ts';
import { Random } from './random.ts';
import { dayFrom } from './sample-files.ts';

export interface InventoryShape {
  seed: number;
  /** The last day that has rows. */
  today: Date;
  /** Calendar months, that of `today` included. */
  months: number;
  /** Transactions, and as many sales lines. Daily stock has a tenth as many rows, purchase orders a fiftieth. */
  rows: number;
  products: number;
  warehouses: number;
  customers: number;
}

/** A CSV file in pieces, so that one of any size can be streamed: `writeFile(path, file.chunks())`. */
export interface ChunkedFile {
  source: string;
  name: string;
  chunks(): Generator<string>;
}

const categories = ['Electronics', 'Apparel', 'Furniture', 'Garden', 'Grocery', 'Toys'];
const regions = ['North', 'South', 'East', 'West'];
const currencies = ['EUR', 'GBP'];

/** One file for each source of the inventory pipeline, masters first. The same shape gives the same bytes. */
export function inventoryFiles(shape: InventoryShape): ChunkedFile[] {
  const { seed, rows, products, warehouses, customers } = shape;
  const days = daysOf(shape, shape.months);
  const pairs = products * warehouses;
  const pair = (row: number): string =>
    `P${(row % products) + 1},W${(Math.floor(row / products) % warehouses) + 1}`;
  const stock = (random: Random): number => (random.chance(0.05) ? 0 : random.between(1, 400));
  const dailyRows = Math.min(Math.ceil(rows / 10), pairs * days.length);
  const stockDays = days.slice(-Math.ceil(dailyRows / pairs));
  return [
    csv(
      'products',
      'product_id,product_name,category',
      products,
      seed,
      (row, random) => `P${row + 1},Product ${row + 1},${random.pick(categories)}`,
    ),
    csv(
      'warehouses',
      'warehouse_id,warehouse_name,region,capacity',
      warehouses,
      seed,
      (row, random) =>
        `W${row + 1},Depot ${row + 1},${regions[row % regions.length]},${products * random.between(250, 400)}`,
    ),
    csv('customers', 'customer_id', customers, seed, (row) => `C${row + 1}`),
    csv(
      'exchange_rates',
      'currency,rate_date,rate',
      days.length * 2,
      seed,
      (row, random) => `${currencies[row % 2]},${days[row >> 1]},1.${random.between(1000, 2999)}`,
    ),
    ...movements(shape, days, { first: 0, rows, suffix: '' }),
    csv(
      'inventory_current',
      'product_id,warehouse_id,current_stock,current_value',
      pairs,
      seed,
      (row, random) => {
        const units = stock(random);
        return `${pair(row)},${units},${money(units * priceOf((row % products) + 1))}`;
      },
    ),
    csv(
      'inventory_daily',
      'snapshot_date,product_id,warehouse_id,stock_level',
      dailyRows,
      seed,
      (row, random) => `${stockDays[Math.floor(row / pairs)]},${pair(row)},${stock(random)}`,
    ),
    csv(
      'purchase_orders',
      'po_number,product_id,order_date',
      Math.ceil(rows / 50),
      seed,
      (row, random) => `PO${row + 1},P${random.between(1, products)},${random.pick(days)}`,
    ),
  ];
}

/** The `number`th later drop, from 1: that many new transactions and sales lines, all in the latest month. */
export function inventoryDrop(shape: InventoryShape, rows: number, number = 1): ChunkedFile[] {
  const first = shape.rows + (number - 1) * rows;
  return movements({ ...shape, seed: shape.seed + number }, daysOf(shape, 1), {
    first,
    rows,
    suffix: `-${number}`,
  });
}

/** Ids rise with time, as an operational system's do. One row in 1,000 is wrong, and one in 500 corrects the one before. */
function movements(
  { seed, products, warehouses, customers }: InventoryShape,
  days: string[],
  { first, rows, suffix }: { first: number; rows: number; suffix: string },
): ChunkedFile[] {
  const padded = (row: number): string => String(first + row + 1).padStart(9, '0');
  const id = (row: number): string => padded(row % 500 === 250 ? row - 1 : row);
  const day = (row: number): string | undefined => days[Math.floor((row * days.length) / rows)];
  const goods = (row: number, random: Random): { place: string; amounts: string } => {
    const product = random.between(1, products);
    const units = random.between(1, 40);
    return {
      place: `P${product},W${random.between(1, warehouses)}`,
      amounts: `${row % 1000 === 700 ? -units : units},${money(units * priceOf(product) - random.between(0, 99))}`,
    };
  };
  const transaction = (row: number, random: Random): string => {
    const { place, amounts } = goods(row, random);
    const time = `${random.between(10, 19)}:${random.between(10, 59)}:00`;
    const currency = random.chance(0.1) ? random.pick(currencies) : '';
    return `T${id(row)},${day(row)} ${time},${place},${random.chance(0.5) ? 'IN' : 'OUT'},${amounts},${currency}`;
  };
  let order = '';
  const sale = (row: number, random: Random): string => {
    if (row === 0 || random.chance(0.4))
      order = `O${padded(row)},${day(row)},C${random.between(1, customers)}`;
    const { place, amounts } = goods(row, random);
    return `S${id(row)},${order},${place},${amounts}`;
  };
  return [
    csv(
      'inventory_transactions',
      'transaction_id,transaction_date,product_id,warehouse_id,transaction_type,quantity,value_amount,currency',
      rows,
      seed,
      transaction,
    ),
    csv(
      'sales_transactions',
      'sale_id,order_id,sale_date,customer_id,product_id,warehouse_id,quantity_sold,revenue_amount',
      rows,
      seed,
      sale,
    ),
  ].map((file) => ({ ...file, name: `${file.source}${suffix}.csv` }));
}

function csv(
  source: string,
  header: string,
  rows: number,
  seed: number,
  line: (row: number, random: Random) => string,
): ChunkedFile {
  return {
    source,
    name: `${source}.csv`,
    *chunks(): Generator<string> {
      const random = new Random(
        [...source].reduce((sum, letter) => Math.imul(sum, 31) + letter.charCodeAt(0), seed),
      );
      yield `${header}\n`;
      for (let start = 0; start < rows; start += 2000) {
        let chunk = '';
        for (let row = start; row < Math.min(start + 2000, rows); row++) chunk += `${line(row, random)}\n`;
        yield chunk;
      }
    },
  };
}

/** Every day of the last so many calendar months, up to today. */
function daysOf({ today }: InventoryShape, months: number): string[] {
  const start = Date.UTC(today.getUTCFullYear(), today.getUTCMonth() - months + 1);
  const length = Math.floor((today.getTime() - start) / DAY_MS) + 1;
  return Array.from({ length }, (_, day) => dayFrom(new Date(start), day));
}

/** In cents. */
function priceOf(product: number): number {
  return 199 + ((product * 7919) % 20_000);
}

function money(cents: number): string {
  return `${Math.floor(cents / 100)}.${String(cents % 100).padStart(2, '0')}`;
}
