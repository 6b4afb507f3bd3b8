import type { Column } from '../../base/columns.ts';
import { type DataFile, newDataFilePath } from '../../delta/data-file.ts';
import type { Entry, Store } from '../../storage/store.ts';
import type { DuckDb } from '../duckdb/connection.ts';
import { partitionValue } from '../partition-key.ts';
import { fetchFooter, readFooter } from './footers.ts';

const AT_ONCE = 16;

/** Describes the files that Spark wrote and moves them into a table's folder, under the names that DuckDB's get. */
export async function collectOutputFiles(
  { store, duckdb }: { store: Store; duckdb: DuckDb },
  written: Entry[],
  { root, columns, partitions }: { root: string; columns: Column[]; partitions: Column[] },
): Promise<DataFile[]> {
  const moves: { from: string; file: DataFile }[] = [];
  for (const batch of batches(written)) {
    const fetched = await Promise.all(
      batch.map(async (entry) => ({ entry, footer: await fetchFooter(store, entry) })),
    );
    for (const { entry, footer } of fetched) {
      const { rows, stats } = await readFooter(duckdb, footer, columns);
      if (rows === 0) continue;
      const keys = entry.path.match(/(?<=\/_partition_\d+=)\w+/g) ?? [];
      const partitionValues = Object.fromEntries(
        partitions.map((column, index) => [column.name, partitionValue(keys[index] ?? '', column)]),
      );
      moves.push({
        from: entry.path,
        file: { path: newDataFilePath(partitionValues), size: entry.size, rows, partitionValues, stats },
      });
    }
  }
  for (const batch of batches(moves))
    await Promise.all(batch.map(({ from, file }) => store.move(from, `${root}/${file.path}`)));
  return moves.map(({ file }) => file);
}

function batches<T>(items: T[]): T[][] {
  return Array.from({ length: Math.ceil(items.length / AT_ONCE) }, (_, index) =>
    items.slice(index * AT_ONCE, (index + 1) * AT_ONCE),
  );
}
