import { type Step, stepOf, steps } from '../../catalog/table-name.ts';
import { pinnedIfKept } from '../../lake/pinned.ts';
import { stateOf } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';
import { outcomeIfNoWork, stopTable } from './refresh-table.ts';
import { planTable } from './staleness.ts';

/**
 * A run of one step takes silver as it stands, and what earlier steps made of it. A table that is
 * behind that silver holds back its readers, or a release could mix two states of the data.
 */
export async function pinEarlierSteps(context: StepContext, step: Step): Promise<void> {
  const { run, lake } = context;
  const lenient = { ...context, currentFrom: '', run: { ...run, options: {}, reset: undefined } };
  for (const node of context.nodes) {
    if (steps.indexOf(stepOf(node.table)) >= steps.indexOf(step)) continue;
    if (node.kind === 'source') {
      const silver = await lake.table(node.table).latest();
      const bronze = silver && stateOf(silver).recipe?.inputs[node.feed.bronze];
      if (bronze && (await pinnedIfKept(lake, node.feed.bronze, bronze)))
        run.pins[node.feed.bronze] ??= bronze;
    }
    const [finding] = outcomeIfNoWork(context, await planTable(lenient, node)) ?? [];
    if (finding?.status !== 'unchanged') stopTable(context, node, 'waiting');
  }
}
