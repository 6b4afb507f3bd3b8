import { MINUTE_MS } from '../base/clock.ts';
import { TimeLimitError } from '../base/errors.ts';
import { counted } from '../base/wording.ts';
import { findPipeline } from '../catalog/project.ts';
import type { Step } from '../catalog/table-name.ts';
import type { Outcome, TableOutcome } from '../lake/outcome.ts';
import type { Run } from '../lake/run.ts';
import { reportFault } from '../monitoring/report-fault.ts';
import { reportStep } from '../monitoring/report-step.ts';
import type { Workspace } from '../workspace.ts';
import { aggregate } from './aggregate/aggregate.ts';
import { clean } from './clean/clean.ts';
import type { PlanOptions, RunContext } from './context.ts';
import { features } from './features/features.ts';
import { ingest } from './ingest/ingest.ts';
import { publish } from './publish/publish.ts';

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
    for await (const outcome of implementations[step](context)) outcomes.push({ step, ...outcome });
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
  await reportStep(workspace, pipeline, run, step, outcomes);
  if (step !== 'ingest' && outcomes.some(({ status }) => status === 'written'))
    await workspace.cacheGraph(await workspace.graph(pipeline));
  return outcomes;
}
