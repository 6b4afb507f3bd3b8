import { MINUTE_MS } from '../base/clock.ts';
import { TimeLimitError } from '../base/errors.ts';
import { counted } from '../base/wording.ts';
import { findPipeline, type Pipeline } from '../catalog/project.ts';
import { AUDIT_TABLE, type Step } from '../catalog/table-name.ts';
import { tableOwners } from '../catalog/table-owners.ts';
import { tablesRead } from '../compiler/graph.ts';
import { dropWarmLogCache, keepLogCacheWarm, loadLogCache, saveLogCache } from '../lake/log-cache.ts';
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
    await loadLogCache(
      workspace.lake,
      pipeline.name,
      run.options.full ? 'none' : planOptions.isWholeRun ? 'file' : 'warm',
    );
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
  const mayAuditLater = readsAhead && !(await readsAudit(workspace, pipeline));
  await reportStep(workspace, pipeline, run, step, outcomes, { mayAuditLater }).finally(() => ahead);
  if (step !== 'ingest' && hasWritten) await workspace.cacheGraph(await workspace.graph(pipeline));
  if (workspace.lake.isRemote) await cacheLogs(context, step).catch(() => {});
  return outcomes;
}

/** A query that reads the audit must find the earlier steps' rows there. */
async function readsAudit(workspace: Workspace, pipeline: Pipeline): Promise<boolean> {
  const { pipelines } = await workspace.graph(pipeline);
  return pipelines.some((each) => each.pipeline === pipeline && tablesRead(each).includes(AUDIT_TABLE));
}

/** Leaves what is known of the logs for the next step, or the next run. The step's work stands, whatever becomes of this. */
async function cacheLogs({ workspace, lake, run, isWholeRun }: RunContext, step: Step): Promise<void> {
  const own = [...tableOwners(workspace.project)].filter(([, { pipeline }]) => pipeline === run.pipeline);
  const tables = [...own.map(([table]) => table), AUDIT_TABLE];
  if (step === stepsOf(run).at(-1)) {
    dropWarmLogCache(lake, run.pipeline);
    if (run.audited?.length) await saveLogCache(lake, run.pipeline, tables, run.pins);
  } else if (!isWholeRun) keepLogCacheWarm(lake, run.pipeline, tables);
}
