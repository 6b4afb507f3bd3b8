import { readdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { readRemoteIfChanged } from '../../../shared/intake/remote/read-remote.ts';
import { duckdb } from '../../support/duckdb.ts';
import { add, asLines, foreignTable, logName, metaData, protocol, remove, struct } from './delta-log.ts';
import { idsOf, optionsWith, readDelta, since, sourceOf } from './reader.ts';

const start = [protocol(), metaData({ id: 'integer' })];

describe('the log', () => {
  test('gives the latest version, or the one asked for, relative to the project', async () => {
    const table = foreignTable();
    table.commit(0, ...start, await table.data('a b%.parquet', 'SELECT 1 AS id'));
    table.commit(1, remove('a%20b%25.parquet'), await table.data('b[1].parquet', 'SELECT 2 AS id'));
    const read = (config) => readDelta(basename(table.dir), config, { projectDir: dirname(table.dir) });
    expect(await read({})).toMatchObject({ name: `${basename(table.dir)}@v1`, rows: [{ id: 2 }] });
    expect(idsOf(await read({ version: 0 }))).toEqual([1]);
    await expect(read({ version: 2 })).rejects.toThrow('has no version 2. Its latest is 1');
  });

  test('may begin with a commit that has no schema', async () => {
    const table = foreignTable();
    table.commit(0, protocol(), metaData({}, { schemaString: undefined }));
    await expect(readDelta(table.dir)).rejects.toThrow('has no schema yet');
    table.commit(1, start[1], await table.data('a', 'SELECT 1 AS id'));
    expect(idsOf(await readDelta(table.dir))).toEqual([1]);
  });

  test('may start at a multi-part checkpoint, and one that lacks a part is passed over', async () => {
    const table = foreignTable();
    const [a, b, c] = [
      await table.data('a', 'SELECT 1 AS id'),
      await table.data('b', 'SELECT 2 AS id'),
      await table.data('c', 'SELECT 3 AS id'),
    ];
    await table.checkpoint(logName(5, 'checkpoint.0000000001.0000000002.parquet'), ...start, a);
    await table.checkpoint(logName(5, 'checkpoint.0000000002.0000000002.parquet'), b);
    table.commit(6, c);
    await table.checkpoint(logName(6, 'checkpoint.0000000001.0000000002.parquet'), ...start, a);
    expect(idsOf(await readDelta(table.dir))).toEqual([1, 2, 3]);
    await expect(readDelta(table.dir, { version: 4 })).rejects.toThrow('no longer kept');
  });

  test.each(['checkpoint.parquet', 'checkpoint.80a083e8-7026-4e79-81be-64bd76c43a11.parquet'])(
    'may start at a V2 %s with sidecars',
    async (ending) => {
      const table = foreignTable();
      const stats_parsed = { maxValues: { x: 'NaN' } };
      await table.checkpoint(
        '_delta_log/_sidecars/s.parquet',
        await table.data('a', 'SELECT 1 AS id', { stats_parsed }),
      );
      await table.checkpoint(logName(3, ending), protocol('v2Checkpoint'), start[1], {
        sidecar: { path: 's.parquet' },
      });
      expect(idsOf(await readDelta(table.dir))).toEqual([1]);
    },
  );

  test('may name a file by an absolute path, as a shallow clone does', async () => {
    const [table, original] = [foreignTable(), foreignTable()];
    await original.data('a b', 'SELECT 1 AS id');
    await original.data('c', 'SELECT 2 AS id');
    table.commit(
      0,
      ...start,
      add(pathToFileURL(join(original.dir, 'a b')).href),
      add(`file:${original.dir}/c`),
    );
    expect(idsOf(await readDelta(table.dir))).toEqual([1, 2]);
  });

  test.each([
    ['has a gap: version 1 is missing', (table) => table.commit(2, add('a'))],
    [
      'it needs catalogManaged, variantType,',
      (table) => table.commit(1, protocol('columnMapping', 'catalogManaged', 'variantType')),
    ],
    [
      '"v" has the type variant',
      (table) => table.commit(1, metaData({ v: { type: 'array', elementType: 'variant' } })),
    ],
    [
      'mode "novel"',
      (table) =>
        table.commit(1, metaData({ id: 'long' }, { configuration: { 'delta.columnMapping.mode': 'novel' } })),
    ],
    ['gone.parquet of', (table) => table.commit(1, add('gone.parquet'))],
    ['s3://bucket/a lies in other storage', (table) => table.commit(1, add('s3://bucket/a'))],
    ['is damaged', (table) => table.put(logName(1), asLines([add('a')]).slice(0, 20))],
    ['is damaged', (table) => table.put(logName(0, 'checkpoint.parquet'), 'PAR1')],
    ['Cannot read', (table) => [table.put('a', 'no Parquet at all'), table.commit(1, add('a'))]],
    ['There is no Delta table', (table) => rmSync(join(table.dir, '_delta_log'), { recursive: true })],
  ])('is refused with "%s", and leaves no scratch file', async (cause, spoil) => {
    const table = foreignTable();
    table.commit(0, ...start);
    spoil(table);
    const scratch = () => readdirSync(dirname(duckdb.scratchPath()));
    const before = scratch();
    await expect(readDelta(table.dir)).rejects.toThrow(cause);
    expect(scratch()).toEqual(before);
  });

  test('that has not moved costs no data file, and a table made anew is a change', async () => {
    const table = foreignTable();
    table.commit(0, ...start, await table.data('a', 'SELECT 1 AS id'));
    const { identity } = await readDelta(table.dir);
    rmSync(join(table.dir, 'a'));
    const poll = () =>
      readRemoteIfChanged(sourceOf({ type: 'delta', location: table.dir }), identity, optionsWith());
    expect(await poll()).toBeUndefined();
    table.commit(0, ...start, await table.data('b', 'SELECT 2 AS id'));
    expect(await poll()).toBeDefined();
  });
});

describe('columns', () => {
  test("have the table's types: widened, null where a file lacks them, and there even with no rows", async () => {
    const table = foreignTable();
    const fields = {
      id: 'long',
      price: 'decimal(20,4)',
      at: 'timestamp',
      local: 'timestamp_ntz',
      tiny: 'byte',
      s: struct({ a: 'long', b: 'string' }),
    };
    table.commit(0, protocol('typeWidening', 'timestampNtz'), metaData(fields));
    const empty = await readDelta(table.dir);
    const old =
      "SELECT 1 AS id, 1.25 AS price, TIMESTAMP '2025-01-31 09:30:00.000900' AS at, DATE '2025-01-31' AS local, {a: 7} AS s, 0 AS dropped";
    table.commit(1, await table.data('a', old));
    const { rows, types } = await readDelta(table.dir);
    expect(rows).toEqual([
      {
        id: '1',
        price: '1.2500',
        at: '2025-01-31 09:30:00.0009+00',
        local: '2025-01-31 00:00:00',
        tiny: null,
        s: { a: '7', b: null },
      },
    ]);
    expect(Object.values(types)).toEqual([
      'BIGINT',
      'DECIMAL(20,4)',
      'TIMESTAMP WITH TIME ZONE',
      'TIMESTAMP',
      'TINYINT',
      'STRUCT(a BIGINT, b VARCHAR)',
    ]);
    expect(empty).toMatchObject({ rows: [], types });
  });

  test('of partitions come from the log, whatever the folder and the file say', async () => {
    const table = foreignTable();
    const fields = { shop: 'string', id: 'integer', at: 'timestamp', rate: 'decimal(4,2)' };
    table.commit(
      0,
      protocol(),
      metaData(fields, { partitionColumns: ['shop', 'at', 'rate'] }),
      await table.data('shop=x/a', "SELECT 1 AS id, 'y' AS shop", {
        partitionValues: { shop: "O'Neil", at: '2025-01-31T09:30:00.5+01:00', rate: '1.5' },
      }),
      await table.data('b', 'SELECT 2 AS id', {
        partitionValues: { shop: '', at: '2025-02-01 00:00:00', rate: null },
      }),
    );
    expect((await readDelta(table.dir)).rows).toEqual([
      { shop: "O'Neil", id: 1, at: '2025-01-31 08:30:00.5+00', rate: '1.50' },
      { shop: null, id: 2, at: '2025-02-01 00:00:00+00', rate: null },
    ]);
  });

  const mapped = (type, id, physicalName = `col-${id}`) => [
    type,
    { 'delta.columnMapping.id': id, 'delta.columnMapping.physicalName': physicalName },
  ];
  const mapping = (mode, fields, rest = {}) => [
    { protocol: { minReaderVersion: 2, minWriterVersion: 5 } },
    metaData(fields, { configuration: { 'delta.columnMapping.mode': mode }, ...rest }),
  ];

  test('mapped by name are renamed at every depth, and one added again is empty', async () => {
    const table = foreignTable();
    const inner = (id) => struct({ 'a b': mapped('integer', id) });
    const fields = {
      'Order No': mapped('integer', 1, 'id'),
      id: mapped('integer', 2),
      shop: mapped('string', 3),
      s: mapped(inner(7), 4),
      list: mapped({ type: 'array', elementType: inner(8) }, 5),
      map: mapped({ type: 'map', keyType: 'string', valueType: inner(9) }, 6),
    };
    const sql = `SELECT 1 AS id, {'col-7': 7} AS "col-4", [{'col-8': 8}, NULL] AS "col-5", MAP {'k': {'col-9': 9}} AS "col-6"
      UNION ALL SELECT 2, NULL, NULL, NULL`;
    table.commit(
      0,
      ...mapping('name', fields, { partitionColumns: ['shop'] }),
      await table.data('a', sql, { partitionValues: { 'col-3': 'x' } }),
    );
    expect((await readDelta(table.dir)).rows).toEqual([
      {
        'Order No': 1,
        id: null,
        shop: 'x',
        s: { 'a b': 7 },
        list: [{ 'a b': 8 }, null],
        map: [{ key: 'k', value: { 'a b': 9 } }],
      },
      { 'Order No': 2, id: null, shop: 'x', s: null, list: null, map: null },
    ]);
  });

  test('mapped by id are found under any name, and never by guessing', async () => {
    const table = foreignTable();
    table.commit(
      0,
      ...mapping('id', { id: mapped('integer', 1), note: mapped('string', 2) }),
      await table.data('a', "SELECT 1 AS x, 'one' AS y", {}, ', FIELD_IDS {x: 1, y: 2}'),
      await table.data('b', `SELECT 2 AS y, 'dropped' AS "col-2"`, {}, `, FIELD_IDS {y: 1, "col-2": 9}`),
    );
    expect((await readDelta(table.dir)).rows).toEqual([
      { id: 1, note: 'one' },
      { id: 2, note: null },
    ]);
    table.commit(1, await table.data('c', 'SELECT 3 AS "col-1"'));
    await expect(readDelta(table.dir)).rejects.toThrow('no field ids');
  });
});

describe('an incremental read', () => {
  test('keeps rows from the start on, and null ones, and fetches no file that the log rules out', async () => {
    const table = foreignTable();
    const stats = (max, nulls) => ({
      stats: JSON.stringify({ maxValues: { 'Updated At': max }, nullCount: { 'Updated At': nulls } }),
    });
    const rows = (values) =>
      `SELECT id, CAST(t AS TIMESTAMPTZ) AS "Updated At" FROM (VALUES ${values}) AS v(id, t)`;
    table.commit(
      0,
      protocol(),
      metaData({ id: 'integer', 'Updated At': 'timestamp' }),
      add('never-written', stats('2025-01-01T00:00:00.000Z', 0)),
      await table.data('a', rows("(1, '2025-01-01'), (2, NULL)"), stats('2025-01-01T00:00:00.000Z', 1)),
      await table.data(
        'b',
        rows("(3, '2025-02-01 00:00:00.000499'), (4, '2025-02-01 00:00:00.0005')"),
        stats('2025-02-01T00:00:00.000Z', 0),
      ),
    );
    expect(
      idsOf(await readDelta(table.dir, {}, since('updated_at', 'timestamp', '2025-02-01T00:00:00.000500Z'))),
    ).toEqual([2, 4]);
  });

  test.each([
    ['integer', 'long', '10', '(1, 9), (2, 10)', [2]],
    ['date', 'date', '2025-02-01T00:00:00Z', "(1, DATE '2025-01-31'), (2, DATE '2025-02-01')", [2]],
    [
      'timestamp_ntz',
      'timestamp',
      '2025-02-01T03:00:00Z',
      "(1, TIMESTAMP '2025-01-30 23:00'), (2, TIMESTAMP '2025-01-31 19:00')",
      [2],
    ],
    ['string', 'date', '2025-02-01T00:00:00Z', "(1, '31.01.2025'), (2, '01.02.2025')", [1, 2]],
  ])('of a %s column, declared as %s, loses no later row', async (stored, declared, value, values, ids) => {
    const table = foreignTable();
    table.commit(
      0,
      protocol(),
      metaData({ id: 'integer', n: stored }),
      await table.data('a', `FROM (VALUES ${values}) AS v(id, n)`),
    );
    expect(idsOf(await readDelta(table.dir, {}, since('n', declared, value)))).toEqual(ids);
  });
});
