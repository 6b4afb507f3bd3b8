import { expect, test } from 'vitest';
import { name, text } from '../../../shared/base/quote.ts';
import { emptyRelation, QueryError } from '../../../shared/engine/engine.ts';
import { type Bench, columnsOf, gives, stored } from './bench.ts';

export function queriesContract(bench: Bench): void {
  const id = columnsOf({ id: 'integer' });

  test('sum(integer) is a long, and a zoneless timestamp is UTC', async () => {
    const sql = `SELECT sum(id) AS total, TIMESTAMP '2025-06-01 12:00:00' AS moment FROM (VALUES (2147483647), (1)) AS t(id)`;
    const staged = await bench.engine.stage({ sql });
    expect(await bench.engine.rows({ sql: 'SELECT * FROM staged', tables: { staged } })).toEqual({
      columns: columnsOf({ total: 'long', moment: 'timestamp' }),
      rows: [['2147483648', '2025-06-01T12:00:00Z']],
    });
  });

  test('describing reads no file', async () => {
    const orders = { kind: 'files' as const, columns: id, paths: ['tables/silver/orders/absent.parquet'] };
    const sql = 'SELECT id, id / 2 AS half FROM silver.orders';
    expect(await bench.engine.describe({ sql, tables: { 'silver.orders': orders } })).toEqual(
      columnsOf({ id: 'integer', half: 'double' }),
    );
  });

  test.each([
    ['SELECT [1] AS a', 'cannot hold'],
    ['SELECT 1 + 1', 'needs a plain name'],
    ['SELECT 1 AS a, 2 AS A', 'Two columns are named A'],
    ['SELECT nope AS a', 'nope'],
  ])('%s cannot become a table', async (sql, why) => {
    await expect(bench.engine.stage({ sql })).rejects.toThrow(why);
  });

  test('a query that fails on its data says so, and the engine carries on', async () => {
    const failure = bench.engine.rows({
      sql: `SELECT CAST(a AS INTEGER) FROM (VALUES ('1'), ('one')) AS t(a)`,
    });
    await expect(failure).rejects.toThrow(QueryError);
    await expect(failure).rejects.toThrow(/'one'/);
    expect((await bench.engine.rows({ sql: 'SELECT 1' })).rows).toEqual([['1']]);
  });

  const awkward = ["it's", String.raw`a\nb\ %_`, '`"$' + '{x}', '-- /* ;', 'ü😀', 'a\0b', ''];
  gives(
    bench,
    'text stays text',
    awkward.map((value) => [text(value), value]),
  );

  test('names stay names', async () => {
    const columns = columnsOf({ 'a"b`c': 'integer', select: 'string', 'x.y': 'date' });
    const { relation } = await stored(bench, columns, [['1', 'two', '2025-01-03']]);
    const sql = `SELECT ${columns.map((column) => `t.${name(column.name)}`)} FROM "gold"."order" AS t`;
    expect(await bench.engine.rows({ sql, tables: { 'gold.order': relation } })).toEqual({
      columns,
      rows: [['1', 'two', '2025-01-03']],
    });
  });

  test('a table with no files has its columns, and a result may repeat a name', async () => {
    const sql = 'SELECT id, id FROM silver.orders';
    expect(await bench.engine.rows({ sql, tables: { 'silver.orders': emptyRelation(id) } })).toEqual({
      columns: [...id, ...id],
      rows: [],
    });
  });

  test('a name stands for what each query says', async () => {
    for (const value of ['1', '2']) {
      const tables = { 'silver.orders': (await stored(bench, id, [[value]])).relation };
      const sql = 'SELECT orders.id, silver.orders.id FROM Silver.Orders';
      expect((await bench.engine.rows({ sql, tables })).rows).toEqual([[value, value]]);
    }
  });

  test('a condition narrows a table, and rows can name their file', async () => {
    const [first, second] = [await stored(bench, id, [['1'], ['2']]), await stored(bench, id, [['3']])];
    const paths = [...first.relation.paths, ...second.relation.paths];
    const t = { ...first.relation, paths, where: '"id" > 1 -- comment', withFileName: true };
    expect((await bench.engine.rows({ sql: 'SELECT * FROM t ORDER BY id', tables: { t } })).rows).toEqual([
      ['2', first.files[0]?.path],
      ['3', second.files[0]?.path],
    ]);
  });

  test('a column that a file lacks reads as null', async () => {
    const grown = columnsOf({ note: 'string', id: 'integer' });
    const [old, recent] = [await stored(bench, id, [['1']]), await stored(bench, grown, [['new', '2']])];
    const read = async (paths: string[]) => {
      const tables = { t: { ...recent.relation, paths } };
      return (await bench.engine.rows({ sql: 'SELECT * FROM t ORDER BY id', tables })).rows;
    };
    expect(await read(old.relation.paths)).toEqual([[null, '1']]);
    expect(await read([...old.relation.paths, ...recent.relation.paths])).toEqual([
      [null, '1'],
      ['new', '2'],
    ]);
  });

  test('a staged result is computed once, and is gone when unstaged', async () => {
    const { engine } = bench;
    const query = {
      sql: 'SELECT * FROM t',
      tables: { t: await engine.stage({ sql: 'SELECT random() AS r' }) },
    };
    expect(await engine.rows(query)).toEqual(await engine.rows(query));
    await engine.unstage();
    await expect(engine.rows(query)).rejects.toThrow();
  });

  test('semi and anti joins, with nulls that match', async () => {
    const joined = async (kind: string) => {
      const sql = `SELECT * FROM (VALUES (1), (2), (NULL)) AS a(id)
        ${kind} JOIN (VALUES (1), (NULL)) AS b(id) ON a.id IS NOT DISTINCT FROM b.id ORDER BY id NULLS LAST`;
      return (await bench.engine.rows({ sql })).rows.flat();
    };
    expect(await joined('SEMI')).toEqual(['1', null]);
    expect(await joined('ANTI')).toEqual(['2']);
  });
}
