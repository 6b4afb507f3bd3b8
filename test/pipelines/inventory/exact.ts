/** The four summaries from the rules alone, in BigInt. Amounts are hundredths; rates are in units of 10^-10. */

export type Row = Record<string, string>;
export type Delivered = Record<string, Row[]>;

const scaled = (text: string | undefined, places = 2) => {
  const [units, fraction = ''] = (text || '0').split('.');
  return BigInt(`${units}${fraction.padEnd(places, '0')}`);
};
const shown = (value: bigint | null, places = 2) => {
  if (value === null) return 'null';
  const digits = String(value < 0n ? -value : value).padStart(places + 1, '0');
  return `${value < 0n ? '-' : ''}${digits.slice(0, -places)}.${digits.slice(-places)}`;
};
const sum = (rows: Row[], value: (row: Row) => bigint) => rows.reduce((total, row) => total + value(row), 0n);
const total = (rows: Row[], column: string) => sum(rows, (row) => scaled(row[column]));
const distinct = (rows: Row[], column: string) => BigInt(new Set(rows.map((row) => row[column])).size);
const label = (text = '') => text.trim().toUpperCase() || 'Unknown';

function groups(rows: Row[], key: (row: Row) => unknown[]) {
  const found = new Map<string, Row[]>();
  for (const row of rows) found.set(key(row).join('|'), [...(found.get(key(row).join('|')) ?? []), row]);
  return [...found];
}

function latest(rows: Row[] = [], key: string[]) {
  return [...new Map(rows.map((row) => [key.map((column) => row[column]).join('|'), row])).values()];
}

