import { dateIn } from '../../base/clock.ts';
import { isPermanent } from '../../base/errors.ts';
import { fingerprint } from '../../base/fingerprint.ts';
import { isView } from '../../catalog/table-name.ts';
import { inputsOf } from '../../compiler/graph.ts';
import { releaseSubject } from '../../lake/failures.ts';
import { RELEASE, startStopwatch, type TableOutcome } from '../../lake/outcome.ts';
import { createRelease, type Release } from '../../lake/releases.ts';
import { dataIdentity } from '../../lake/table-state.ts';
import { type CheckResult, describeFindings } from '../../quality/run-checks.ts';
import type { RunContext, StepContext } from '../context.ts';
import { attempt } from '../table-build/attempt.ts';
import { commitDraft, discardDraft } from '../table-build/commit.ts';
import type { CheckedDraft } from '../table-build/draft.ts';
import { dryRunOutcome } from '../table-build/dry-run.ts';
import { failureMessage, prepare } from '../table-build/prepare.ts';
import { attemptFingerprint } from '../table-build/refresh-table.ts';
import { checkStamp, type Plan } from '../table-build/staleness.ts';
import { stepContext } from '../table-build/step-context.ts';
import { runOnWorkers, type Task } from '../workers.ts';
import { accessOf } from './access.ts';
import { planRelease, type ReleasePlan } from './plan-release.ts';
import { runReleaseChecks } from './release-checks.ts';
import { originOf } from './release-fingerprint.ts';
import { inheritRollback } from './renamed-pipeline.ts';
import { alignViews } from './restore-views.ts';
import { tablesOf } from './tables-of.ts';
import { withdrawRemovedViews } from './withdraw-views.ts';

const PARALLEL_COMMITS = 8;

type Due = ReleasePlan & { kind: 'due' };
type Staged = { plan: Plan; draft: CheckedDraft; cost: Partial<TableOutcome> };

/** Step 5, gold to views: builds the views, and releases them together. */
export async function* publish(context: RunContext): AsyncGenerator<TableOutcome> {
  const outcomes = await buildAndRelease(await stepContext(context, 'publish'));
  yield* outcomes;
  // An earlier run may have died between two views, and this one makes no release to bring them together.
  const isUnreleased = outcomes.some(({ status }) =>
    ['failed', 'blocked', 'waiting', 'held'].includes(status),
  );
  if (isUnreleased && !context.dryRun) await alignViews(context.workspace, context.run.pipeline);
}

/**
 * Writes every stale view, runs every check, and only then commits the views and creates the release.
 * So even a reader of the views' own tables never sees rows that failed a check.
 */
async function buildAndRelease(context: StepContext): Promise<TableOutcome[]> {
  const { run, inputs } = context;
  for (;;) {
    const plan = await planRelease(context);
    if (plan.kind === 'settled') return plan.findings;
    await requireNewVersionsKept(context, plan.current);
    const isInherited = !context.dryRun && (await inheritRollback(context, plan.current));
    const outcomes = isInherited ? undefined : await execute(context, plan);
    if (outcomes) return [...plan.unchanged, ...outcomes];
    // Another run committed a view or took the release's number.
    inputs.drafts.clear();
    for (const { table } of context.nodes) {
      if (!isView(table)) continue;
      delete run.pins[table];
      if (run.stopped[table] === 'planned') delete run.stopped[table];
    }
  }
}

/**
 * A table may have been deleted or restored since an earlier step pinned it. A new release must not name a
 * version that is gone, unless the current one already does.
 */
async function requireNewVersionsKept(
  { pipeline, nodes, inputs }: StepContext,
  current: Release | undefined,
): Promise<void> {
  const pins = await inputs.pins([
    ...pipeline.feeds.map(({ bronze }) => bronze),
    ...nodes.map(({ table }) => table),
  ]);
  const isNew = (table: string): boolean => pins[table]?.commit !== current?.tables[table]?.commit;
  await Promise.all(
    Object.keys(pins)
      .filter(isNew)
      .map((table) => inputs.snapshot(table)),
  );
}

