// Time and peak memory of one `millrace run` that loads a large PostgreSQL table, with a function's settings.
import { startPostgres } from '../../test/support/postgres.ts';
import type { Options } from '../options.ts';
import { FUNCTION_SETTINGS, Project } from '../project.ts';
import { sayRuns } from '../report.ts';

const SOURCE = `
name: orders
version: v1
type: postgres
config: { connection: BENCH_DB, table: orders, incremental: true }
fields:
  - { name: order_id, type: long }
  - { name: customer, type: string }
  - { name: status, type: string }
  - { name: amount, type: "decimal(12,2)" }
  - { name: updated_at, type: timestamp }
silver: { key: [order_id], sequence_by: updated_at }
`;

/** The table has five times the usual size: five million rows. */
export async function postgres({ work, rows, repeat }: Options): Promise<void> {
  const server = await startPostgres();
  const db = await server.connect();
  try {
    await db.query(`CREATE UNLOGGED TABLE orders AS
      SELECT n AS order_id, 'Customer ' || n % 50021 AS customer, (ARRAY['open', 'paid', 'shipped'])[1 + n % 3] AS status,
        CAST(n * 7919 % 500000 / 100.0 AS numeric(12,2)) AS amount, timestamptz '2025-01-01Z' + n * interval '1 second' AS updated_at
      FROM generate_series(CAST(1 AS bigint), ${5 * rows}) AS n`);
    const totals = "SELECT count(*) || ' ' || sum(amount) AS totals FROM";
    const expected = (await db.query(`${totals} orders`)).rows[0]?.totals;
    const runs = [];
    for (let turn = 0; turn < repeat; turn++) {
      const pipeline = { name: 'shop', files: { 'sources/orders.yaml': SOURCE } };
      const project = new Project(work, pipeline, { ...FUNCTION_SETTINGS, BENCH_DB: server.url });
      runs.push(await project.millrace('run'));
      const [found] = await project.query(`${totals} silver.orders`);
      if (found?.totals !== expected)
        throw new Error(`Silver has ${found?.totals}, and the table ${expected}.`);
      project.remove();
    }
    sayRuns(`${5 * rows} rows`, runs);
  } finally {
    await db.end();
    await server.stop();
  }
}
