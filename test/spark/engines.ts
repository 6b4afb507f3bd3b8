import { inject } from 'vitest';
import type { Environment } from '../../shared/base/settings.ts';
import { DuckDb } from '../../shared/engine/duckdb/connection.ts';
import { DuckDbEngine } from '../../shared/engine/duckdb/duckdb-engine.ts';
import { openSpark } from '../../shared/engine/spark/open.ts';
import { localFiles } from '../../shared/storage/local-files.ts';
import type { Store } from '../../shared/storage/store.ts';
import { remote } from './server.ts';

/** Both engines on one lake. */
export async function openEngines(store: Store, env: Environment = remote(inject('spark').port)) {
  const duckdb = await DuckDb.open();
  const embedded = new DuckDbEngine(duckdb, localFiles(store, { cacheBytes: 0 }));
  const spark = await openSpark({ env, store, duckdb, embedded });
  return { embedded, spark, close: () => spark.close().finally(() => embedded.close()) };
}
