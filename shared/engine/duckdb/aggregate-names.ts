import type { DuckDb } from './connection.ts';

let known: Set<string> | undefined;

/** The functions that fold many rows into one. The syntax tree does not tell them from the others. */
export async function aggregateNames(duckdb: DuckDb): Promise<Set<string>> {
  if (known) return known;
  const functions = await duckdb.all(`
    SELECT DISTINCT function_name AS name, macro_definition AS body
    FROM duckdb_functions() WHERE function_type IN ('aggregate', 'macro')`);
  const names = new Set(functions.filter(({ body }) => body === null).map(({ name }) => String(name)));
  // Some are macros over others, as geomean() is. A set's loop also visits what is added during it.
  for (const aggregate of names) {
    const call = new RegExp(`\\b${aggregate}"?\\(`);
    for (const { name, body } of functions) if (call.test(String(body))) names.add(String(name));
  }
  known = names;
  return names;
}
