import type { TableOutcome } from '../../lake/outcome.ts';
import type { RunContext } from '../context.ts';
import { refreshTables } from '../table-build/refresh-tables.ts';

/**
 * Step 2, bronze to silver: types, checks and deduplicates each source's new rows, and quarantines the bad
 * ones (`draft-silver.ts`). The jobs in a pipeline's silver/ folder run here too.
 */
export function clean(context: RunContext): AsyncIterable<TableOutcome> {
  return refreshTables(context, 'clean');
}