/** `ties` names the ratios that fell on exactly half of their last place, at least once. */
export function exactSummaries(delivered: Delivered) {
  const ties = new Set<string>();
  const ratio = (what: string, above: bigint, below: bigint) => {
    if (below === 0n) return null;
    const twiceLeft = 2n * (above % below);
    if (twiceLeft === below) ties.add(what);
    return above / below + (twiceLeft >= below ? 1n : 0n);
  };

  const master = (source: string, key: string) => new Map(delivered[source]?.map((row) => [row[key], row]));
  const masters = {
    product_id: master('products', 'product_id'),
    warehouse_id: master('warehouses', 'warehouse_id'),
    customer_id: master('customers', 'customer_id'),
  };
  const rates = latest(delivered.exchange_rates, ['currency', 'rate_date']).sort((a, b) =>
    String(a.rate_date).localeCompare(String(b.rate_date)),
  );
  const day = (row: Row) => String(row.transaction_date ?? row.sale_date).slice(0, 10);
  const rateOf = (row: Row) =>
    rates
      .filter((rate) => rate.currency === label(row.currency) && String(rate.rate_date) <= day(row))
      .at(-1);
  const isGood = (row: Row) =>
    Object.entries(masters).every(([key, known]) => !(key in row) || known.has(row[key])) &&
    Object.entries(row).every(([column, cell]) =>
      column.endsWith('_date') ? cell >= '1990' && cell < '2101' : !cell.startsWith('-'),
    ) &&
    (!('transaction_type' in row) || ['IN', 'OUT'].includes(label(row.transaction_type))) &&
    (!row.currency || rateOf(row));
  const silver = (source: string, ...key: string[]) => latest(delivered[source]?.filter(isGood), key);
  const transactions = silver('inventory_transactions', 'transaction_id');
  const sales = silver('sales_transactions', 'sale_id');
  const stock = silver('inventory_current', 'product_id', 'warehouse_id');
  const levels = silver('inventory_daily', 'snapshot_date', 'product_id', 'warehouse_id');
  const purchases = silver('purchase_orders', 'po_number', 'product_id');

  const value = (row: Row) => {
    const amount = scaled(row.value_amount ?? row.revenue_amount);
    return row.currency
      ? (ratio('conversion', amount * scaled(rateOf(row)?.rate, 10), 10n ** 10n) ?? 0n)
      : amount;
  };
  const flows = (rows: Row[]) => {
    const [inward = [], outward = []] = ['IN', 'OUT'].map((type) =>
      rows.filter((row) => label(row.transaction_type) === type),
    );
    return [
      total(inward, 'quantity'),
      total(outward, 'quantity'),
      sum(inward, value),
      sum(outward, value),
    ] as const;
  };
  const category = (row: Row) => label(masters.product_id.get(row.product_id)?.category);
  const region = (row: Row) => label(masters.warehouse_id.get(row.warehouse_id)?.region);

  const daily = groups(transactions, (row) => [day(row), row.product_id, row.warehouse_id]).map(
    ([key, rows]) => {
      const [unitsIn, unitsOut, valueIn, valueOut] = flows(rows);
      const amounts = [unitsIn, unitsOut, unitsIn - unitsOut, valueIn, valueOut, valueIn - valueOut];
      const average = ratio('avg_transaction_value', sum(rows, value), BigInt(rows.length));
      return [
        key,
        ...amounts.map((amount) => shown(amount)),
        distinct(rows, 'transaction_id'),
        shown(average),
        `${key.slice(0, 7)}-01`,
      ];
    },
  );
  const monthly = groups(sales, (row) => [
    `${row.sale_date?.slice(0, 7)}-01`,
    category(row),
    region(row),
  ]).map(([key, rows]) => {
    const [revenue, orders, customers] = [
      sum(rows, value),
      distinct(rows, 'order_id'),
      distinct(rows, 'customer_id'),
    ];
    const lines = rows.map(value).sort((a, b) => Number(a - b));
    return [
      ...[key, shown(total(rows, 'quantity_sold')), shown(revenue)],
      ...[orders, shown(ratio('avg_order_value', revenue, orders))],
      ...[customers, shown(ratio('avg_revenue_per_customer', revenue, customers))],
      ...[shown(lines.at(-1) ?? null), shown(lines[0] ?? null)],
    ];
  });
  const product = groups(sales, (row) => [row.product_id]).map(([id, rows]) => {
    const own = (all: Row[]) => all.filter((row) => row.product_id === id);
    const [units, revenue] = [total(rows, 'quantity_sold'), sum(rows, value)];
    const turnover = ratio(
      'inventory_turnover_ratio',
      1000n * units * BigInt(own(stock).length),
      total(own(stock), 'current_stock'),
    );
    return [
      ...[id, masters.product_id.get(id)?.product_name || 'Unknown', category({ product_id: id })],
      ...[shown(units), shown(revenue), shown(ratio('avg_selling_price', 100n * revenue, units))],
      ...[distinct(rows, 'order_id'), shown(turnover, 3)],
      ...[
        own(levels).filter((row) => scaled(row.stock_level) === 0n).length,
        distinct(own(purchases), 'order_date'),
      ],
    ];
  });
  const warehouse = groups(transactions, (row) => [row.warehouse_id]).map(([id, rows]) => {
    const { warehouse_name, capacity } = masters.warehouse_id.get(id) ?? {};
    const held = stock.filter((row) => row.warehouse_id === id);
    return [
      ...[id, warehouse_name, region({ warehouse_id: id }), ...flows(rows).map((amount) => shown(amount))],
      shown(total(held, 'current_value')),
      shown(ratio('utilization_percentage', 100n * total(held, 'current_stock'), BigInt(capacity || 0))),
      held.filter((row) => scaled(row.current_stock) > 0n).length,
    ];
  });

  const lines = (rows: unknown[][]) => rows.map((row) => row.join('|')).sort();
  return {
    ties: [...ties].sort(),
    summaries: {
      daily_inventory: lines(daily),
      monthly_sales: lines(monthly),
      product_performance: lines(product),
      warehouse_performance: lines(warehouse),
    },
  };
}
