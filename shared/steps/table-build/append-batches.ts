/**
 * A job that appends adds one batch for each state of its inputs. Running again as of another date and back
 * would meet the same state twice, so the table remembers, for each date, what its last batch came from.
 */
import { dateIn } from '../../base/clock.ts';
import { fingerprint } from '../../base/fingerprint.ts';
import type { TableNode } from '../../compiler/graph.ts';
import { dataIdentity, stateOf, type TableState } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';
import type { Plan } from './staleness.ts';
import { upstreamNodes } from './upstream-nodes.ts';

type Recipe = NonNullable<TableState['recipe']>;
type Batches = NonNullable<TableState['batches']>;

/** The latest dates are kept. They are part of every commit. */
const MOST_DATES = 100;

/** Only a job that depends on the date can be led back to an earlier batch by the date alone. */
function appendsByDate({ graph }: StepContext, node: TableNode): boolean {
  const appends = node.kind === 'job' && node.job.sink.mode === 'append';
  return appends && upstreamNodes(graph, node.table).some(({ rows }) => rows.readsAsOf);
}

function stampOf({ definition, inputs, asOf }: Omit<Recipe, 'runStartedAt'>): string {
  const rows = Object.entries(inputs).map(([table, pin]) => [table, dataIdentity(pin)]);
  return fingerprint([definition, Object.fromEntries(rows), asOf]).slice(0, 12);
}

function batchesOf({ pipeline }: StepContext, { base, action }: Plan): Batches {
  if (!base || (action.kind === 'build' && action.isReset)) return {};
  const { batches, recipe } = stateOf(base);
  if (batches || !recipe) return batches ?? {};
  // Format 1 recorded only the last batch.
  return {
    [recipe.asOf ?? dateIn(pipeline.settings.timezone, new Date(recipe.runStartedAt))]: stampOf(recipe),
  };
}

/** Whether the batch that this run would append is the one that the table already holds for the run's date. */
export async function isAppended(context: StepContext, plan: Plan): Promise<boolean> {
  const { node } = plan;
  if (!appendsByDate(context, node) || (plan.base && stateOf(plan.base).recipe?.mismatches)) return false;
  const { asOf } = context.run;
  const batches = batchesOf(context, plan);
  const date = Object.keys(batches)
    .sort()
    .findLast((each) => each <= asOf);
  const inputs = await context.inputs.pins(node.rows.tables);
  const stamp = stampOf({
    definition: node.rows.fingerprint,
    inputs,
    asOf: node.rows.readsAsOf ? asOf : undefined,
  });
  return date !== undefined && batches[date] === stamp;
}

export function batchesAfter(context: StepContext, plan: Plan, recipe: Recipe): Batches | undefined {
  if (!appendsByDate(context, plan.node)) return undefined;
  const batches = batchesOf(context, plan);
  if (plan.action.kind !== 'build') return batches;
  const all = Object.entries({ ...batches, [context.run.asOf]: stampOf(recipe) });
  return Object.fromEntries(all.sort(([a], [b]) => (a < b ? -1 : 1)).slice(-MOST_DATES));
}