async function execute(context: StepContext, plan: Due): Promise<TableOutcome[] | undefined> {
  const { own, foreign } = tablesOf(context);
  const reads = [...own.filter((table) => !isView(table)), ...foreign];
  const stamps = [
    await checkStamp(context, context.releaseChecks),
    ...Object.values(await context.inputs.pins(reads)).map(dataIdentity),
  ];
  for (const view of plan.stale) stamps.push(await attemptFingerprint(context, view));
  const planned: TableOutcome[] = [];
  if (context.dryRun) for (const view of plan.stale) planned.push(await dryRunOutcome(context, view));
  planned.push({ table: RELEASE, status: 'planned', message: `check and release, because ${plan.why}` });
  const work = {
    table: RELEASE,
    subject: releaseSubject(context.run.pipeline),
    reads,
    stamp: fingerprint(stamps),
    planned,
  };

  return attempt(context, work, async () => {
    for (const { node } of plan.stale) delete context.run.stopped[node.table];
    const staged: Staged[] = [];
    try {
      const refusal = await stageViews(context, plan.stale, staged);
      if (refusal)
        return [refusal, { table: RELEASE, status: 'blocked', message: `${refusal.table} failed` }];
      const checks = await runReleaseChecks(context, plan.current);
      const failures = describeFindings(checks, 'failed');
      if (failures.length > 0)
        return [{ table: RELEASE, status: 'failed', message: failures.join('; '), checks }];
      return await commitAll(context, plan, staged, checks);
    } finally {
      for (const { plan, draft } of staged) await discardDraft(context, plan, draft);
    }
  });
}

/** Adds each view's draft to `staged`, and stops at the first that fails. */
async function stageViews(
  context: StepContext,
  stale: Plan[],
  staged: Staged[],
): Promise<TableOutcome | undefined> {
  for (const plan of stale) {
    const { table } = plan.node;
    const cost = startStopwatch(context.lake.clock);
    try {
      const draft = await prepare(context, plan);
      staged.push({ plan, draft, cost: cost() });
      const message = failureMessage(plan, draft);
      if (message) return { ...draft.measures, table, status: 'failed', message, checks: draft.checks };
      context.inputs.drafts.set(table, draft.contents);
    } catch (error) {
      if (!isPermanent(error)) throw error;
      return { table, status: 'failed', message: error.message };
    }
  }
  return undefined;
}

/**
 * Commits each view after those that it reads, in a storage account several at once. Gives nothing if one lost
 * a race. A draft leaves `staged` before its commit is tried: after a lost reply, the log may name its files.
 */
async function commitViews(context: StepContext, staged: Staged[]): Promise<TableOutcome[] | undefined> {
  let hasLost = false;
  const names = staged.map(({ plan }) => plan.node.table);
  const tasks = staged.map(
    (view, index): Task => ({
      name: view.plan.node.table,
      after: names.slice(0, index).filter((table) => inputsOf(view.plan.node).includes(table)),
      async *work() {
        if (hasLost) return;
        staged.splice(staged.indexOf(view), 1);
        context.inputs.drafts.delete(view.plan.node.table);
        const [committed] = (await commitDraft(context, view.plan, view.draft)) ?? [];
        if (committed) yield { ...committed, ...view.cost };
        else hasLost = true;
      },
    }),
  );
  // A commit needs no engine, so one workspace can stand for many workers.
  const workers = Array.from(
    { length: context.lake.isRemote ? PARALLEL_COMMITS : 1 },
    () => context.workspace,
  );
  const outcomes: TableOutcome[] = [];
  for await (const outcome of runOnWorkers(workers, tasks)) outcomes.push(outcome);
  return hasLost ? undefined : outcomes;
}

async function commitAll(
  context: StepContext,
  { current, why }: Due,
  staged: Staged[],
  checks: CheckResult[],
): Promise<TableOutcome[] | undefined> {
  const { lake, run, inputs } = context;
  const outcomes = await commitViews(context, staged);
  if (!outcomes) return undefined;
  await withdrawRemovedViews(context, current);
  const { own, foreign } = tablesOf(context);
  const number = (current?.number ?? 0) + 1;
  const isCreated = await createRelease(lake, {
    pipeline: run.pipeline,
    number,
    createdAt: lake.clock().toISOString(),
    runId: run.id,
    runStartedAt: run.startedAt,
    asOf: run.asOf,
    tables: await inputs.pins(own),
    inputs: await inputs.pins(foreign),
    checked: await checkStamp(context, context.releaseChecks),
    ...(await originOf(context)),
    access: await accessOf(context),
  });
  const warnings = [...describeFindings(checks, 'warned'), ...dateWarnings(context, number)];
  return isCreated
    ? [
        ...outcomes,
        {
          table: RELEASE,
          status: 'written',
          message: why,
          version: number,
          checks,
          warnings: warnings.length > 0 ? warnings : undefined,
        },
      ]
    : undefined;
}

/** A backfill is released like any other run, which its author may not expect. */
function dateWarnings({ run, pipeline, lake, nodes }: StepContext, release: number): string[] {
  const today = dateIn(pipeline.settings.timezone, lake.clock());
  if (!run.options.asOf || run.asOf === today || !nodes.some(({ rows }) => rows.readsAsOf)) return [];
  const when = run.asOf < today ? 'an earlier date' : 'a date in the future';
  return [
    `Release ${release} is now live, with figures as of ${run.asOf}, ${when}. The next run without --as-of returns to today, ${today}.`,
  ];
}
