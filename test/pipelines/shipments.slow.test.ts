import { expect, test } from 'vitest';
import { TestProject } from '../support/project.ts';

const orders = `order_id,customer_id,order_date,promised_ship_date,region
1,C1,2025-01-01,2025-01-05,East
2,C1,2025-01-02,2025-01-05,West
3,C2,2025-01-01,2025-01-05,East
4,C2,2025-01-01,2025-01-05,East
5,C3,2025-01-01,2024-12-31,East
6,C3,2025-01-01,2025-01-05,East
`;
const shipments = `shipment_id,order_id,carrier,ship_date,delivery_date
S1,1,Fast,2025-01-02,2025-01-05
S2,2,Fast,2025-01-03,2025-01-04
S3,2,Slow,2025-01-03,2025-01-06
S4,3,Fast,2025-01-02,2025-01-09
S5,3,Unlisted,2025-01-04,
S6,4,Fast,2025-01-02,2025-01-03
S7,4,Slow,2025-01-02,2025-01-03
S8,6,Fast,2025-01-03,2025-01-02
`;

test('each order has one fact, from the shipment that decides it', async () => {
  const project = TestProject.shipped('shipments');
  await project.drop('orders', 'orders.csv', orders);
  await project.drop('shipments', 'shipments.csv', shipments);
  await project.drop('carriers', 'a.csv', 'carrier,otp_rate_90d,base_transit_days\nFast,0.5,2\nSlow,0.6,5\n');
  await project.drop('carriers', 'b.csv', 'carrier,otp_rate_90d,base_transit_days\nFast,0.9,2\nSlow,0.6,5\n');
  const { warnings } = await project.mustRun();

  const columns =
    'order_id, shipment_id, carrier_otp_rate_90d, days_to_ship, days_delivered, days_promised, ship_weekday, late_flag';
  expect(await project.lines(`SELECT ${columns} FROM gold.fact_shipments ORDER BY order_id`)).toEqual([
    '1|S1|0.9|1|4|4|Thu|0',
    '2|S3|0.6|1|4|3|Fri|1',
    '3|S5|null|3|null|4|Sat|null',
    '4|S7|0.6|1|2|4|Thu|0',
    '5|null|null|null|null|-1|null|null',
    '6|null|null|null|null|4|null|null',
  ]);
  expect(await project.lines('SELECT shipment_id FROM quarantine.shipments')).toEqual(['S8']);
  expect(warnings).toContainEqual(expect.stringContaining('orders.csv line 6'));
  expect(
    await project.lines(
      'SELECT carrier, carrier_otp_rate_90d, _is_current FROM gold.dim_carrier ORDER BY ALL',
    ),
  ).toEqual(['Fast|0.5|false', 'Fast|0.9|true', 'Slow|0.6|true']);
  expect(
    await project.lines(
      "SELECT region, order_count FROM gold.dim_customer WHERE customer_id = 'C1' AND _is_current",
    ),
  ).toEqual(['West|2']);
  expect((await project.snapshot('gold.fact_shipments')).files.map((file) => file.partitionValues)).toEqual([
    { order_month: '2025-01-01' },
  ]);
  expect(
    await project.lines('SELECT min(date), max(date), count(*), count_if(is_weekend) FROM gold.dim_date'),
  ).toEqual(['2024-12-31|2025-01-06|7|2']);
  expect(await project.lines('SELECT count(*) FROM views.vw_shipments_summary')).toEqual(['6']);
});

async function withOrders(shipped: string) {
  const project = TestProject.shipped('shipments');
  await project.drop('orders', 'orders.csv', orders);
  await project.drop('shipments', 'shipments.csv', shipped);
  await project.drop('carriers', 'a.csv', 'carrier,otp_rate_90d,base_transit_days\nFast,0.9,2\nSlow,0.6,5\n');
  await project.mustRun({ asOf: '2025-02-01' });
  return project;
}

test('every order has a score, and the measures follow from the scores', async () => {
  const project = await withOrders(shipments);
  const risks = await project.records('FROM views.vw_shipment_risk ORDER BY order_id');
  expect(risks.map(({ order_id, as_of_date }) => `${order_id} ${as_of_date}`)).toEqual(
    [1, 2, 3, 4, 5, 6].map((id) => `${id} 2025-02-01`),
  );
  expect(risks.every(({ risk_score }) => Number(risk_score) > 0 && Number(risk_score) < 1)).toBe(true);

  // Orders 3, 5 and 6 are undelivered, weeks after their promise.
  const overdue = risks.filter(({ is_overdue }) => is_overdue === '1');
  expect(overdue.map((risk) => `${risk.order_id} ${risk.predicted_late_flag}`)).toEqual([
    '3 1',
    '5 1',
    '6 1',
  ]);

  const mean = (values) => values.reduce((sum, value) => sum + Number(value), 0) / values.length;
  const byCarrier = ['Fast', 'Slow', 'Unlisted', null].map((name) =>
    mean(risks.filter(({ carrier }) => carrier === name).map(({ risk_score }) => risk_score)),
  );
  const late = mean(risks.map(({ predicted_late_flag }) => predicted_late_flag));
  const [total] = await project.rows(
    'SELECT late_orders_pct, avg_risk_by_carrier, late_orders_delta_vs_promise FROM views.vw_shipment_measures WHERE is_total',
  );
  expect(total.map(Number)).toEqual([late, mean(byCarrier), late].map((value) => expect.closeTo(value, 9)));
});

test('other delivery dates change the label, and no feature', async () => {
  const [before, after] = [
    await withOrders(shipments),
    await withOrders(
      shipments
        .replace('S2,2,Fast,2025-01-03,2025-01-04', 'S2,2,Fast,2025-01-03,')
        .replace(',2025-01-05', ',2025-01-09'),
    ),
  ];
  const features = 'SELECT * EXCLUDE (late_flag) FROM features.shipment_features ORDER BY order_id';
  expect(await after.lines(features)).toEqual(await before.lines(features));
  const labels = (table) => after.lines(`SELECT late_flag FROM ${table} ORDER BY order_id`);
  expect(await labels('features.shipment_features')).toEqual(['1', 'null', 'null', '0', 'null', 'null']);
  expect(await labels('gold.fact_shipments')).toEqual(await labels('features.shipment_features'));
});

test('an order has the carrier figures of the day it left, so a later list changes no earlier feature', async () => {
  let now = new Date('2025-02-01T06:00:00Z');
  const project = TestProject.shipped('shipments', { clock: () => now });
  const left = [
    'Fast,2025-01-02',
    'Fast,2025-02-28',
    'Fast,2025-03-01',
    'Fast,',
    'New,2025-01-02',
    'Gone,2025-02-10',
  ];
  const header = 'carrier,otp_rate_90d,base_transit_days\n';
  await project.drop('orders', 'orders.csv', orders);
  await project.drop(
    'shipments',
    'shipments.csv',
    [shipments.split('\n')[0], ...left.map((cells, at) => `S${at},${at + 1},${cells},`)].join('\n'),
  );
  await project.drop('carriers', 'a.csv', `${header}Fast,0.5,2\nGone,0.7,3\n`);
  await project.mustRun();
  now = new Date('2025-03-01T06:00:00Z');
  await project.drop('carriers', 'b.csv', `${header}Fast,0.9,2\nNew,0.6,5\n`);
  await project.mustRun();
  expect(
    await project.lines('SELECT carrier_otp_rate_90d FROM features.shipment_features ORDER BY order_id'),
  ).toEqual(['0.5', '0.5', '0.9', '0.9', 'null', '0.7']);
});
