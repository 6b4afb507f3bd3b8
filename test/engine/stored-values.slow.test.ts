import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import type { Column, ColumnType } from '../../shared/base/columns.ts';
import { literal, literalRows, text } from '../../shared/base/quote.ts';
import { decodePartitionValues } from '../../shared/delta/partition-values.ts';
import { mayHoldBetween } from '../../shared/delta/skipping.ts';
import { DuckDb } from '../../shared/engine/duckdb/connection.ts';
import { DuckDbEngine } from '../../shared/engine/duckdb/duckdb-engine.ts';
import { parquetOptions } from '../../shared/engine/duckdb/parquet-options.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import { localFiles } from '../../shared/storage/local-files.ts';
import { seeds } from '../support/seeds.ts';
import { tempFolder } from '../support/stores.ts';

async function open(folder = tempFolder()) {
  const duckdb = await DuckDb.open();
  const store = new FolderStore(folder);
  const engine = new DuckDbEngine(duckdb, localFiles(store, { cacheBytes: 0 }));
  onTestFinished(() => engine.close());
  const write = async (sql: string, partitionBy?: string[]) => {
    const { columns, files } = await engine.write({ sql }, { root: 't', partitionBy });
    return { kind: 'files' as const, columns, files, paths: files.map(({ path }) => `t/${path}`) };
  };
  return { duckdb, engine, store, folder, write };
}

const long = 'x'.repeat(300);
const edges: [ColumnType, string[]][] = [
  [
    'double',
    ['0', '-0.0', 'nan', '-nan', 'inf', '-inf', '5e-324', '-5e-324', '1.7976931348623157e308', '0.1'],
  ],
  ['integer', ['0', '-1', '2147483647', '-2147483648']],
  ['long', ['0', '9007199254740992', '9007199254740993', '9223372036854775807', '-9223372036854775808']],
  ['decimal(2,2)', ['0.00', '0.19', '-0.19', '0.99', '-0.99']],
  ['decimal(18,4)', ['0', '-0.0001', '99999999999999.9999', '-99999999999999.9999']],
  ['decimal(38,2)', ['0', '-0.01', '1.28', '-1.28', `${'9'.repeat(36)}.99`, `-${'9'.repeat(36)}.99`]],
  ['boolean', ['true', 'false']],
  ['date', ['0001-01-01', '1582-10-10', '1969-12-31', '1970-01-01', '9999-12-31']],
  [
    'timestamp',
    [
      '0001-01-01T00:00:00Z',
      '1969-12-31T23:59:59.999999Z',
      '1970-01-01T00:00:00.000001Z',
      '9999-12-31T23:59:59.999999Z',
    ],
  ],
  [
    'string',
    ['', ' ', 'a', 'A', 'a\0', 'a\0b', 'é', '\uffff', '😀', '\u{10ffff}'.repeat(80), `${long}a`, `${long}b`],
  ],
];

describe.each(edges)('%s', (type, values) => {
  const columns: Column[] = [
    { name: 'id', type: 'integer' },
    { name: 'x', type },
  ];
  const value = fc.constantFrom(...values);
  // Each value is repeated, since only a column with a dictionary gets a Bloom filter.
  const file = fc.array(fc.option(value), { minLength: 1, maxLength: 3 });
  const comparison = fc.constantFrom('=', '<>', '<', '<=', '>', '>=', 'IS NOT DISTINCT FROM');

  test.each(seeds(2))(
    'filters and joins over stored files equal those over plain values, seed %i',
    async (seed) => {
      const { engine, duckdb, folder, write } = await open();
      const [[fresh, older, probes]] = fc.sample(
        fc.tuple(file, file, fc.array(fc.tuple(comparison, value), { minLength: 2, maxLength: 2 })),
        { seed, numRuns: 1 },
      );
      const rows = (cells, first) =>
        `SELECT id, x FROM (${literalRows(
          columns,
          cells.map((cell, at) => [String(first + at), cell]),
        )}), range(20)`;
      const [a, b] = [rows(fresh, 0), rows(type === 'double' ? ['-0.0', '0', '-nan', ...older] : older, 10)];
      const written = await write(a);
      // As an earlier version wrote it, with each double's bits as they came.
      await duckdb.run(`COPY (${b}) TO ${text(join(folder, 'older.parquet'))} (${parquetOptions(2)})`);
      const t = { ...written, paths: [...written.paths, 'older.parquet'] };

      const given = (cell) => literal(cell, type);
      const queries = [
        ...values.map((cell) => `SELECT id FROM t WHERE x = ${given(cell)}`),
        ...probes.flatMap(([operator, cell]) => [
          `SELECT id FROM t WHERE x ${operator} ${given(cell)}`,
          `SELECT id FROM t JOIN (VALUES (${given(cell)})) AS v(y) ON x ${operator} y`,
        ]),
        `SELECT id FROM t WHERE x IN (${probes.map(([, cell]) => given(cell))})`,
        'SELECT id FROM t WHERE x IS NULL',
        'SELECT t.id FROM t JOIN t AS u ON t.x = u.x AND u.id = 0',
        'SELECT id FROM t WHERE x = (SELECT max(x) FROM t)',
        'SELECT id FROM (FROM t ORDER BY x DESC, id LIMIT 1)',
      ];
      const sql = `SELECT ${queries.map((each) => `(SELECT count(*) || ' ' || sum(id) FROM (${each}))`)}`;
      const answers = async (query) => {
        const [row] = (await engine.rows(query)).rows;
        return queries.map((each, at) => [each, row[at]]);
      };
      expect(await answers({ sql, tables: { t } })).toEqual(
        await answers({ sql: `WITH t AS MATERIALIZED (${a} UNION ALL ${b}) ${sql}` }),
      );

      const held = await engine.rows({
        sql: 'SELECT DISTINCT x FROM t WHERE x IS NOT NULL',
        tables: { t: written },
      });
      for (const [cell] of held.rows)
        expect(mayHoldBetween(written.files[0].stats.x, type, cell, cell)).toBe(true);
    },
  );
});

