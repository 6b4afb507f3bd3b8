/**
 * DuckDB's client waits for a query by spinning whenever other threads have all its tasks, which takes a core from
 * the table that is being built beside it. So a DuckDB with several threads keeps them all for itself, and
 * its queries are watched from the event loop. That takes the client's bindings, which it is built on.
 */
import { setImmediate, setTimeout } from 'node:timers/promises';
import type { DuckDBConnection, DuckDBResult } from '@duckdb/node-api';

/** Most statements end this soon, and a timer would make each wait longer than it ran. */
const EAGER_MS = 1;

export interface Session {
  connection: DuckDBConnection;
  /** Runs one statement. A streamed result is computed as it is read. */
  execute(sql: string, result: 'whole' | 'streamed'): Promise<DuckDBResult>;
}

export interface Instance {
  connect(): Promise<Session>;
  close(): void;
}

/** Starts an in-memory DuckDB. */
export async function startInstance(threads: number, settings: Record<string, string>): Promise<Instance> {
  // A CommonJS package has only its default export once it is bundled.
  const api = (await import('@duckdb/node-api')).default;
  const bindings = (await import('@duckdb/node-bindings')).default;
  const config = bindings.create_config();
  const all = { ...settings, threads: String(threads), external_threads: threads > 1 ? '0' : '1' };
  for (const [setting, value] of Object.entries(all)) bindings.set_config(config, setting, value);
  const database = await bindings.open(':memory:', config);

  const connect = async (): Promise<Session> => {
    const handle = await bindings.connect(database);
    const connection = new api.DuckDBConnection(handle);
    const execute: Session['execute'] = async (sql, result) => {
      if (threads === 1) return result === 'whole' ? connection.run(sql) : connection.stream(sql);
      const prepared = await bindings.prepare(handle, sql);
      try {
        const pending = (
          result === 'whole' ? bindings.pending_prepared : bindings.pending_prepared_streaming
        )(prepared);
        const began = performance.now();
        // The check reports a query that has finished as an error with no message.
        while (!bindings.pending_execution_is_finished(bindings.pending_execute_check_state(pending)))
          await (performance.now() - began < EAGER_MS ? setImmediate() : setTimeout(1));
        return await new api.DuckDBPendingResult(pending).getResult();
      } finally {
        bindings.destroy_prepare_sync(prepared);
      }
    };
    return { connection, execute };
  };
  return { connect, close: () => bindings.close_sync(database) };
}
