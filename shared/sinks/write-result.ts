import { names } from '../base/quote.ts';
import type { Sink } from '../catalog/sink.ts';
import { filePaths } from '../delta/table.ts';
import type { Engine, Query, Relation } from '../engine/engine.ts';
import { partitionColumns } from '../engine/partition-key.ts';
import type { TableContents } from '../lake/table-state.ts';
import { type Destination, evolvedColumns, requireSameColumns } from './destination.ts';
import { mergeRows } from './merge.ts';

/** Writes a job's result in its sink's mode, and gives the table as it would be after the commit. Commits nothing. */
export async function writeResult(
  engine: Engine,
  query: Query,
  target: Destination & {
    sink: Sink;
    /** For append: leave out the rows that the table holds, as when its definition changed and its inputs did not. */
    onlyMissing?: boolean;
  },
): Promise<TableContents> {
  const { root, base, sink } = target;
  if (sink.mode === 'merge') return mergeRows(engine, query, target);
  const result = await engine.describe(query);
  const partitionBy = partitionColumns(result, sink.partitionBy).map(({ name }) => name);
  requireSameColumns(base, result, sink);
  const kept = sink.mode === 'append' ? base : undefined;
  const columns = evolvedColumns(kept, result, partitionBy);
  let rows = query;
  if (kept && target.onlyMissing) {
    const stored: Relation = { kind: 'files', columns, paths: filePaths(target, kept.files) };
    const sql = `SELECT * FROM result EXCEPT ALL SELECT ${names(result)} FROM stored`;
    rows = { sql, tables: { result: await engine.stage(query), stored } };
  }
  const { files } = await engine.write(rows, { root, partitionBy });
  return { columns, partitionBy, files: [...(kept?.files ?? []), ...files] };
}