test('another reader of the files finds every zero and every NaN', async () => {
  const { duckdb, folder, write } = await open();
  const { paths } =
    await write(`SELECT CASE WHEN i = 0 THEN CAST('-0.0' AS DOUBLE) WHEN i < 50 THEN 0 ELSE 5 END AS x,
    CAST('-nan' AS DOUBLE) AS y FROM range(60) AS t(i)`);
  const count = (condition) => `(SELECT count(*) FROM ${text(join(folder, paths[0]))} WHERE ${condition})`;
  expect(
    await duckdb.all(`SELECT ${count('x = 0')} AS x, ${count("y = CAST('nan' AS DOUBLE)")} AS y`),
  ).toEqual([{ x: '50', y: '60' }]);
});

test('a value that Delta cannot hold is refused by its column, and no file is stored', async () => {
  const { store, write } = await open();
  for (const value of [
    "DATE '10000-01-01'",
    "DATE 'infinity'",
    "DATE '-infinity'",
    "DATE '0001-01-01' - 1",
    "TIMESTAMPTZ '9999-12-31 23:59:59-06'",
    "TIMESTAMPTZ '0001-01-01 00:00:00+01'",
    "TIMESTAMPTZ 'infinity'",
    "TIMESTAMPTZ '-infinity'",
  ]) {
    const sql = `SELECT 1 AS id, ${value} AS ends UNION ALL SELECT 2, DATE '2025-01-01'`;
    await expect(write(sql), value).rejects.toThrow(/column ends holds .* years 1 to 9999/);
  }
  const byKey = (value) => write(`SELECT 1 AS id, ${value} AS k`, ['k']);
  await expect(byKey("DATE 'infinity'")).rejects.toThrow('column k holds infinity');
  await expect(byKey("repeat('é', 61)")).rejects.toThrow('column k holds a value of more than 120 bytes');
  await expect(byKey("'__HIVE_DEFAULT_PARTITION__'")).rejects.toThrow('would take for null');
  expect(await store.list('t/')).toEqual([]);
  expect((await byKey("repeat('é', 60)")).files[0].partitionValues).toEqual({ k: 'é'.repeat(60) });
});

test('a decimal partition value has one spelling, also in an older log', async () => {
  const { files, columns } = await (await open()).write(
    'SELECT 1 AS id, CAST(unnest([0.19, -0.05, 0]) AS DECIMAL(2, 2)) AS k',
    ['k'],
  );
  expect(files.map(({ partitionValues }) => partitionValues.k).sort()).toEqual(['-0.05', '0.00', '0.19']);
  expect(decodePartitionValues({ k: '-.05' }, columns)).toEqual({ k: '-0.05' });
});

describe('with no parser in front of it', () => {
  test('the engine opens no file and no table but those of the query', async () => {
    const { engine, folder, write } = await open();
    const [mine, other] = [await write('SELECT 1 AS n'), await write('SELECT 777 AS n')];
    writeFileSync(join(folder, 'kept.csv'), 'n\n777\n');
    await engine.rows({ sql: 'FROM silver.other', tables: { 'silver.other': other } });
    for (const from of [
      text(join(folder, 'kept.csv')),
      `read_parquet(${text(join(folder, other.paths[0]))})`,
      `read_text(${text(join(folder, 'kept.csv'))})`,
      `glob(${text(join(folder, '*'))})`,
      'silver.other',
    ]) {
      const query = { sql: `SELECT count(*) AS n FROM mine, ${from}`, tables: { mine } };
      const refusal = /disabled by configuration|does not exist/;
      await expect(engine.rows(query), from).rejects.toThrow(refusal);
      await expect(engine.write(query, { root: 't' }), from).rejects.toThrow(refusal);
      await expect(
        engine.stream(query, () => {}),
        from,
      ).rejects.toThrow(refusal);
    }
  });

  test('a confined DuckDB cannot be unlocked', async () => {
    const sandbox = await (await open()).duckdb.sandbox();
    for (const sql of [
      'SET enable_external_access = true',
      "SET allowed_paths = ['x']",
      'RESET lock_configuration',
    ])
      await expect(sandbox.run(sql)).rejects.toThrow('locked');
  });
});

test('a confined query reads a lake whose folder has wildcards in its name', async () => {
  const folder = join(tempFolder(), "a[1]*'b");
  mkdirSync(folder);
  const { engine, write } = await open(folder);
  const rows = [];
  await engine.stream({ sql: 'FROM t', tables: { t: await write('SELECT 1 AS n') } }, (batch) => {
    rows.push(...batch.rows);
  });
  expect(rows).toEqual([['1']]);
});
