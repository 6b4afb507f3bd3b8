import { readdirSync, statSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { DuckDb } from '../../shared/engine/duckdb/connection.ts';
import { DuckDbEngine } from '../../shared/engine/duckdb/duckdb-engine.ts';
import { TooLargeError } from '../../shared/engine/engine.ts';
import { relationOf } from '../../shared/lake/table-state.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import { localFiles } from '../../shared/storage/local-files.ts';
import { ownTempFolder } from '../../shared/storage/temp-folder.ts';
import { storeWith } from '../support/stores.ts';

const duckdb = await DuckDb.open();
const folder = await mkdtemp(join(tmpdir(), 'millrace-test-'));
const store = new FolderStore(folder);
const inPlace = new DuckDbEngine(duckdb, localFiles(store, { cacheBytes: 0 }));
let mostOnDisk = 0;
let sales: ReturnType<typeof relationOf>;

function onDisk(path: string): number {
  const found = statSync(path);
  return found.isDirectory()
    ? readdirSync(path).reduce((sum, name) => sum + onDisk(join(path, name)), 0)
    : found.size;
}

function downloading(totalBytes: number) {
  const remote = storeWith(store, {
    localPath: undefined,
    async download(path, file) {
      const entry = await store.download(path, file);
      mostOnDisk = Math.max(mostOnDisk, onDisk(ownTempFolder()));
      return entry;
    },
  });
  return new DuckDbEngine(
    duckdb,
    localFiles(remote, { cacheBytes: 0, disk: { totalBytes, inputBytes: 1, partBytes: 1 } }),
  );
}

beforeAll(async () => {
  const files = [];
  let columns = [];
  for (let part = 0; part < 4; part++) {
    // The first file is from before the table had `late`.
    const sql = `
      SELECT i AS id, 'shop ' || i % 7 AS shop, md5(CAST(i AS STRING)) AS note, CAST(i AS DECIMAL(9, 2)) AS amount,
        CASE WHEN i % 5 = 0 THEN NULL ELSE 0.5e0 * (i % 3) END AS share${part > 0 ? ', i % 2 AS late' : ''}
      FROM range(${3000 * part}, ${3000 * (part + 1)}) AS t(i)`;
    const written = await inPlace.write({ sql }, { root: 'tables/silver/sales' });
    files.push(...written.files);
    columns = written.columns;
  }
  sales = relationOf('silver.sales', { columns, files });
});

afterAll(async () => {
  await duckdb.close();
  await rm(folder, { recursive: true });
});

test.each([
  'SELECT count(*) FROM sales',
  'SELECT count(share), count(late), count_if(share IS NULL) FROM sales',
  'SELECT shop, sum(amount) FROM (SELECT * FROM sales) WHERE late IS NOT NULL GROUP BY shop ORDER BY shop',
  'SELECT * FROM sales ORDER BY note LIMIT 3',
  'SELECT count(*) FROM (SELECT DISTINCT * EXCLUDE (id, note, amount) FROM sales)',
  "SELECT max(COLUMNS('^s')), sum(hash(sales)) FROM sales",
  'WITH s AS (FROM sales) SELECT count(*) FROM s AS a JOIN s AS b ON a.id = b.late',
  'SELECT count(*) FROM sales AS a WHERE amount > (SELECT avg(amount) FROM sales AS b WHERE b.shop = a.shop)',
  'SELECT _data_file, count(*) FROM chosen GROUP BY 1 ORDER BY 1',
])('%s gives the same over packed copies', async (sql) => {
  const query = { sql, tables: { sales, chosen: { ...sales, where: 'share > 0', withFileName: true } } };
  expect(await downloading(1e9).rows(query)).toEqual(await inPlace.rows(query));
});

test('only the columns that a query reads stay on the disk, and those must fit', async () => {
  const query = (column: string) => ({ sql: `SELECT max(${column}) FROM sales`, tables: { sales } });
  const fileBytes = Math.max(...sales.sizes.values());
  const engine = downloading(fileBytes / 2);
  await engine.rows(query('id'));
  const before = onDisk(ownTempFolder());
  mostOnDisk = 0;
  expect((await engine.rows(query('shop'))).rows).toEqual([['shop 6']]);
  expect(mostOnDisk - before).toBeLessThan(1.2 * fileBytes);
  await expect(engine.rows(query('note'))).rejects.toThrow(TooLargeError);
});

test.each([
  ['SELECT sum(amount) AS total, shop FROM sales GROUP BY shop ORDER BY total', 'shop'],
  ['SELECT id, late, rank() OVER (PARTITION BY late ORDER BY id) AS place FROM sales', 'late'],
  ['SELECT late, count(DISTINCT note) AS notes FROM sales GROUP BY late', 'late'],
  ['SELECT count(DISTINCT note) AS notes FROM sales', undefined],
  ['SELECT shop, count(*) AS n FROM sales GROUP BY ROLLUP (shop)', undefined],
  ['SELECT shop, count(*) AS n FROM sales WHERE random() < 0.5 GROUP BY shop', undefined],
  ['SELECT shop, count(*) AS n FROM (FROM sales ORDER BY late LIMIT 9) GROUP BY shop', undefined],
  ['SELECT shop, count(*) AS n FROM sales WHERE share > 0 GROUP BY shop', 'shop'],
  // Values that are equal and hash apart would each give a row.
  ['SELECT DISTINCT if(id % 2 = 0, shop, upper(shop)) COLLATE NOCASE AS shop FROM sales', undefined],
  ['SELECT shop COLLATE NOCASE AS shop FROM sales UNION SELECT upper(shop) FROM sales', undefined],
  ['SELECT DISTINCT shop COLLATE NOCASE AS shop, late FROM sales', 'late'],
  ['SELECT CAST(x AS STRING) AS x FROM (SELECT DISTINCT (share - 0.5) * 0 AS x FROM sales)', undefined],
])('%s is sliced by %s', async (sql, column) => {
  const query = { sql, tables: { sales } };
  const slices = await inPlace.slicesOf(query, 3);
  expect(slices && /"(\w+)"/.exec(slices[0])[1]).toBe(column);
  if (!slices) return;
  const staged = await inPlace.stage(query, slices);
  expect(await inPlace.rows({ sql: 'FROM staged ORDER BY ALL', tables: { staged } })).toEqual(
    await inPlace.rows({ ...query, sql: `FROM (${sql}) ORDER BY ALL` }),
  );
});
