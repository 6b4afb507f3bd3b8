import type { RecordBatch } from 'apache-arrow';
import type { RowGroup } from 'hyparquet';
import type { Column } from '../../base/columns.ts';
import type { Snapshot } from '../../delta/table.ts';
import type { Store } from '../../storage/store.ts';
import { batchOf } from './arrow.ts';
import { type Filter, mayKeep } from './filter.ts';
import { keptRows, RowBudget, readRows } from './read-rows.ts';
import { StoredParquet } from './stored-parquet.ts';

export interface Scan {
  columns: Column[];
  /** A row must pass them all. */
  filters: Filter[];
  /** These two count the rows that pass. */
  offset?: number;
  limit?: number;
  /** Ends the scan with the row that brings it to about this size, and decodes little more than that. */
  mostBytes?: number;
}

/**
 * Reads a version of a table with no engine, in the order of its files and their rows. Files and row groups
 * are skipped by their statistics and row counts. Of the rest, the filters' columns are read first, and
 * the others only where a row is wanted. With `mostBytes`, it returns whether a row that passes follows the last one given.
 */
export async function* scan(
  store: Store,
  snapshot: Snapshot | undefined,
  { columns, filters, offset = 0, limit = Infinity, mostBytes }: Scan,
): AsyncGenerator<RecordBatch, boolean> {
  let [toSkip, toGive, room] = [offset, limit, mostBytes];
  for (const { path, size, rows, stats } of snapshot?.files ?? []) {
    if (!filters.every((filter) => mayKeep(filter, stats[filter.column.name]))) continue;
    if (filters.length === 0 && toSkip >= rows) {
      toSkip -= rows;
      continue;
    }
    if (filters.length === 0 && toGive === 0) return true;
    const file = await StoredParquet.open(store, `${snapshot?.root}/${path}`, size);
    for (const group of file.rowGroups) {
      const passing = filters.length > 0 ? await passingRows(file, group, filters) : undefined;
      const count = passing?.length ?? Number(group.num_rows);
      const [from, to] = [Math.min(toSkip, count), Math.min(toSkip + toGive, count)];
      toSkip -= from;
      const wanted = passing?.slice(from, to) ?? Array.from({ length: to - from }, (_, at) => from + at);
      if (wanted.length > 0) {
        const budget = room === undefined ? undefined : new RowBudget(wanted, columns, room);
        yield batchOf(columns, await readRows(file.fetchColumns(group, columns), columns, wanted, budget));
        if (room !== undefined) room -= budget?.bytes ?? 0;
        toGive = room !== undefined && room <= 0 ? 0 : toGive - wanted.length;
      }
      if (from + wanted.length < count || (toGive === 0 && room === undefined)) return true;
    }
  }
  return false;
}

async function passingRows(file: StoredParquet, group: RowGroup, filters: Filter[]): Promise<number[]> {
  if (!filters.every((filter) => mayKeep(filter, file.stats(group, filter.column)))) return [];
  let rows = Array.from({ length: Number(group.num_rows) }, (_, row) => row);
  const columns = filters.map(({ column }) => column);
  for await (const fetched of file.fetchColumns(group, columns)) {
    for (const filter of filters.filter(({ column }) => fetched.columns.includes(column)))
      if (rows.length > 0) rows = await keptRows(fetched, filter, rows);
    if (rows.length === 0) break;
  }
  return rows;
}
