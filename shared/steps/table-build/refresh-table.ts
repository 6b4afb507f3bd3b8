import { isPermanent } from '../../base/errors.ts';
import { fingerprint } from '../../base/fingerprint.ts';
import { inputsOf, type TableNode } from '../../compiler/graph.ts';
import type { TableOutcome } from '../../lake/outcome.ts';
import { type NotBuiltReason, stopSchema } from '../../lake/run.ts';
import { dataIdentity, pinOf } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';
import { takeOverJob } from '../renames/take-over.ts';
import { attempt } from './attempt.ts';
import { commitDraft, discardDraft } from './commit.ts';
import { dryRunOutcome } from './dry-run.ts';
import { failureMessage, prepare } from './prepare.ts';
import { failsOnMismatch } from './schema-mismatches.ts';
import { checkStamp, type Plan, planTable } from './staleness.ts';
import { syncExternalSink } from './sync-external-sink.ts';

/** Plans one table and carries the plan out. This is all that clean, features and aggregate do, table by table. */
export async function refreshTable(context: StepContext, node: TableNode): Promise<TableOutcome[]> {
  if (context.selected?.has(node.table) === false) return takeAsItStands(context, node).then(() => []);
  const renamed = await takeOverJob(context, node).catch((error: unknown): TableOutcome => {
    if (!isPermanent(error)) throw error;
    return { table: node.table, status: 'failed', message: error.message };
  });
  const stop = stopSchema.safeParse(renamed?.status).data;
  if (stop) stopTable(context, node, stop);
  return [...(renamed ? [renamed] : []), ...(stop ? [] : await build(context, node))];
}

async function build(context: StepContext, node: TableNode): Promise<TableOutcome[]> {
  for (;;) {
    const plan = await planTable(context, node);
    const outcomes = outcomeIfNoWork(context, plan) ?? (await execute(context, plan));
    // Losing a race means that another writer made progress, so this ends.
    if (!outcomes) continue;
    if (['written', 'unchanged'].includes(outcomes[0]?.status ?? ''))
      outcomes.unshift(...(await syncExternalSink(context, node)));
    const stop = stopSchema.safeParse(outcomes[0]?.status).data;
    if (stop) stopTable(context, node, stop);
    return outcomes;
  }
}

/** A table that this run does not build. If it is out of date, it holds back its readers and the release. */
async function takeAsItStands(context: StepContext, node: TableNode): Promise<void> {
  const run = { ...context.run, options: { ...context.run.options, full: false } };
  const [outcome] = outcomeIfNoWork(context, await planTable({ ...context, run }, node)) ?? [];
  if (outcome?.status !== 'unchanged') stopTable(context, node, 'waiting');
}

/** What became of a table whose plan needs no work. */
export function outcomeIfNoWork(
  { run }: StepContext,
  { node, base, companion, action }: Plan,
): TableOutcome[] | undefined {
  if (action.kind === 'stop') return [{ table: node.table, status: action.stop, message: action.why }];
  if (action.kind !== 'none') return undefined;
  run.pins[node.table] = pinOf(base);
  if (companion) run.pins[companion.table] = pinOf(companion.agreed);
  return [{ table: node.table, status: 'unchanged' }];
}

export function stopTable({ run }: StepContext, node: TableNode, stop: NotBuiltReason): void {
  run.stopped[node.table] = stop;
  if (node.companion) run.stopped[node.companion] = stop;
}

async function execute(context: StepContext, plan: Plan): Promise<TableOutcome[] | undefined> {
  const { node } = plan;
  const work = {
    table: node.table,
    subject: node.table,
    reads: inputsOf(node),
  };
  const planned = context.dryRun ? [await dryRunOutcome(context, plan)] : [];
  return attempt(context, { ...work, stamp: await attemptFingerprint(context, plan), planned }, async () => {
    const draft = await prepare(context, plan);
    const message = failureMessage(plan, draft);
    if (!message) return commitDraft(context, plan, draft);
    await discardDraft(context, plan, draft);
    return [{ ...draft.measures, table: node.table, status: 'failed', message, checks: draft.checks }];
  });
}

/** Stands for all that decides whether building a table succeeds. */
export async function attemptFingerprint(context: StepContext, { node, action }: Plan): Promise<string> {
  const inputs = Object.values(await context.inputs.pins(node.rows.tables)).map(dataIdentity);
  return fingerprint([
    node.rows.fingerprint,
    inputs,
    node.rows.readsAsOf && context.run.asOf,
    await checkStamp(context, node.checks),
    failsOnMismatch(context.workspace.env),
    ...(action.kind === 'refuse' ? [action.why] : []),
  ]);
}
