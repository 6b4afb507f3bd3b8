/**
 * DuckDB's client waits for a query by spinning whenever other threads have all its tasks, which takes a core from
 * the table that is being built beside it. So a DuckDB with several threads keeps them all for itself, and
 * its long queries are watched from the event loop. That takes the client's bindings, which it is built on.
 */
import { setTimeout } from 'node:timers/promises';
import type { DuckDBConnection, DuckDBResult } from '@duckdb/node-api';

const POLL_MS = 2;

export interface Session {
  connection: DuckDBConnection;
  /** Runs one statement on DuckDB's threads alone. A short one would wait there behind the long ones. */
  runInBackground(sql: string): Promise<DuckDBResult>;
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
    const runInBackground = async (sql: string): Promise<DuckDBResult> => {
      if (threads === 1) return connection.run(sql);
      const prepared = await bindings.prepare(handle, sql);
      try {
        const pending = bindings.pending_prepared(prepared);
        while (!bindings.pending_execution_is_finished(bindings.pending_execute_check_state(pending)))
          await setTimeout(POLL_MS);
        return await new api.DuckDBPendingResult(pending).getResult();
      } finally {
        bindings.destroy_prepare_sync(prepared);
      }
    };
    return { connection, runInBackground };
  };
  return { connect, close: () => bindings.close_sync(database) };
}
