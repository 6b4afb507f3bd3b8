import { expect, test } from 'vitest';
import { generate } from '../../samples/pipelines/inventory-risk.ts';
import { TestProject } from '../support/project.ts';

const header =
  'product_id,location_id,year,week_num,safety_stock,stock_condition,stock_status_warning,projected_stock,stock_on_hand,' +
  'incoming_receipts,total_demand,outgoing_supply,supply_orders,offset_stock,location_type,lag_1_dependent_demand,' +
  'lag_1_supply_orders,lag_1_incoming_receipts,transporatation_lead_time,production_lead_time';
const plan = (...rows) => [header, ...rows.map((row) => row + ','.repeat(13))].join('\n');
/** Four labelled weeks, the last of which ends on Sunday 28 December 2025. */
const run = [49, 50, 51, 52].map((week) => `P,L,2025,${week},10,deficit,understock_instance_1`);

test('bad data stops the release, says why, and leaves the earlier release and the feature store as they were', async () => {
  const project = TestProject.shipped('inventory-risk');
  await project.drop('stock_status_v2', 'good.csv', plan(...run));
  await project.mustRun({ asOf: '2026-01-04' });
  const readable = () =>
    project.lines(
      'SELECT * FROM views.vw_ml_features UNION ALL SELECT * FROM features.ml_features ORDER BY ALL',
    );
  const before = await readable();
  expect(before).toHaveLength(8);

  const stops = async (asOf, why) => {
    const { status, problems } = await project.run({ asOf });
    expect([status, problems]).toEqual(['failed', [expect.stringMatching(why)]]);
    expect(await readable()).toEqual(before);
  };
  await stops('2026-01-05', /stale: it ends on 2025-12-28, 8 days before 2026-01-05/);
  for (const [file, why] of [
    [plan(...run, ',L,2026,1,10,,'), /product_id is not null.*line 6/],
    [plan(...run, 'P,,2026,1,10,,'), /location_id is not null.*line 6/],
    [plan(...run, 'P,L,2026,1,-1,,'), /safety_stock is not negative.*line 6/],
    [
      plan(...run, 'P,L,2026,1,10,excess,understock_instance_2'),
      /alignment.*label=understock, labelled_weeks=5, aligned_share=0.8/,
    ],
    [plan(), /row count is at least 1/],
  ]) {
    await project.drop('stock_status_v2', 'bad.csv', file);
    await stops('2026-01-04', why);
  }
  await project.drop('stock_status_v2', 'fixed.csv', plan(...run, 'P,L,2026,1,10,excess,normal'));
  await project.mustRun({ asOf: '2026-01-05' });
  expect(await project.lines('SELECT count(*) FROM views.vw_ml_features')).toEqual(['5']);

  await project.drop('stock_status_v2', 'narrow.csv', 'product_id,location_id,year,week_num\nP,L,2026,2');
  expect((await project.run({ asOf: '2026-01-05' })).problems).toEqual([
    expect.stringContaining('no column for "location_type"'),
  ]);
});

test('the sample is fresh on any day and meets every sign-off criterion, and a reordered history changes no feature', async () => {
  const today = new Date('2032-12-31');
  const project = TestProject.shipped('inventory-risk', { clock: () => today });
  const files = generate({ today, stockRows: 420 });
  for (const { source, name, text } of files) await project.drop(source, name, text);
  expect((await project.mustRun()).warnings).toEqual([]);
  expect(await project.lines('SELECT count(*), bool_and(passed) FROM views.vw_sign_off')).toEqual(['8|true']);
  expect(await project.lines('SELECT count(*), max(week_num) FROM views.vw_ml_features')).toEqual(['420|53']);
  expect((await project.snapshot('features.ml_features')).columns).toHaveLength(4 + 22 + 2);

  const replaced = [];
  for (const usages of [
    [0.1, 0.2, 0.3],
    [0.3, 0.2, 0.1],
  ]) {
    const rows = usages.map((usage) => `FG-1001,DC1001,2032,50,${usage}\n`).join('');
    await project.drop(
      'review_capacity_history',
      'c.csv',
      `product_id,location_id,year,week_num,capacity_usage_of_production_resource\n${rows}`,
    );
    await project.mustRun();
    replaced.push(await project.lines('SELECT count(*) FROM features.ml_features_history'));
  }
  expect(replaced[1]).toEqual(replaced[0]);
});

test('labels that match nothing warn, and an alignment with nothing to measure does not pass', async () => {
  const project = TestProject.shipped('inventory-risk', { clock: () => new Date('2026-01-04') });
  await project.drop(
    'stock_status_v2',
    'a.csv',
    plan(...run.map((row) => row.replace('understock', 'short'))),
  );
  expect((await project.mustRun()).warnings).toEqual([
    expect.stringMatching(/stock_status_warning is normal.*4 rows/),
    expect.stringContaining('some week is labelled'),
  ]);
  expect(
    await project.lines("SELECT measured, passed FROM views.vw_sign_off WHERE criterion LIKE 'Label%'"),
  ).toEqual(['null|false', 'null|false']);
});
