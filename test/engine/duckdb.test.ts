import { tmpdir } from 'node:os';
import { expect, test } from 'vitest';
import { DuckDb } from '../../shared/engine/duckdb/connection.ts';
import { DuckDbEngine } from '../../shared/engine/duckdb/duckdb-engine.ts';
import { QueryError } from '../../shared/engine/engine.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import { localFiles } from '../../shared/storage/local-files.ts';
import { engineContract } from './contract/contract.ts';

engineContract(async (store) => {
  const engine = new DuckDbEngine(await DuckDb.open(), localFiles(store, { cacheBytes: 0 }));
  return { engine, close: () => engine.close() };
});

test.each(['1', '2'])('a query that fails after its first rows says why, on %s threads', async (threads) => {
  const engine = new DuckDbEngine(
    await DuckDb.open({ MILLRACE_THREADS: threads }),
    localFiles(new FolderStore(tmpdir()), { cacheBytes: 0 }),
  );
  const sql = `SELECT CAST(CASE WHEN i = 400000 THEN 'twelve' ELSE CAST(i AS STRING) END AS BIGINT) AS n FROM range(500000) AS t(i)`;
  const sizes = [];
  await expect(engine.stream({ sql }, ({ rows }) => void sizes.push(rows.length))).rejects.toThrow(/twelve/);
  expect(sizes.length).toBeGreaterThan(0);
  expect(sizes).not.toContain(0);
  await expect(engine.rows({ sql })).rejects.toThrow(/twelve/);
  await engine.close();
});

test('a statement in the background gives its rows, its error, or stops when told', async () => {
  const stopping = new AbortController();
  const duckdb = await DuckDb.open({ MILLRACE_THREADS: '2' }, stopping.signal);
  const all = (sql) => duckdb.inBackground(() => duckdb.all(sql));
  expect(await all('SELECT sum(i) AS total FROM range(1000001) AS t(i)')).toEqual([
    { total: '500000500000' },
  ]);
  await expect(all(`SELECT max(CAST('x' || i AS INTEGER)) FROM range(9) AS t(i)`)).rejects.toThrow(
    QueryError,
  );
  await expect(all('FROM nowhere')).rejects.toThrow(QueryError);
  const endless = all('SELECT max(hash(i)) FROM range(1000000000000000) AS t(i)');
  stopping.abort(new Error('Time is up.'));
  await expect(endless).rejects.toThrow('Time is up.');
  await duckdb.close();
});
