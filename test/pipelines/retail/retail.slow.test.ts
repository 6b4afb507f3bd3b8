import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sampleFiles } from '../../../samples/sample-files.ts';
import { TestProject } from '../../support/project.ts';
import { AT, event, mappings } from './mappings.ts';

const events = Object.values(mappings).flatMap((cases) =>
  cases.map(({ type, payload }) => event(type, payload)),
);
const [receipt] = mappings.fact_receipts;
const STATUS = 'SELECT * FROM views.vw_streaming_status';
const oneReceipt =
  'event_ts,receipt_id_ext,Subtotal,tax_amount,total,customer_id\n2025-03-01,007,12.30,1.00,13.30,5.0\n';

test('each event becomes its row, beside the batch rows, and a second delivery adds none', async () => {
  const project = TestProject.shipped('retail');
  const batches = (await sampleFiles('retail', { today: new Date('2025-03-01') })).slice(0, -1);
  for (const { source, name, text } of batches) await project.drop(source, name, text);
  await project.drop('retail_events', 'a.jsonl', events.join('\n'));
  expect((await project.mustRun()).warnings).toEqual([]);

  const expected = batches.map(({ source, text }) => {
    const streamed = mappings[source]?.length ?? 0;
    return `${source}|${text.trim().split('\n').length - 1}|${streamed}|0|${streamed > 0 ? AT : null}`;
  });
  expect([batches.length, Object.keys(mappings).length]).toEqual([18, 16]);
  expect((await project.lines(STATUS)).sort()).toEqual(expected.sort());
  for (const [fact, cases] of Object.entries(mappings)) {
    const rows = await project.records(`SELECT * FROM silver.${fact}`);
    const wanted = cases.map(({ row }) => {
      const cells = row.split(/\s+/).map((cell) => cell.split('='));
      const values = Object.fromEntries(
        cells.map(([name, value]) => [name, value === 'null' ? null : value]),
      );
      return { ...values, _origin: 'stream', _event_time: AT };
    });
    expect(rows, fact).toHaveLength(120 + cases.length);
    expect(
      rows.filter(({ _origin }) => _origin === 'stream'),
      fact,
    ).toEqual(expect.arrayContaining(wanted));
  }

  await project.drop('retail_events', 'the-same-bytes.jsonl', events.join('\n'));
  await project.drop('retail_events', 'another-order.jsonl', events.toReversed().join('\r\n'));
  await project.mustRun();
  expect((await project.lines(STATUS)).sort()).toEqual(expected);
});

test('each fact that has events can be computed from new events and new batch rows alone', async () => {
  const { pipelines } = await TestProject.shipped('retail').use((workspace) => workspace.graph());
  for (const fact of Object.keys(mappings)) {
    const node = pipelines[0].nodes.find(({ table }) => table === `silver.${fact}`);
    expect(node.rowWise).toEqual([[`silver.${fact}_batch`, 'silver.retail_events']]);
  }
});

test('an invalid event is quarantined with its reason, and costs no other', async () => {
  const changed = (fact, from, to) =>
    event(mappings[fact][0].type, mappings[fact][0].payload.replace(from, to));
  const reasons = [
    [event('order_delivered', '"order_id":"O1"'), 'event_type is a known type'],
    [changed('fact_receipts', '"007"', '""'), 'receipt_id is required'],
    [changed('fact_receipts', '19.99', '"lots"'), 'subtotal is not a valid decimal'],
    [changed('fact_receipts', '19.99', '-0.01'), 'not negative'],
    [changed('fact_receipts', '"store_id":3', '"store_id":0'), 'ids are above 0'],
    [changed('fact_receipt_lines', '"4.02"', '0'), 'prices, payments and discounts are above 0'],
    [changed('fact_receipt_lines', '"quantity":4', '"quantity":2.5'), 'quantity is not a valid integer'],
    [changed('fact_dc_inventory_txn', '"dc_id":2', '"dc_id":null'), 'a store or a distribution centre'],
    [changed('fact_dc_inventory_txn', ':40', ':0'), 'quantity_delta <> 0'],
    [changed('fact_ble_pings', '-120', '-121'), 'rssi is between -120 and 0'],
    [changed('fact_truck_moves', '_09', '_X'), 'truck_id ends in a number'],
    [changed('fact_promotions', /\[.*\]/s, '[]'), 'product_ids is an array of ids'],
    [events[0].replace('"T1"', '" "'), 'trace_id is required'],
    [events[0].replace(AT, '03/04/2025'), 'ingest_timestamp is not a valid timestamp'],
  ];
  const project = TestProject.shipped('retail');
  await project.drop('retail_events', 'a.jsonl', [...reasons.map(([line]) => line), events[0]].join('\n'));
  await project.mustRun();
  expect(await project.lines('SELECT _reason FROM quarantine.retail_events ORDER BY _line')).toEqual(
    reasons.map(([, reason]) => expect.stringContaining(reason)),
  );
  expect(await project.lines(`${STATUS} WHERE batch_rows + stream_rows > 0`)).toEqual([
    `fact_receipts|0|1|0|${AT}`,
  ]);
});

