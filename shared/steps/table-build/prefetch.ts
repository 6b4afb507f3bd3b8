/**
 * A step plans its tables one by one, and in a storage account each would wait for its own requests. This
 * makes them all at once, beforehand. A plan may then start from a version that is no longer the latest,
 * as it always could: its commit is conditional, and after a lost race the log is read afresh.
 */
import { eachSettled } from '../../base/concurrency.ts';
import { type Step, stepOf, steps } from '../../catalog/table-name.ts';
import type { TableNode } from '../../compiler/graph.ts';
import { listFailuresOnce } from '../../lake/failures.ts';
import { readLedger } from '../../lake/ledger.ts';
import { prefetchReleaseHint } from '../../lake/releases.ts';
import { pinOf, stateOf } from '../../lake/table-state.ts';
import type { RunContext, StepContext } from '../context.ts';

/** A fault is left for the plan of its table to meet and report. */
export async function prefetchTables(context: StepContext, step: Step): Promise<void> {
  const { lake } = context;
  const nodes = context.nodes.filter(({ table }) => stepOf(table) === step);
  if (!lake.isRemote || nodes.length === 0) return;
  await eachSettled(withCompanions(nodes), (table) => lake.table(table).prefetch());
  // Bronze comes second, so that no table was built from a later bronze than this run's.
  if (context.isWholeRun && step === 'clean')
    await eachSettled(nodes, (node) => pinAsIngested(context, node));
  await prefetchLedgers(context);
}

export async function prefetchLedgers({ lake, inputs, pipeline }: StepContext): Promise<void> {
  if (!lake.isRemote) return;
  await eachSettled(pipeline.feeds, async ({ bronze }) => readLedger(lake, await inputs.recorded(bronze)));
}

/** For a run that goes on in this process: reads what its next steps begin with, while a step's audit is written. */
export async function prefetchAfter(
  { workspace, lake, pipeline, run }: RunContext,
  done: Step,
): Promise<void> {
  const { pipelines } = await workspace.graph(pipeline);
  const nodes = pipelines.find((each) => each.pipeline === pipeline)?.nodes ?? [];
  const nodesOf = (step: Step): TableNode[] => nodes.filter(({ table }) => stepOf(table) === step);
  const next = steps.slice(steps.indexOf(done) + 1).find((step) => nodesOf(step).length > 0) ?? 'publish';
  // Views must be read after the current release is.
  const tables = next === 'publish' ? [] : withCompanions(nodesOf(next));
  const reads: (() => Promise<unknown>)[] = [
    ...tables.map((table) => () => lake.table(table).prefetch()),
    () => prefetchReleaseHint(lake, pipeline.name),
    () => listFailuresOnce(lake, run),
  ];
  await eachSettled(reads, (read) => read());
}

function withCompanions(nodes: TableNode[]): string[] {
  return nodes.flatMap(({ table, companion }) => (companion ? [table, companion] : table));
}

/** Takes bronze as this run's ingest has just left it, unless silver shows that another run has got further. */
async function pinAsIngested({ lake, run }: StepContext, node: TableNode): Promise<void> {
  if (node.kind !== 'source') return;
  const bronze = pinOf(lake.table(node.feed.bronze).lastSeen());
  const silver = lake.table(node.table).lastSeen();
  const used = silver && stateOf(silver).recipe?.inputs[node.feed.bronze];
  if (bronze && used?.id === bronze.id && used.version <= bronze.version)
    run.pins[node.feed.bronze] ??= bronze;
}
