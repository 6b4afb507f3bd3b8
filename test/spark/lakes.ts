import { parquetMetadata } from 'hyparquet';
import { expect } from 'vitest';
import { names } from '../../shared/base/quote.ts';
import type { Engine } from '../../shared/engine/engine.ts';
import { relationOf } from '../../shared/lake/table-state.ts';
import type { TestProject } from '../support/project.ts';
import { expectSame } from './same-result.ts';

/** Every table of a project, by name, with its rows in order. */
function tablesOf(project: TestProject) {
  return project.use(async (workspace) => {
    const { engine } = await workspace.embedded();
    const tables = new Map<string, Awaited<ReturnType<Engine['rows']>>>();
    for (const table of (await workspace.graph()).owners.keys()) {
      const snapshot = await workspace.lake.table(table).latest();
      if (!snapshot || table.startsWith('bronze.')) continue;
      // Doubles come last, so that their last digits do not decide the order.
      const order = snapshot.columns.toSorted(
        (a, b) => Number(a.type === 'double') - Number(b.type === 'double'),
      );
      tables.set(
        table,
        await engine.rows({
          sql: `SELECT * FROM t ORDER BY ${names(order)}`,
          tables: { t: relationOf(table, snapshot) },
        }),
      );
    }
    return tables;
  });
}

export async function expectSameLakes(actual: TestProject, expected: TestProject) {
  const [ours, theirs] = [await tablesOf(actual), await tablesOf(expected)];
  expect([...ours.keys()]).toEqual([...theirs.keys()]);
  expect([...theirs.values()].some(({ rows }) => rows.length > 0)).toBe(true);
  for (const [table, rows] of theirs) expectSame(ours.get(table) ?? { columns: [], rows: [] }, rows, table);
}

/** Which engines wrote a table's files, as the files themselves say. */
export async function writersOf(project: TestProject, table: string) {
  const snapshot = await project.snapshot(table);
  const writers = new Set<string>();
  for (const path of snapshot ? relationOf(table, snapshot).paths : []) {
    const { created_by: writer } = parquetMetadata(
      new Uint8Array((await project.store.get(path))?.bytes ?? []).buffer,
    );
    writers.add(writer?.startsWith('parquet-mr') ? 'spark' : 'duckdb');
  }
  return [...writers].sort();
}
