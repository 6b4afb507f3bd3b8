import type pg from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { nested } from '../../../base/quote.ts';
import { defineSource } from '../../../catalog/define-source.ts';
import { type PostgresConfig, postgresConfig } from '../../../catalog/postgres-config.ts';
import { describeColumns } from './columns.ts';
import { beginReading, classified, clientFor } from './connection.ts';
import { planIncrement } from './increment.ts';

/** A table or a query, read in one snapshot and streamed with COPY, so that no row passes through JavaScript. */
export default defineSource({
  name: 'postgres',
  config: postgresConfig,
  async *read(request) {
    const client = clientFor(request.secret);
    try {
      await client.connect();
      await beginReading(client, 'READ COMMITTED');
      const from = await relationOf(client, request.config);
      const described = await describeColumns(client, from);
      // Planned before the snapshot is taken, so that the snapshot has every row that the new cursor passes.
      const { where, cursor } = await planIncrement(client, from, described, request);
      await client.query('COMMIT');

      await beginReading(client, 'REPEATABLE READ');
      const columns = described.map(({ name, type }) => ({ name, type }));
      const select = `SELECT ${described.map(({ sql }) => sql)} FROM ${from} WHERE ${where}`;
      yield { columns, csv: new Uint8Array() };
      for await (const csv of client.query(copyTo(`COPY (${select}) TO STDOUT (FORMAT csv)`)))
        yield { columns, csv };
      // This fails if the connection was lost, so a stream that ended early is never taken for the whole table.
      await client.query('COMMIT');
      return cursor;
    } catch (error) {
      throw classified(error);
    } finally {
      await client.end().catch(() => {});
    }
  },
});

/** The server reads the table's name and quotes it, so a name can never be taken for SQL. */
async function relationOf(client: pg.Client, { table, query = '' }: PostgresConfig): Promise<string> {
  if (table === undefined) return `${nested(query.replace(/;\s*$/, ''))} AS source`;
  const { rows } = await client.query<{ name: string }>('SELECT CAST(CAST($1 AS regclass) AS text) AS name', [
    table,
  ]);
  return `${rows[0]?.name} AS source`;
}
