import type { Sink } from '../catalog/sink.ts';
import type { Engine, Query } from '../engine/engine.ts';
import { partitionColumns } from '../engine/partition-key.ts';
import type { TableContents } from '../lake/table-state.ts';
import { type Destination, evolvedColumns, requireSameColumns } from './destination.ts';
import { mergeRows } from './merge.ts';

/** Writes a job's result in its sink's mode, and gives the table as it would then stand. Commits nothing. */
export async function writeResult(
  engine: Engine,
  query: Query,
  target: Destination & { sink: Sink },
): Promise<TableContents> {
  const { root, base, sink } = target;
  if (sink.mode === 'merge') return mergeRows(engine, query, target);
  const result = await engine.describe(query);
  const partitionBy = partitionColumns(result, sink.partitionBy).map(({ name }) => name);
  requireSameColumns(base, result, sink);
  const kept = sink.mode === 'append' ? base : undefined;
  const columns = evolvedColumns(kept, result, partitionBy);
  const { files } = await engine.write(query, { root, partitionBy });
  return { columns, partitionBy, files: [...(kept?.files ?? []), ...files] };
}
