import type { RecordBatch } from 'apache-arrow';
import type { RowGroup } from 'hyparquet';
import type { Column } from '../../base/columns.ts';
import type { Snapshot } from '../../delta/table.ts';
import type { Store } from '../../storage/store.ts';
import { batchOf, take } from './arrow.ts';
import { type Filter, mayKeep } from './filter.ts';
import { StoredParquet } from './stored-parquet.ts';
import { valuesOf } from './values.ts';

export interface Scan {
  columns: Column[];
  /** A row must pass them all. */
  filters: Filter[];
  /** These two count the rows that pass. */
  offset?: number;
  limit?: number;
}

/**
 * Reads a version of a table with no engine, in the order of its files and their rows. Files and row groups
 * are passed over by their statistics and row counts. Of the rest, the filters' columns are read first, and
 * the others only where a row is wanted.
 */
export async function* scan(
  store: Store,
  snapshot: Snapshot | undefined,
  { columns, filters, offset = 0, limit = Infinity }: Scan,
): AsyncGenerator<RecordBatch> {
  let [toSkip, toGive] = [offset, limit];
  for (const { path, size, rows, stats } of snapshot?.files ?? []) {
    if (!filters.every((filter) => mayKeep(filter, stats[filter.column.name]))) continue;
    if (filters.length === 0 && toSkip >= rows) {
      toSkip -= rows;
      continue;
    }
    const file = await StoredParquet.open(store, `${snapshot?.root}/${path}`, size);
    for (const group of file.rowGroups) {
      const passing = filters.length > 0 ? await passingRows(file, group, filters) : undefined;
      const count = passing?.length ?? Number(group.num_rows);
      const [from, to] = [Math.min(toSkip, count), Math.min(toSkip + toGive, count)];
      toSkip -= from;
      toGive -= to - from;
      if (to > from) {
        const children = passing
          ? await readRows(file, group, columns, passing.slice(from, to))
          : await file.read(group, columns, from, to - from);
        yield batchOf(columns, children);
      }
      if (toGive === 0) return;
    }
  }
}

async function passingRows(file: StoredParquet, group: RowGroup, filters: Filter[]): Promise<number[]> {
  const count = Number(group.num_rows);
  if (count === 0 || !filters.every((filter) => mayKeep(filter, file.stats(group, filter.column)))) return [];
  const read = await file.read(
    group,
    filters.map(({ column }) => column),
    0,
    count,
  );
  let rows = Array.from({ length: count }, (_, row) => row);
  for (const [at, { column, keeps }] of filters.entries()) {
    const valueAt = valuesOf(read[at], column.type);
    rows = rows.filter((row) => keeps(valueAt(row)));
  }
  return rows;
}

async function readRows(
  file: StoredParquet,
  group: RowGroup,
  columns: Column[],
  rows: number[],
): ReturnType<StoredParquet['read']> {
  const [first = 0, last = 0] = [rows[0], rows.at(-1)];
  const run = await file.read(group, columns, first, last - first + 1);
  const within = rows.map((row) => row - first);
  return rows.length <= last - first ? run.map((data) => take(data, within)) : run;
}
