import type { Column } from '../../base/columns.ts';
import { formerTables, hasRenames } from '../../catalog/renames.ts';
import type { JobNode } from '../../compiler/graph.ts';
import { pinnedIfKept } from '../../lake/pinned.ts';
import { RENAMED_TO, renamedTo } from '../../lake/renamed-table.ts';
import { discard, filesNotIn, sameColumns, stateOf } from '../../lake/table-state.ts';
import type { WorkContext } from '../context.ts';
import type { Draft } from '../table-build/draft.ts';
import type { Plan } from '../table-build/staleness.ts';
import { retiredProperty, withRenamedColumns } from './accumulated-columns.ts';
import { requireNoUnclaimedRows } from './unclaimed-history.ts';

type Written = Pick<Draft, 'contents' | 'companion' | 'properties'>;

/** Appends or merges a result with these columns, by `write`, so that a rename neither splits nor doubles the table. */
export async function draftAccumulated(
  context: WorkContext,
  node: JobNode,
  original: Plan,
  result: Column[],
  write: (plan: Plan) => Promise<Written>,
): Promise<Written> {
  await requireNoUnclaimedRows(context, original.base, node, result);
  const plan = await withRenamedColumns(context, node, original, result);
  const written = (await unlessAnyRowIsNew(context, node, plan, write)) ?? (await write(plan));
  // Once it is written again, the table no longer lags the one that took over from it.
  const unmarked = original.base && renamedTo(original.base) ? { [RENAMED_TO]: '' } : undefined;
  return { ...written, properties: { ...retiredProperty(written.contents.columns, result), ...unmarked } };
}

/** A renamed input counts as a changed one, and would have its rows appended once more. */
async function unlessAnyRowIsNew(
  context: WorkContext,
  node: JobNode,
  plan: Plan,
  write: (plan: Plan) => Promise<Written>,
): Promise<Written | undefined> {
  const { action, base } = plan;
  if (node.job.sink.mode !== 'append' || action.kind !== 'build' || action.hasSameInputs) return undefined;
  if (!(await readsRenamedInput(context, node, plan))) return undefined;
  const written = await write({ ...plan, action: { ...action, hasSameInputs: true } });
  const added = filesNotIn(written.contents.files, base?.files);
  await discard(context.lake, node.table, added);
  return added.length === 0 ? written : undefined;
}

async function readsRenamedInput(
  { workspace, graph, inputs, lake, run }: WorkContext,
  { rows }: JobNode,
  { base }: Plan,
): Promise<boolean> {
  const recipe = base && stateOf(base).recipe;
  if (!recipe || (recipe.asOf ?? run.asOf) !== run.asOf || !hasRenames(workspace.project)) return false;
  for (const table of rows.tables) {
    const [owner, pin] = [graph.owners.get(table), recipe.inputs[table]];
    if (owner && formerTables(owner, table).some((former) => former in recipe.inputs)) return true;
    const before = pin && (await pinnedIfKept(lake, table, pin));
    if (before && !sameColumns(before.columns, (await inputs.snapshot(table))?.columns ?? [])) return true;
  }
  return false;
}
