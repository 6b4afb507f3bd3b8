import { expect, onTestFinished, test } from 'vitest';
import type { Cell, Column } from '../../shared/base/columns.ts';
import { name } from '../../shared/base/quote.ts';
import { fieldSchema } from '../../shared/catalog/field.ts';
import { fileConfigSchema } from '../../shared/catalog/file-config.ts';
import { typedValue } from '../../shared/quality/typing/typed-value.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import { columnsOf, stored } from '../engine/contract/bench.ts';
import { tempFolder } from '../support/stores.ts';
import { aggregates, columns, expressions, queries, rows } from './dialect-cases.ts';
import { openEngines } from './engines.ts';
import { expectSame } from './same-result.ts';

/** Runs queries over a table `t` on both engines. DuckDB is the reference, since users write its SQL. */
async function compare(sqls: string[], table: [Column[], Cell[][]] = [columns, rows]) {
  const store = new FolderStore(tempFolder());
  const { embedded, spark, close } = await openEngines(store);
  onTestFinished(close);
  const tables = { t: (await stored({ engine: embedded, store }, ...table)).relation };
  for (const sql of sqls) {
    const expected = await embedded.rows({ sql, tables });
    expect(expected.rows).not.toEqual([]);
    expectSame(await spark.rows({ sql, tables }), expected, sql.slice(0, 100));
  }
}

const selected = (list: string[]) => list.map((sql) => `${sql} AS ${name(sql)}`).join(',\n');

test.each(Object.entries(expressions))('%s means the same on Spark', (_, list) =>
  compare([`SELECT id, ${selected(list)} FROM t ORDER BY id`]),
);

test('aggregates mean the same on Spark', () =>
  compare([`SELECT g, ${selected(aggregates)} FROM t GROUP BY g ORDER BY g`]));

test.each(queries)('%s', (sql) => compare([sql]));

test('text is typed alike', () => {
  const cells =
    `5.0|2.7|0x10| 12 |1,234.50|1.234,50|(12.345)|€ 99,995|−3|5e-9|1E+400|2147483648|99999999.995|NaN|n/a||Straße\u00a0|a\rb|Yes|0
    |2024-02-29|2023-02-29|31/01/2024|1.2.24|Jan 5, 2024 3:04 PM|20240131|2024-03-31 02:30:00|2024-10-27T02:30:00|2024-01-31T23:30:00.1234567-05:30
    |1500-03-01|1700000000.5|45000.75|12\n`.split(/(?:\n +)?\|/);
  const readings = [
    ...['integer', 'decimal(10,2)', 'double', 'boolean', 'date', 'timestamp'].map((type) => ({ type })),
    { type: 'string', case: 'upper' },
    { type: 'decimal(4,2)', format: '1.234,56' },
    { type: 'timestamp', format: 'unix_seconds' },
    { type: 'date', format: 'excel_serial' },
    { type: 'date', format: '%d/%m/%Y' },
  ];
  const config = fileConfigSchema.parse({ timezone: 'Europe/Berlin', date_order: 'dmy' });
  const sqls = readings.map((reading) => {
    const { value, isNull, rounded } = typedValue('cell', fieldSchema.parse({ name: 'x', ...reading }), {
      config,
      conventions: {},
    });
    return `SELECT cell, ${value} AS ${name(JSON.stringify(reading))}, ${isNull} AS blank, ${rounded ?? 'FALSE'} AS rounded FROM t ORDER BY cell`;
  });
  return compare(sqls, [columnsOf({ cell: 'string' }), cells.map((cell) => [cell])]);
});
