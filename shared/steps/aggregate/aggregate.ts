import type { TableOutcome } from '../../lake/outcome.ts';
import type { RunContext } from '../context.ts';
import { refreshTables } from '../table-build/refresh-tables.ts';

/**
 * Step 4, to gold: runs the jobs in a pipeline's gold/ folder, each after the tables that it reads. A job
 * with `incremental` recomputes only the partitions that changed (`table-build/incremental-partitions.ts`).
 */
export function aggregate(context: RunContext): AsyncIterable<TableOutcome> {
  return refreshTables(context, 'aggregate');
}
