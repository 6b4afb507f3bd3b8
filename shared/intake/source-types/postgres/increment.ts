import pg from 'pg';
import { z } from 'zod';
import type { ReadRequest } from '../../../catalog/define-source.ts';
import { lowerBound } from '../../remote/watermark.ts';
import type { PostgresColumn } from './columns.ts';
import { APPLICATION } from './connection.ts';

/**
 * Transactions commit out of order. One takes id 5, another takes 6 and commits first, a poll sees 6, and
 * a watermark alone would never fetch 5. So the cursor passes a value only once every transaction that was
 * open when the value was seen has ended.
 */
const cursorSchema = z.object({
  /** Every row below this value has been fetched. */
  settled: z.string().optional(),
  /** A greater value, and the transactions that may still write rows below it. */
  pending: z.object({ value: z.string(), open: z.array(z.string()) }).optional(),
});
type Cursor = z.output<typeof cursorSchema>;

/** Most transactions end within these pauses. A longer one only makes the next poll fetch more. */
const PAUSES_MS = [10, 50, 200, 750];

/** PostgreSQL's types that a watermark can be compared with, by the names that `lowerBound` knows. */
const comparable: Record<string, string> = {
  int2: 'long',
  int4: 'long',
  int8: 'long',
  numeric: 'decimal',
  date: 'date',
  timestamp: 'timestamp_ntz',
  timestamptz: 'timestamp',
};

/** The condition for the rows that an incremental poll must fetch, and the cursor that holds once it has. */
export async function planIncrement(
  client: pg.Client,
  from: string,
  columns: PostgresColumn[],
  { sequenceBy: field, since, cursor, sleep }: ReadRequest<unknown>,
): Promise<{ where: string; cursor?: string }> {
  const types = columns.map(({ name, stored }) => ({ name, type: comparable[stored] ?? '' }));
  const anyStart = field?.type === 'date' || field?.type === 'timestamp' ? '2000-01-01T00:00:00Z' : '0';
  const bound = field && lowerBound({ field, value: since ?? anyStart }, types);
  if (!bound) return { where: 'TRUE' };

  const column = pg.escapeIdentifier(bound.column);
  const last = cursorSchema.parse(JSON.parse(cursor ?? '{}'));
  const start = bound.type === 'long' ? bound.value : pg.escapeLiteral(bound.value);
  const where =
    since === undefined || last.settled === undefined
      ? 'TRUE'
      : `${column} >= ${start} OR ${column} >= ${pg.escapeLiteral(last.settled)} OR ${column} IS NULL`;

  // A time in the future must not settle the rows that are yet to be written before it.
  const greatest =
    bound.type === 'long' ? `max(${column})` : `max(${column}) FILTER (WHERE ${column} <= clock_timestamp())`;
  const { rows } = await client.query<{ value: string | null }>(
    `SELECT CAST(${greatest} AS text) AS value FROM ${from} WHERE ${where}`,
  );
  const value = rows[0]?.value ?? last.settled;
  let open = await openTransactions(client);
  for (const pause of PAUSES_MS) {
    if (open.length === 0) break;
    await sleep(pause);
    const stillOpen = await openTransactions(client);
    open = open.filter((each) => stillOpen.includes(each));
  }
  return { where, cursor: JSON.stringify(advanced(last, value, open)) };
}

function advanced(last: Cursor, value: string | undefined, open: string[]): Cursor {
  if (open.length === 0 || value === undefined || value === last.settled) return { settled: value };
  if (last.pending?.open.some((each) => open.includes(each))) return last;
  return { settled: last.pending?.value ?? last.settled, pending: { value, open } };
}

/** Other users' transactions in this database. Every role may see these, also one that has not written yet. */
async function openTransactions(client: pg.Client): Promise<string[]> {
  const { rows } = await client.query<{ id: string }>(
    `SELECT pid || '/' || virtualxid AS id FROM pg_catalog.pg_locks JOIN pg_catalog.pg_stat_activity USING (pid)
     WHERE locktype = 'virtualxid' AND datname = current_database() AND usesysid IS NOT NULL
       AND pid <> pg_backend_pid() AND application_name <> $1`,
    [APPLICATION],
  );
  return rows.map(({ id }) => id);
}
