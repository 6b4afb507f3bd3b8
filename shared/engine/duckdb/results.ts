import type { DuckDBValue } from '@duckdb/node-api';
import type { Column, Rows } from '../../base/columns.ts';
import { nested } from '../../base/quote.ts';
import { QueryError } from '../engine.ts';
import type { DuckDb } from './connection.ts';
import { castList, toCell } from './types.ts';

const select = (sql: string, columns: Column[]): string => `SELECT ${castList(columns)} FROM ${nested(sql)}`;

function asRows(columns: Column[], values: DuckDBValue[][]): Rows {
  return { columns, rows: values.map((row) => columns.map(({ type }, at) => toCell(row[at], type))) };
}

export async function wholeResult(duckdb: DuckDb, sql: string, columns: Column[]): Promise<Rows> {
  return asRows(columns, await (await duckdb.result(select(sql, columns))).getRows());
}

/**
 * Gives a result in batches, of which the last is empty. It needs a connection of its own. To DuckDB's client, a
 * query that fails after its first rows has simply ended. Only the transaction around it shows the failure.
 */
export async function streamResult(
  duckdb: DuckDb,
  sql: string,
  columns: Column[],
  take: (batch: Rows) => void | Promise<void>,
): Promise<void> {
  await duckdb.run('BEGIN');
  await duckdb.use(async ({ connection }) => {
    const result = await connection.stream(select(sql, columns));
    for await (const batch of result.yieldRows()) await take(asRows(columns, batch));
  });
  const hasFailed = await duckdb.run('SELECT 1').then(
    () => false,
    () => true,
  );
  if (!hasFailed) return take({ columns, rows: [] });
  // Computed to its end before anything is read, it fails with its cause.
  await duckdb.run('ROLLBACK');
  await duckdb.all(`SELECT max(hash(COLUMNS(*))) FROM (${select(sql, columns)})`);
  throw new QueryError('The query failed after its first rows, so its result is not complete.');
}
