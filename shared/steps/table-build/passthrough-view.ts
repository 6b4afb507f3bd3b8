import { posix } from 'node:path';
import { concurrencyLimit } from '../../base/concurrency.ts';
import { layerOf } from '../../catalog/table-name.ts';
import type { JobNode } from '../../compiler/graph.ts';
import { type DataFile, newDataFilePath } from '../../delta/data-file.ts';
import { parseQuery } from '../../engine/duckdb/parser.ts';
import { tableRoot } from '../../lake/lake.ts';
import { sameColumns, type TableContents } from '../../lake/table-state.ts';
import type { WorkContext } from '../context.ts';

const PARALLEL_COPIES = 4;

/**
 * A view that is just `SELECT * FROM gold.x` takes copies of that table's files, so it keeps the
 * partitions and a small change costs little. A copy's name ends with its original's, which is how the
 * next release knows what it has. Gives nothing for any other job.
 */
export async function passthroughDraft(
  context: WorkContext,
  node: JobNode,
  base: TableContents | undefined,
): Promise<TableContents | undefined> {
  const { inputs, lake, run } = context;
  const original = await passthroughSource(context, node);
  const snapshot = original && !inputs.drafts.has(original) ? await inputs.snapshot(original) : undefined;
  if (!snapshot) return undefined;

  const reusable = base && !run.options.full && sameColumns(base.columns, snapshot.columns) ? base.files : [];
  const copies = new Map(reusable.map((file) => [file.path.split('-of-').at(-1), file]));
  const inTurn = concurrencyLimit(PARALLEL_COPIES);
  const copying: Promise<void>[] = [];
  const files = snapshot.files.map((file): DataFile => {
    const name = posix.basename(file.path);
    const known = copies.get(name);
    if (known) return known;
    const path = newDataFilePath(file.partitionValues).replace(/\.parquet$/, `-of-${name}`);
    copying.push(
      inTurn(() =>
        lake.files.borrow([`${snapshot.root}/${file.path}`], ([local = '']) =>
          lake.store.put(`${tableRoot(node.table)}/${path}`, { file: local }),
        ),
      ),
    );
    return { ...file, path };
  });
  await Promise.all(copying);
  return { columns: snapshot.columns, partitionBy: snapshot.partitionBy, files };
}

/** The table of which a view is a plain copy, if it is one. */
export async function passthroughSource(
  { duckdb }: WorkContext,
  { job, table }: JobNode,
): Promise<string | undefined> {
  if (
    layerOf(table) !== 'views' ||
    job.input.kind !== 'sql' ||
    job.transformers.length + job.sink.partitionBy.length > 0
  )
    return undefined;
  const { normal } = await parseQuery(duckdb, job.input.sql);
  return /^SELECT \* FROM ((?:silver|features|models|gold)\.\w+)$/i.exec(normal)?.[1]?.toLowerCase();
}
