import { isPermanent } from '../../base/errors.ts';
import type { JobNode, SourceNode } from '../../compiler/graph.ts';
import type { TableOutcome } from '../../lake/outcome.ts';
import { reprocessScope } from '../clean/reprocess-scope.ts';
import { sourceInputs } from '../clean/source-inputs.ts';
import type { StepContext, WorkContext } from '../context.ts';
import { parserOf } from '../ingest/plan-ingest.ts';
import { requireColumnsOfFields } from '../renames/emptied-fields.ts';
import { withEmbedded } from './choose-engine.ts';
import { touchedPartitions } from './incremental-partitions.ts';
import { drivingInputs, rowChanges } from './incremental-rows.ts';
import { passthroughSource } from './passthrough-view.ts';
import type { Plan } from './staleness.ts';

/** What would be computed, and what besides the plan's own reason decides that. */
type Work = [what: string, why?: string];

const ALL = 'build all of it';

/**
 * A dry run's account of one table. Where its inputs are up to date, this asks the very functions that
 * a run would. Where they have yet to change, it can only say how the work will be chosen.
 */
export async function dryRunOutcome(context: StepContext, plan: Plan): Promise<TableOutcome> {
  const { node, action } = plan;
  const work = await workOf(context, plan).catch((error: unknown): Work => {
    if (!isPermanent(error)) throw error;
    return ['try to build it', `it may fail: ${error.message}`];
  });
  const reasons = ['why' in action && action.why, work[1]].filter(Boolean);
  return { table: node.table, status: 'planned', message: `${work[0]}, because ${reasons.join(' and ')}` };
}

async function workOf(context: StepContext, plan: Plan): Promise<Work> {
  const { node, action } = plan;
  if (action.kind === 'refuse') return ['fail'];
  if (action.kind !== 'build') return ['check it'];
  // The timer asks only whether anything is due, and must not read data to learn that.
  if (context.run.trigger !== 'manual') return ['build it'];
  const pending = action.changed?.filter((table) => context.run.stopped[table] === 'planned');
  return node.kind === 'source'
    ? sourceWork(await withEmbedded(context), node, plan, pending)
    : jobWork(await withEmbedded(context), node, plan, pending);
}

async function sourceWork(
  context: WorkContext,
  node: SourceNode,
  plan: Plan,
  pending: string[] | undefined,
): Promise<Work> {
  if (!pending) {
    await requireColumnsOfFields(context, node, plan);
    return [ALL];
  }
  const now = await sourceInputs(context, node);
  if (pending.includes(node.feed.bronze) && now.loaded.some(({ parser }) => parser !== parserOf(node.feed)))
    return [ALL, 'its files will be read again'];
  const { rows, why } = await reprocessScope(context, node, plan, now);
  if (rows === 'all') return [ALL, why];
  if (now.referenceTables.some((table) => pending.includes(table)))
    return ['take in any new rows, and judge again those that the change bears on'];
  return [
    rows === 'new' ? 'take in the new rows' : 'take in the new rows and judge the quarantined ones again',
  ];
}

async function jobWork(
  context: WorkContext,
  node: JobNode,
  plan: Plan,
  pending: string[] | undefined,
): Promise<Work> {
  const { sink, incremental } = node.job;
  if (plan.action.kind === 'build' && plan.action.isReset) return ['empty it and build it afresh'];
  if (sink.mode !== 'overwrite') return [`${sink.mode} the result`];
  if (!pending || plan.action.kind !== 'build') return [ALL];
  if (await passthroughSource(context, node)) return ['copy the files that changed'];
  if (await (pending.length > 0 ? drivingInputs : rowChanges)(context, node, plan))
    return [`compute only the rows that changed${pending.length > 0 ? ', if they are few' : ''}`];
  if (Object.keys(incremental).length === 0) return [ALL];
  if (node.incremental && node.incremental.kind !== 'proved') return [ALL, node.incremental.cause.message];
  const undeclared = plan.action.changed?.filter((table) => !(table in incremental)) ?? [];
  if (undeclared.length > 0) return [ALL, `its incremental key does not list ${undeclared.join(', ')}`];
  if (pending.length > 0) return ['recompute only the partitions touched'];
  const touched = await touchedPartitions(context, node, plan);
  if (!touched) return [ALL, 'the change is too wide, or too old, to trace to partitions'];
  return touched.isEmpty ? ['keep every partition', 'no row differs'] : [`recompute ${touched.description}`];
}