test('a schema mismatch is none without events, then warns or fails as FAIL_ON_SCHEMA_MISMATCH says', async () => {
  const env = { FAIL_ON_SCHEMA_MISMATCH: 'true' };
  const project = TestProject.shipped('retail', { env });
  const path = 'pipelines/retail/sources/batch/fact_receipts.yaml';
  const shipped = readFileSync(path, 'utf8');
  project.write({ [`/${path}`]: shipped.replace('fields:', 'fields:\n  - { name: till, type: string }') });
  const status = () => project.lines(`${STATUS} WHERE fact = 'fact_receipts'`);
  const audit = `SELECT status, schema_mismatch_count FROM gold.pipeline_audit
    WHERE table_name = 'silver.fact_receipts' ORDER BY started_at`;

  await project.drop('fact_receipts', 'a.csv', oneReceipt);
  await project.mustRun();
  expect(await status()).toEqual(['fact_receipts|1|0|0|null']);
  expect(await project.lines('SELECT subtotal, tax, customer_id FROM silver.fact_receipts')).toEqual([
    '12.30|1.00|5',
  ]);

  await project.drop(
    'retail_events',
    'a.jsonl',
    [event(receipt.type, receipt.payload), events[1]].join('\n'),
  );
  const failed = await project.run();
  expect(failed.status).toBe('failed');
  expect(failed.problems).toEqual([expect.stringMatching(/^silver.fact_receipts: .*till is not mapped/)]);
  expect(await status()).toEqual(['fact_receipts|1|0|0|null']);

  env.FAIL_ON_SCHEMA_MISMATCH = 'false';
  expect((await project.mustRun()).warnings).toEqual([expect.stringContaining('till is not mapped')]);
  expect(await project.lines(`${STATUS} WHERE batch_rows + stream_rows > 0`)).toEqual([
    `fact_receipt_lines|0|1|0|${AT}`,
    'fact_receipts|1|0|1|null',
  ]);

  project.write({ [`/${path}`]: shipped });
  await project.mustRun();
  // The batch row and the event are the same receipt, and both stay.
  expect(await status()).toEqual([`fact_receipts|1|1|0|${AT}`]);
  expect(await project.lines(audit)).toEqual(['succeeded|0', 'failed|1', 'succeeded|1', 'succeeded|0']);
});

test('under FAIL_ON_SCHEMA_MISMATCH, events are not added to a batch file that lacks columns', async () => {
  const project = TestProject.shipped('retail', { env: { FAIL_ON_SCHEMA_MISMATCH: 'true' } });
  await project.drop('fact_receipts', 'a.csv', oneReceipt);
  await project.drop('retail_events', 'a.jsonl', event(receipt.type, receipt.payload));
  const run = await project.run();
  expect(run.problems).toEqual([
    expect.stringMatching(/^silver.fact_receipts: .*a.csv has no column for .*total_cents/),
  ]);
  expect(run.of('silver.fact_receipts')?.schemaMismatches).toBe(1);
});

test('a receipt that comes by both batch and stream is listed, with a warning', async () => {
  const project = TestProject.shipped('retail');
  const sale = {
    store_id: 1,
    customer_id: 1,
    subtotal: 5,
    tax: 0.5,
    total: 5.5,
    tender_type: 'CASH',
    item_count: 1,
  };
  const streamed = ['both', 'stream-only'].map((receipt_id) =>
    event('receipt_created', JSON.stringify({ receipt_id, ...sale }).slice(1, -1)),
  );
  await project.drop('retail_events', 'a.jsonl', streamed.join('\n'));
  await project.drop(
    'fact_receipts',
    'a.csv',
    'event_ts,receipt_id_ext,total\n2025-03-01,both,5.49\n2025-03-01,batch-only,1\n',
  );
  expect((await project.mustRun()).warnings).toContainEqual(
    expect.stringMatching(/counted twice.*receipt_id_ext=both/),
  );
  expect(await project.lines('FROM views.vw_receipt_overlap')).toEqual(['both|1|1|549|550']);
});

test('a batch file with its amount neither as a decimal nor in cents is not published', async () => {
  const project = TestProject.shipped('retail');
  await project.drop('fact_receipts', 'a.csv', 'event_ts,receipt_id_ext,grand_sum\n2025-03-01,R1,5.49\n');
  const run = await project.run();
  expect(run.status).toBe('failed');
  expect(run.problems).toEqual([expect.stringMatching(/a\.csv.*has_amount/s)]);
});
