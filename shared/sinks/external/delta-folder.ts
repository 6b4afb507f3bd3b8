import type { Clock } from '../../base/clock.ts';
import { WorkError } from '../../base/errors.ts';
import { DeltaTable, type Snapshot } from '../../delta/table.ts';
import { filesNotIn, isLakeTable, sameContents, type TableContents } from '../../lake/table-state.ts';
import type { ExternalSink } from './external-sink.ts';

/**
 * Makes the Delta table in an external sink hold what `draft` writes, in one commit. If another writer comes
 * first, the draft is made again on that writer's version.
 */
export async function commitToExternalSink(
  externalSink: ExternalSink,
  clock: Clock,
  draft: (base: Snapshot | undefined) => Promise<TableContents>,
  described: {
    description?: string;
    comments?: Record<string, string>;
    properties?: Record<string, string>;
  } = {},
): Promise<Snapshot> {
  const table = new DeltaTable(externalSink.store, externalSink.root, clock);
  for (;;) {
    const base = await table.latest();
    if (base && isLakeTable(base))
      throw new WorkError(
        `${externalSink.location} is a table of a lake, which only its own pipeline may write.`,
      );
    const { columns, partitionBy, files } = await draft(base);
    if (base && sameContents(base, { columns, partitionBy, files })) return base;
    const [add, remove] = [filesNotIn(files, base?.files), filesNotIn(base?.files ?? [], files)];
    const result = await table.commit(base, {
      ...described,
      columns,
      partitionBy,
      add,
      remove,
      operation: 'WRITE',
    });
    if (result.kind === 'committed') return result.snapshot;
  }
}
