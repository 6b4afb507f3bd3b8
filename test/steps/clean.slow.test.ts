import { describe, expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';

/** Drops each text as a file, and runs after each or only after the last. */
async function loaded(definition, files: string[], { together = false, ...options } = {}) {
  const project = new TestProject({ 'sources/t.yaml': definition }, options);
  for (const [index, text] of files.entries()) {
    await project.drop('t', `${index + 1}.csv`, text);
    if (!together) await project.run();
  }
  await project.run();
  return project;
}

describe.each([{ together: false }, { together: true }])('files taken together: $together', (how) => {
  test('of rows with one key the greatest sequence wins, then the later file, then the later line', async () => {
    const definition = source('t', 'id:string at:integer v:string', {
      silver: { key: 'id', sequence_by: 'at' },
    });
    const project = await loaded(
      definition,
      ['id,at,v\nA,2,first\nB,1,first\nC,1,x\nC,1,y\nC,,z\n', 'id,at,v\nA,1,late\nB,1,second\n'],
      how,
    );
    expect(await project.lines('SELECT id, v FROM silver.t ORDER BY id')).toEqual([
      'A|first',
      'B|second',
      'C|y',
    ]);
  });

  test('in SCD2 a key that leaves and returns has two periods', async () => {
    const clock = () => new Date('2025-01-01T00:00:00Z');
    const definition = source('t', 'id:string v:integer', { silver: { key: 'id', mode: 'scd2' } });
    const project = await loaded(definition, ['id,v\nX,1\nY,1\n', 'id,v\nY,1\n', 'id,v\nY,1\nX,1\n'], {
      ...how,
      clock,
    });
    expect(
      await project.lines(
        'SELECT id, _valid_from, _valid_to, _is_current FROM silver.t ORDER BY id, _valid_from',
      ),
    ).toEqual([
      'X|2025-01-01T00:00:00Z|2025-01-01T00:00:00.001Z|false',
      'X|2025-01-01T00:00:00.002Z|null|true',
      'Y|2025-01-01T00:00:00Z|null|true',
    ]);
  });

  test('in a snapshot a quarantined row keeps its key, and an unreadable key deletes nothing', async () => {
    const definition = source('t', 'id:integer v:integer', { silver: { key: 'id', mode: 'snapshot' } });
    const first = 'id,v\n1,10\n2,20\n3,30\n';
    const badValue = await loaded(definition, [first, 'id,v\n1,oops\n2,21\n'], how);
    expect(await badValue.lines('SELECT id, v FROM silver.t ORDER BY id')).toEqual(['1|10', '2|21']);
    const badKey = await loaded(definition, [first, 'id,v\none,11\n2,21\n'], how);
    expect(await badKey.lines('SELECT id, v FROM silver.t ORDER BY id')).toEqual(['1|10', '2|21', '3|30']);
  });
});

test('a quarantined row has its cells, its place and its reason', async () => {
  const checks = [
    { type: 'range', field: 'qty', min: 0 },
    { type: 'accepted_values', field: 'kind', values: ['in', 'out'] },
    { type: 'custom', condition: 'qty <> 13', name: 'no bad luck' },
  ];
  const text = 'id,qty,kind\nA,2.7,in\n,1,in\nC,-1,up\nD,13,in\nE,1,in,extra\nF, 5.0 ,\n';
  const project = await loaded(
    source('t', 'id:string! qty:integer kind:string', { quality_checks: checks }),
    [text],
  );
  expect(await project.lines('SELECT id, qty, kind FROM silver.t')).toEqual(['F|5|null']);
  expect(await project.lines('SELECT _file, _line, qty, _reason FROM quarantine.t ORDER BY _line')).toEqual([
    '1.csv|2|2.7|qty is not a valid integer',
    '1.csv|3|1|id is required',
    '1.csv|4|-1|failed check: qty is at least 0; failed check: kind is one of in, out',
    '1.csv|5|13|failed check: no bad luck',
    expect.stringMatching(/^1\.csv\|6\|1\|.*4 cells/),
  ]);
});

test('a changed definition lets a row return to its place in the order', async () => {
  const atMost = (max) =>
    source('t', 'id:string qty:integer', {
      silver: { key: 'id' },
      quality_checks: [{ type: 'range', field: 'qty', max }],
    });
  const project = await loaded(atMost(10), ['id,qty\nA,50\nB,1\n', 'id,qty\nA,2\nB,60\n']);
  expect(await project.lines('SELECT id, qty FROM silver.t ORDER BY id')).toEqual(['A|2', 'B|1']);
  project.write({ 'sources/t.yaml': atMost(100) });
  await project.mustRun();
  expect(await project.lines('SELECT id, qty FROM silver.t ORDER BY id')).toEqual(['A|2', 'B|60']);
  expect(await project.lines('SELECT count(*) FROM quarantine.t')).toEqual(['0']);
});

test('rows that arrive before their master wait in quarantine, and go back when it disappears', async () => {
  const project = new TestProject({
    'sources/products.yaml': source('products', 'sku:string', { silver: { key: 'sku', mode: 'snapshot' } }),
    'sources/moves.yaml': source('moves', 'id:string sku:string', {
      quality_checks: [{ type: 'references', field: 'sku', table: 'silver.products' }],
    }),
  });
  const where = async () => [
    await project.lines('SELECT id FROM silver.moves ORDER BY id'),
    await project.lines('SELECT id FROM quarantine.moves ORDER BY id'),
  ];
  await project.drop('moves', 'm.csv', 'id,sku\n1,P\n2,Q\n');
  expect((await project.run()).status).toBe('waiting');
  expect(await where()).toEqual([[], ['1', '2']]);
  await project.drop('products', 'a.csv', 'sku\nP\nQ\n');
  await project.mustRun();
  expect(await where()).toEqual([['1', '2'], []]);
  await project.drop('products', 'b.csv', 'sku\nQ\n');
  await project.mustRun();
  expect(await where()).toEqual([['2'], ['1']]);
});

test('a failing check stops the commit and all downstream, until a correcting file arrives', async () => {
  const checks = [{ type: 'custom', condition: 'qty >= 0', on_fail: 'fail' }];
  const project = await loaded(
    source('t', 'id:string qty:integer', { silver: { key: 'id' }, quality_checks: checks }),
    ['id,qty\nA,1\n'],
  );
  project.write({ 'gold/total.sql': 'SELECT sum(qty) AS qty FROM silver.t' });
  await project.drop('t', 'bad.csv', 'id,qty\nB,-4\n');
  const failed = await project.run();
  expect(failed.problems).toEqual([
    expect.stringMatching(
      /^silver\.t: check "qty >= 0" failed: 1 row breaks it: bad\.csv line 2\. A correcting file/,
    ),
  ]);
  expect([failed.of('gold.total').status, failed.of('release').status]).toEqual(['blocked', 'blocked']);
  expect(await project.lines('SELECT id FROM silver.t')).toEqual(['A']);

  await project.drop('t', 'mended.csv', 'id,qty\nB,4\n');
  await project.mustRun();
  expect(await project.lines('FROM gold.total')).toEqual(['5']);
});

test('a failing check judges the rows bound for quarantine too', async () => {
  const project = new TestProject({
    'sources/t.yaml': source('t', 'id:string! v:integer', {
      quality_checks: [{ type: 'not_null', field: 'id', on_fail: 'fail' }],
    }),
  });
  await project.drop('t', 'a.csv', 'id,v\nA,1\n,2\n');
  expect((await project.run()).problems).toEqual([expect.stringContaining('a.csv line 3')]);
});

test('defaults fill nulls, and rounded decimals are counted in the audit', async () => {
  const definition = {
    ...source('t', 'id:string'),
    fields: [
      { name: 'id', type: 'string' },
      { name: 'amount', type: 'decimal(6,2)', default: 0 },
    ],
  };
  const project = await loaded(definition, ['id,amount\nA,1.005\nB,-1.005\nC,\nD,2.5\n']);
  expect(await project.lines('SELECT amount FROM silver.t ORDER BY id')).toEqual([
    '1.01',
    '-1.01',
    '0.00',
    '2.50',
  ]);
  expect(
    await project.lines(
      "SELECT rows_in, rows_out, values_rounded FROM gold.pipeline_audit WHERE table_name = 'silver.t'",
    ),
  ).toEqual(['4|4|2']);
});

test.each(['snapshot', 'scd2'])(
  'in %s a total or a repeated header keeps no row alive, and an unreadable key warns',
  async (mode) => {
    const definition = source('t', 'id:integer name:string v:integer', { silver: { key: 'id', mode } });
    const project = await loaded(definition, [
      'id,name,v\n1,x,1\n2,x,2\n3,x,4\nTotal,,7\n',
      'id,name,v\n1,x,1\nid,name,v\n2,x,2\nTotal,,3\n',
    ]);
    const current = `SELECT id FROM silver.t ${mode === 'scd2' ? 'WHERE _is_current' : ''} ORDER BY id`;
    expect(await project.lines(current)).toEqual(['1', '2']);
    await project.drop('t', '3.csv', 'id,name,v\n1,x,1\ntwo,x,2\n');
    expect((await project.mustRun()).warnings).toContainEqual(
      expect.stringMatching(/^3\.csv .* deletes no row/),
    );
    expect(await project.lines(current)).toEqual(['1', '2']);
  },
);

test('a rebuild that gives the same rows makes nothing stale, so an appending job adds nothing', async () => {
  const project = await loaded(source('t', 'v:integer'), ['v\n1\n2\n']);
  project.write({
    'gold/log.yaml': { sql: 'SELECT v FROM silver.t', output_sink: { config: { mode: 'append' } } },
  });
  await project.mustRun();
  project.write({
    'sources/t.yaml': source('t', 'v:integer', { quality_checks: [{ type: 'range', field: 'v', min: 0 }] }),
  });
  await project.mustRun();
  expect(await project.lines('FROM gold.log ORDER BY v')).toEqual(['1', '2']);
  project.write({ 'sources/t.yaml': source('t', 'v:integer', { config: { null_values: ['2'] } }) });
  await project.mustRun();
  expect(await project.lines('FROM gold.log ORDER BY v')).toEqual(['1', '1', '2', 'null']);
});
