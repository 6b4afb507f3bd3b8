import { parquetMetadata } from 'hyparquet';
import { expect, test } from 'vitest';
import type { Cell } from '../../../shared/base/columns.ts';
import { type Bench, columnsOf, stored } from './bench.ts';

const everyType = columnsOf({
  id: 'integer',
  big: 'long',
  ratio: 'double',
  small: 'decimal(5,2)',
  amount: 'decimal(18,4)',
  huge: 'decimal(38,2)',
  note: 'string',
  ok: 'boolean',
  day: 'date',
  moment: 'timestamp',
});
const cells = (line: string): Cell[] => line.split('|');
const lows = cells(
  '-1|-9007199254740993|-0.5|-0.05|-12.5000|-123456789012345678901234567890.12|Z|false|1500-03-01|1500-03-01T00:00:00.000900Z',
);
const highs = cells(
  '2|9223372036854775807|1e+21|999.99|0.0000|999999999999999999999999999999999999.99|ü😀|true|9999-12-31|2025-01-31T09:30:00.123Z',
);
const nulls = everyType.map(() => null);

export function filesContract(bench: Bench): void {
  test('every type comes back as it was written, and a file knows its bounds', async () => {
    const { root, files, relation } = await stored(bench, everyType, [highs, nulls, lows]);
    const sql = 'SELECT * FROM t ORDER BY id NULLS LAST';
    expect(await bench.engine.rows({ sql, tables: { t: relation } })).toEqual({
      columns: everyType,
      rows: [lows, highs, nulls],
    });
    const entries = await bench.store.list(`${root}/`);
    expect(files).toEqual([
      {
        path: entries[0]?.path.slice(root.length + 1),
        size: entries[0]?.size,
        rows: 3,
        partitionValues: {},
        stats: Object.fromEntries(
          everyType.map(({ name }, at) => [name, { min: lows[at], max: highs[at], nulls: 1 }]),
        ),
      },
    ]);
    expect(entries).toHaveLength(1);
  });

  test('timestamps are stored as UTC microseconds', async () => {
    const { relation } = await stored(bench, columnsOf({ moment: 'timestamp' }), [['2025-01-31T09:30:00Z']]);
    const file = await bench.store.get(relation.paths[0] ?? '');
    expect(parquetMetadata(new Uint8Array(file?.bytes ?? []).buffer).schema[1]).toMatchObject({
      type: 'INT64',
      logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MICROS' },
    });
  });

  test('a bound is true or absent', async () => {
    const long = 'y'.repeat(5000);
    const { files } = await stored(bench, columnsOf({ ratio: 'double', note: 'string', none: 'long' }), [
      ['1', `${long}a`, null],
      ['NaN', `${long}z`, null],
    ]);
    const { ratio, note, none } = files[0]?.stats ?? {};
    expect([ratio, none]).toEqual([{ nulls: 0 }, { nulls: 2 }]);
    expect((note?.min ?? '') <= `${long}a` && (note?.max ?? 'z') >= `${long}z`).toBe(true);
  });

  test.each([[undefined], [['id']]])('no rows give no files, partitioned by %j', async (partitionBy) => {
    const { root, files } = await stored(bench, everyType, [], partitionBy);
    expect(files).toEqual([]);
    expect(await bench.store.list(`${root}/`)).toEqual([]);
  });

  test('any text can be a partition value, and the file holds it too', async () => {
    const cities = ['A/B', 'New York', '%20', 'null', 'a*[b]{c,d}?', 'ü😀', '..', null];
    const rows = cities.map((city, index) => [String(index), city]);
    const { files, relation } = await stored(bench, columnsOf({ id: 'integer', city: 'string' }), rows, [
      'CITY',
    ]);
    expect(files.map(({ stats, partitionValues }) => [stats.id?.min, partitionValues.city]).sort()).toEqual(
      rows,
    );
    expect(files.map(({ path }) => path.split('/')[0])).toEqual(
      expect.arrayContaining([
        'city=A%2FB',
        'city=New%20York',
        'city=%2520',
        'city=__HIVE_DEFAULT_PARTITION__',
      ]),
    );
    const sql = 'SELECT * FROM t ORDER BY id';
    expect((await bench.engine.rows({ sql, tables: { t: relation } })).rows).toEqual(rows);
  });

  test('partition values of other types are cells', async () => {
    const columns = columnsOf({ day: 'date', n: 'long', ok: 'boolean', rate: 'decimal(9,8)', id: 'integer' });
    const row = ['2025-01-31', '-5', 'true', '0.00000000', '1'];
    const { files } = await stored(bench, columns, [row, row], ['day', 'n', 'ok', 'rate']);
    expect(files).toMatchObject([
      { rows: 2, partitionValues: { day: '2025-01-31', n: '-5', ok: 'true', rate: '0.00000000' } },
    ]);
  });

  test('an empty string is refused as a partition value', async () => {
    const columns = columnsOf({ id: 'integer', city: 'string' });
    await expect(stored(bench, columns, [['1', '']], ['city'])).rejects.toThrow("nullif(city, '')");
  });
}
