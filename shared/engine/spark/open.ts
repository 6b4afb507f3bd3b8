import { UsageError } from '../../base/errors.ts';
import { type Environment, readSettings } from '../../base/settings.ts';
import type { Store } from '../../storage/store.ts';
import type { DuckDb } from '../duckdb/connection.ts';
import type { DuckDbEngine } from '../duckdb/duckdb-engine.ts';
import type { Engine } from '../engine.ts';
import { HOW_TO_CONFIGURE, sparkEndpoint, sparkSettings } from './endpoint.ts';
import { Scratch, tablesUrl } from './scratch.ts';

export interface SparkOptions {
  env: Environment;
  store: Store;
  duckdb: DuckDb;
  embedded: DuckDbEngine;
  /** Interrupts the query that is running, and refuses any more. */
  signal?: AbortSignal;
}

/** Sends no request. gRPC and Arrow are loaded only now. */
export async function openSpark({ env, signal, ...local }: SparkOptions): Promise<Engine> {
  const endpoint = sparkEndpoint(env);
  if (!endpoint)
    throw new UsageError(`No Spark is configured: ${HOW_TO_CONFIGURE}. Or run with --engine duckdb.`);
  const settings = readSettings(sparkSettings, env);
  const [{ SparkEngine }, { SparkSession }] = await Promise.all([
    import('./spark-engine.ts'),
    import('./session.ts'),
  ]);
  const scratch = new Scratch(local.store, tablesUrl(local.store, settings.MILLRACE_SPARK_TABLES));
  const session = new SparkSession(endpoint, signal);
  return new SparkEngine({ ...local, scratch, session });
}
