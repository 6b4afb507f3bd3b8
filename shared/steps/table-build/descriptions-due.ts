import type { TableNode } from '../../compiler/graph.ts';
import { hasComments } from '../../delta/column-comments.ts';
import type { Snapshot } from '../../delta/table.ts';
import { stateOf } from '../../lake/table-state.ts';

/** An edited description rebuilds nothing, but it needs a commit to reach the table's schema. */
export function descriptionsAreDue(node: TableNode, base: Snapshot | undefined): boolean {
  if (!base) return false;
  // An upgrade alone must write nothing, so a table of format 1 gets its fields' descriptions with its next rows.
  const isUntouched = !stateOf(base).commits && !(node.kind === 'job' && node.job.columns.length > 0);
  return !isUntouched && !hasComments(base, node.descriptions);
}
