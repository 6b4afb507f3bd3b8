import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import type { Cell, Column, ColumnType } from '../../../shared/base/columns.ts';
import { literalRows } from '../../../shared/base/quote.ts';
import type { DataFile } from '../../../shared/delta/data-file.ts';
import type { Engine, Relation } from '../../../shared/engine/engine.ts';
import type { Store } from '../../../shared/storage/store.ts';

/** An engine and its lake. They are there once the tests run, not while they are declared. */
export interface Bench {
  engine: Engine;
  store: Store;
}

export function columnsOf(types: Record<string, ColumnType>): Column[] {
  return Object.entries(types).map(([name, type]) => ({ name, type }));
}

function newRoot(): string {
  return `tables/gold/t_${randomUUID().slice(0, 8)}`;
}

/** Writes rows into a new table's folder, sorted so that they share a file, and gives them as a relation too. */
export async function stored(
  { engine }: Bench,
  columns: Column[],
  rows: Cell[][],
  partitionBy?: string[],
): Promise<{ root: string; files: DataFile[]; relation: Relation & { kind: 'files' } }> {
  const root = newRoot();
  const { files } = await engine.write(
    { sql: `${literalRows(columns, rows)} ORDER BY 1` },
    { root, partitionBy },
  );
  return {
    root,
    files,
    relation: { kind: 'files', columns, paths: files.map(({ path }) => `${root}/${path}`) },
  };
}

/** A test that each expression on the left gives the cell on its right. */
export function gives(bench: Bench, title: string, table: [string, Cell][]): void {
  test(title, async () => {
    const { rows } = await bench.engine.rows({ sql: `SELECT ${table.map(([sql]) => sql).join(',\n')}` });
    expect(table.map(([sql], index) => [sql, rows[0]?.[index]])).toEqual(table);
  });
}
