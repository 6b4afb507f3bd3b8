import { MINUTE_MS } from '../base/clock.ts';
import { TimeLimitError } from '../base/errors.ts';
import { counted } from '../base/wording.ts';
import { findPipeline } from '../catalog/project.ts';
import { AUDIT_TABLE, type Step } from '../catalog/table-name.ts';
import { tableOwners } from '../catalog/table-owners.ts';
import { loadLogCache, saveLogCache } from '../lake/log-cache.ts';
import type { Outcome, TableOutcome } from '../lake/outcome.ts';
import { type Run, stepsOf } from '../lake/run.ts';
import { reportFault } from '../monitoring/report-fault.ts';
import { reportStep } from '../monitoring/report-step.ts';
import type { Workspace } from '../workspace.ts';
import { aggregate } from './aggregate/aggregate.ts';
import { clean } from './clean/clean.ts';
import type { PlanOptions, RunContext } from './context.ts';
import { features } from './features/features.ts';
import { ingest } from './ingest/ingest.ts';
import { publish } from './publish/publish.ts';
import { prefetchAfter } from './table-build/prefetch.ts';

const implementations: Record<Step, (context: RunContext) => AsyncIterable<TableOutcome>> = {
  ingest,
  clean,
  features,
  aggregate,
  publish,
};

/**
 * Plans and executes one step within its time limit, and reports it. `run` takes on the versions that
 * the step has fixed.
 */
export async function runStep(
  workspace: Workspace,
  run: Run,
  step: Step,
  planOptions: PlanOptions = {},
): Promise<Outcome[]> {
  const pipeline = findPipeline(workspace.project, run.pipeline);
  const context = { ...planOptions, workspace, lake: workspace.lake, pipeline, run };
  const outcomes: Outcome[] = [];
  const work = async (): Promise<Outcome[]> => {
    // A full rebuild trusts nothing that was derived.
    if (!run.options.full) await loadLogCache(workspace.lake, pipeline.name);
    try {
      for await (const outcome of implementations[step](context)) outcomes.push({ step, ...outcome });
    } finally {
      if (!planOptions.isWholeRun) workspace.lake.dropPrefetched();
    }
    return outcomes;
  };
  if (planOptions.dryRun) return work();

  const minutes = pipeline.settings.timeout_minutes;
  const message = `The ${step} step was stopped at its limit of ${counted(minutes, 'minute')}. Raise timeout_minutes in pipeline.yaml if it needs longer.`;
  try {
    await workspace.within(minutes * MINUTE_MS, new TimeLimitError(message), work);
  } catch (error) {
    // Write the audit rows now: a retry will find these tables up to date and skip them.
    await reportStep(workspace, pipeline, run, step, outcomes, { isComplete: false }).catch(() => {});
    if (!(error instanceof TimeLimitError)) throw error;
    return [...outcomes, await reportFault(workspace, run, step, { kind: 'timeout', message })];
  }
  const hasWritten = outcomes.some(({ status }) => status === 'written');
  const readsAhead = planOptions.isWholeRun && workspace.lake.isRemote && hasWritten && step !== 'publish';
  const ahead = readsAhead ? prefetchAfter(context, step).catch(() => {}) : undefined;
  await reportStep(workspace, pipeline, run, step, outcomes).finally(() => ahead);
  if (step !== 'ingest' && hasWritten) await workspace.cacheGraph(await workspace.graph(pipeline));
  if (step === stepsOf(run).at(-1) && run.audited?.length) await cacheLogs(workspace, pipeline.name);
  return outcomes;
}

/** The step's work stands, so no fault here may fail it. */
async function cacheLogs({ project, lake }: Workspace, name: string): Promise<void> {
  const own = [...tableOwners(project)].flatMap(([table, { pipeline }]) => (pipeline === name ? table : []));
  await saveLogCache(lake, name, [...own, AUDIT_TABLE]).catch(() => {});
}
