import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parquetOf } from '../intake/remote/delta-log.ts';
import { read, readDelta } from '../intake/remote/reader.ts';
import { serveShare } from '../intake/remote/sharing-server.ts';
import { source, TestProject } from '../support/project.ts';
import { pythonFor, runPython } from '../support/python.ts';

const folder = mkdtempSync(join(tmpdir(), 'millrace-test-'));
beforeAll(() => void runPython('interop', 'foreign_tables.py', { folder }));
afterAll(() => rmSync(folder, { recursive: true }));

/** Each column's type, then its values in the order of `id`. */
async function columnsOf(table, config = {}) {
  const { rows, types } = await readDelta(join(folder, table), config);
  rows.sort((a, b) => a.id - b.id);
  return Object.fromEntries(
    Object.entries(types).map(([name, type]) => [name, [type, ...rows.map((row) => row[name])]]),
  );
}

const id = ['INTEGER', 1, 2, 3];
const instant = 'TIMESTAMP WITH TIME ZONE';
const nines = `${'9'.repeat(28)}.${'9'.repeat(10)}`;

test('every type that delta-rs writes reads back equal', async () => {
  expect(await columnsOf('types')).toEqual({
    id,
    byte: ['TINYINT', -128, 127, null],
    short: ['SMALLINT', -32768, 32767, null],
    integer: ['INTEGER', -2147483648, 2147483647, null],
    long: ['BIGINT', '-9223372036854775808', '9223372036854775807', null],
    float: ['FLOAT', 0.5, 'Infinity', null],
    double: ['DOUBLE', 0.1, Number.MAX_VALUE, null],
    cents: ['DECIMAL(9,2)', '-0.01', '9999999.99', null],
    wide: ['DECIMAL(38,10)', '0.0000000001', nines, null],
    boolean: ['BOOLEAN', true, false, null],
    string: ['VARCHAR', 'Zürich 東京 🚚', 'it\'s "a",\nb', null],
    binary: ['BLOB', '\\x00\\xFF', 'abc', null],
    date: ['DATE', '0001-01-01', '9999-12-31', null],
    timestamp: [instant, '0001-01-01 00:00:00.000001+00', '9999-12-31 23:59:59.999999+00', null],
    local: ['TIMESTAMP', '2025-01-31 09:30:00.000901', '1969-12-31 23:59:59', null],
    array: ['INTEGER[]', [1, null], [], null],
    struct: ['STRUCT(a INTEGER, b VARCHAR[])', { a: 1, b: ['x'] }, { a: null, b: null }, null],
    map: ['MAP(VARCHAR, INTEGER)', [{ key: 'k', value: 1 }], [], null],
  });
});

test('and reaches silver equal, with nested values as JSON', async () => {
  const expected = {
    'byte:integer': ['-128', '127'],
    'long:long': ['-9223372036854775808', '9223372036854775807'],
    'double:double': ['0.1', '1.7976931348623157e+308'],
    'cents:decimal(9,2)': ['-0.01', '9999999.99'],
    'wide:decimal(38,10)': ['0.0000000001', nines],
    'boolean:boolean': ['true', 'false'],
    'string:string': ['Zürich 東京 🚚', 'it\'s "a",\nb'],
    'binary:string': ['00ff', '616263'],
    'date:date': ['0001-01-01', '9999-12-31'],
    'timestamp:timestamp': ['0001-01-01T00:00:00.000001Z', '9999-12-31T23:59:59.999999Z'],
    'local:timestamp': ['2025-01-31T00:30:00.000901Z', '1969-12-31T14:59:59Z'],
    'array:string': ['[1,null]', '[]'],
    'struct:string': ['{"a":1,"b":["x"]}', '{"a":null,"b":null}'],
    'map:string': ['{"k":1}', '{}'],
  };
  const remote = { type: 'delta', location: join(folder, 'types'), config: { timezone: 'Asia/Tokyo' } };
  const project = new TestProject({
    'sources/types.yaml': source('types', `id:integer ${Object.keys(expected).join(' ')}`, remote),
  });
  await project.mustRun();
  const rows = await project.records('SELECT * FROM silver.types ORDER BY id');
  for (const [field, values] of Object.entries(expected))
    expect(
      rows.map((row) => row[field.split(':')[0]]),
      field,
    ).toEqual([...values, null]);
});

test('partition values of each type read back equal', async () => {
  expect(await columnsOf('partitioned')).toEqual({
    id,
    shop: ['VARCHAR', 'a/b c%20=é', "O'Neil", null],
    day: ['DATE', '2025-01-31', '1969-12-31', null],
    at: [instant, '2025-01-31 09:30:00.000901+00', '1970-01-01 00:00:00+00', null],
    open: ['BOOLEAN', true, false, null],
    rate: ['DECIMAL(5,2)', '1.50', '0.05', null],
  });
});

test('a table that grew a column, and was changed and compacted, is read from its checkpoint', async () => {
  const rest = { id: ['BIGINT', '2', '3', '4'], score: ['DOUBLE', 'NaN', 'Infinity', null] };
  expect(await columnsOf('history')).toEqual({ ...rest, note: ['VARCHAR', 'changed', null, 'new'] });
  expect(await columnsOf('history', { version: 2 })).toEqual({
    ...rest,
    note: ['VARCHAR', null, null, 'new'],
  });
});

test('int96 timestamps are instants', async () => {
  expect((await columnsOf('int96')).at).toEqual([
    instant,
    '2025-01-31 09:30:00.000901+00',
    '9999-12-31 23:59:59.999999+00',
    null,
  ]);
});

test("the official client reads the tests' sharing server as Millrace does", async () => {
  const files = [{ id: 'a', bytes: await parquetOf('SELECT 1 AS id'), partitionValues: { shop: 'x' } }];
  const { env } = await serveShare({
    orders: [{ fields: { id: 'integer', shop: 'string' }, partitionColumns: ['shop'], files }],
  });
  const profile = join(folder, 'retail.share');
  writeFileSync(profile, env.SHARE);
  const script =
    'import delta_sharing, sys; print(delta_sharing.load_as_pandas(sys.argv[1]).to_json(orient="records"))';
  const { stdout } = await promisify(execFile)(pythonFor('interop'), [
    '-c',
    script,
    `${profile}#retail.sales.orders`,
  ]);
  const { rows } = await read({ type: 'delta_share', config: { profile, table: 'retail.sales.orders' } });
  expect([JSON.parse(stdout), rows]).toEqual(Array(2).fill([{ id: 1, shop: 'x' }]));
});
