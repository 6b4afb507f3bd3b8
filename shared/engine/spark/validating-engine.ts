import type { Column, Rows } from '../../base/columns.ts';
import type { DuckDbEngine } from '../duckdb/duckdb-engine.ts';
import { readableColumns } from '../duckdb/types.ts';
import { type Engine, emptyRelation, type Query } from '../engine.ts';
import { compile } from './compile.ts';

/**
 * DuckDB, for binding a project, except that it rejects a query that will not run on Spark. It does so
 * only the first time, so that binding again gets past that query to those that read its table.
 * Without a Spark to ask, it knows only what cannot be translated.
 */
export function validatingEngine(embedded: DuckDbEngine, spark: Engine | undefined): Engine {
  const tried = new Set<string>();
  const attempt = async (query: Query): Promise<void> => {
    const identity = JSON.stringify(query);
    if (tried.has(identity)) return;
    tried.add(identity);
    await compile({ embedded, view: async () => undefined }, query, readableColumns);
    const tables = Object.entries(query.tables ?? {}).map(([name, { columns }]) => [
      name,
      emptyRelation(columns),
    ]);
    await spark?.rows({ ...query, tables: Object.fromEntries(tables) });
  };
  const after = async <T>(query: Query, result: T): Promise<T> => attempt(query).then(() => result);
  return {
    describe: async (query): Promise<Column[]> => after(query, await embedded.describe(query)),
    rows: async (query): Promise<Rows> => after(query, await embedded.rows(query)),
    stage: (query) => embedded.stage(query),
    unstage: () => embedded.unstage(),
    write: (query, target) => embedded.write(query, target),
    close: async () => {},
  };
}
