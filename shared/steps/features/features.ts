import type { TableOutcome } from '../../lake/outcome.ts';
import type { RunContext } from '../context.ts';
import { refreshTables } from '../table-build/refresh-tables.ts';

/**
 * Step 3, silver to features and models: runs the jobs in a pipeline's features/ and models/ folders. A
 * feature table keeps its history (`sinks/merge.ts`); training and scoring are transformers.
 */
export function features(context: RunContext): AsyncIterable<TableOutcome> {
  return refreshTables(context, 'features');
}
