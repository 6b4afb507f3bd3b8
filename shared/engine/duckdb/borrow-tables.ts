/**
 * DuckDB reads only local files. A query whose files would take too much of the disk gets packed copies of
 * its large tables instead: only the columns that it reads, compressed harder, and made one file at a time.
 */
import { stat } from 'node:fs/promises';
import type { Column } from '../../base/columns.ts';
import { text } from '../../base/quote.ts';
import { diskAllowance } from '../../storage/disk-budget.ts';
import type { DerivedFile, LocalFiles } from '../../storage/local-files.ts';
import { type Query, type Relation, TooLargeError } from '../engine.ts';
import { bytesOf } from '../relation-parts.ts';
import type { DuckDb } from './connection.ts';
import { packedParquetOptions } from './parquet-options.ts';
import { columnsRead, optimizedPlan } from './plan-probes.ts';
import { columnsOfFile, defineViews, type PackedTable, UNREAD } from './views.ts';

type Files = Relation & { kind: 'files' };

export function pathsOf({ tables = {} }: Query): string[] {
  return Object.values(tables).flatMap((table) => (table.kind === 'files' ? table.paths : []));
}

/** Makes a query's tables the connection's views for as long as the work lasts. */
export async function withViews<T>(
  duckdb: DuckDb,
  files: LocalFiles,
  query: Query,
  work: () => Promise<T>,
): Promise<T> {
  const large = largeTables(query, files);
  const others = Object.entries(query.tables ?? {}).filter(([table]) => !large.has(table));
  const paths = pathsOf({ ...query, tables: Object.fromEntries(others) });
  return duckdb.borrow(files, paths, async (borrowed) => {
    const local = new Map(paths.map((path, index) => [path, borrowed[index] ?? path]));
    if (large.size === 0) return defineViews(duckdb, query, local).then(work);

    const isRead = await columnsRead(await duckdb.sandbox(), query);
    const done = await withPacked(duckdb, files, large, isRead, async (packed) => {
      await defineViews(duckdb, query, local, packed);
      // With real files the optimizer may choose another plan, which reads more.
      const lacksColumn = (await optimizedPlan(duckdb, query.sql))?.includes(UNREAD);
      return lacksColumn ? undefined : { result: await work() };
    });
    if (done) return done.result;
    return withPacked(
      duckdb,
      files,
      large,
      () => true,
      (packed) => defineViews(duckdb, query, local, packed).then(work),
    );
  });
}

function largeTables({ tables = {} }: Query, { disk }: LocalFiles): Map<string, Files> {
  const large = new Map<string, Files>();
  const bytes = Object.values(tables).reduce((sum, relation) => sum + bytesOf(relation), 0);
  if (!disk || bytes <= disk.inputBytes) return large;
  for (const [table, relation] of Object.entries(tables))
    if (relation.kind === 'files' && bytesOf(relation) > disk.partBytes) large.set(table, relation);
  return large;
}

function withPacked<T>(
  duckdb: DuckDb,
  { disk, borrowDerived }: LocalFiles,
  large: Map<string, Files>,
  isRead: (table: string, column: Column) => boolean,
  use: (packed: Map<string, PackedTable>) => Promise<T>,
): Promise<T> {
  if (!disk || !borrowDerived) throw new Error('Files that are read in place need no packing.');
  // A name with no layer is one that Millrace gave to rows of its own, and would tell the user nothing.
  const named = [...large.keys()].filter((table) => table.includes('.'));
  const ofTables = named.length > 0 ? ` of ${named.join(' and ')}` : '';
  let packedBytes = 0;
  const pack = (relation: Files, read: Column[], path: string): DerivedFile => ({
    path,
    variant: JSON.stringify(read),
    async make(original, copy): Promise<void> {
      await duckdb.run(
        `COPY (${columnsOfFile(relation, read, original)}) TO ${text(copy)} (${packedParquetOptions(read.length)})`,
      );
      packedBytes += (await stat(copy)).size;
      if (packedBytes <= disk.totalBytes) return;
      throw new TooLargeError(
        `The work does not fit this machine: even compressed, the columns that it reads${ofTables} ` +
          `exceed ${diskAllowance(disk)}. Use a machine with more disk and raise MILLRACE_SCRATCH_MB, or use Spark.`,
      );
    },
  });
  const tables = [...large].map(([table, relation]) => {
    const read = relation.columns.filter((column) => isRead(table, column));
    return { table, read, copies: relation.paths.map((path) => pack(relation, read, path)) };
  });
  return borrowDerived(
    tables.flatMap(({ copies }) => copies),
    (local) => {
      const rest = [...local];
      return use(
        new Map(
          tables.map(({ table, read, copies }) => [table, { read, files: rest.splice(0, copies.length) }]),
        ),
      );
    },
  );
}
