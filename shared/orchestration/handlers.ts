import { isPermanent } from '../base/errors.ts';
import { allFeeds, findPipeline } from '../catalog/project.ts';
import type { Step } from '../catalog/table-name.ts';
import { isIgnoredFile } from '../lake/ignored-files.ts';
import { readRecord } from '../lake/lake.ts';
import { feedOfPath, LANDING, unclaimedWarning } from '../lake/landing.ts';
import { type Outcome, RELEASE } from '../lake/outcome.ts';
import { newRun, type Run, runSchema, stepsOf } from '../lake/run.ts';
import type { Workspace } from '../workspace.ts';
import { executeStep, executeStepWithRetries } from './execute-step.ts';
import { readStep, recordRun, recordStep, type StepRecord } from './run-records.ts';
import { parseSignalPath, queueRun, sendSignal } from './signal.ts';

/** What a function has to log. */
export interface HandlerResult {
  outcomes: Outcome[];
  warning?: string;
}

/** A file has landed. The path is only a hint to look: the run takes all that its pipeline has not seen. */
export async function onLanded(workspace: Workspace, path: string): Promise<HandlerResult> {
  if (!path.startsWith(LANDING) || isIgnoredFile(path.slice(LANDING.length))) return { outcomes: [] };
  const feeds = allFeeds(workspace.project);
  const feed = feedOfPath(feeds, path);
  if (!feed) return { outcomes: [], warning: unclaimedWarning(path, feeds) };
  const run = newRun(findPipeline(workspace.project, feed.pipeline), 'event', {}, workspace.lake.clock);
  const record = await executeStep(workspace, run, 'ingest');
  // Recorded only now, since the host's retry after a crash is a new run, and this one would never end.
  await recordRun(workspace.lake, run);
  return signalNextStep(workspace, 'ingest', await recordStep(workspace.lake, 'ingest', record));
}

/** Runs the step that a signal asks for. Each write here can be repeated, so a crash between any two is harmless. */
export async function onSignal(workspace: Workspace, path: string): Promise<HandlerResult> {
  const { lake } = workspace;
  const step = parseSignalPath(path)?.step;
  const run = step && (await readRecord(lake.store, path, runSchema));
  if (!step || !run) return { outcomes: [] };
  const record =
    (await readStep(lake, run.id, step)) ??
    (await recordStep(lake, step, await executeStepWithRetries(workspace, run, step)));
  const handled = await signalNextStep(workspace, step, record);
  await lake.store.delete(path);
  return handled;
}

/** Signals the next step even if this one found nothing to do, which covers a crash between a commit and its signal. */
async function signalNextStep(
  workspace: Workspace,
  step: Step,
  { run, outcomes, error }: StepRecord,
): Promise<HandlerResult> {
  const next = stepsOf(run)[stepsOf(run).indexOf(step) + 1];
  if (next && !error) await sendSignal(workspace.lake, run, next);
  if (outcomes.some(({ table, status }) => table === RELEASE && status === 'written'))
    await signalDependants(workspace, run);
  return { outcomes, warning: error };
}

async function signalDependants(workspace: Workspace, run: Run): Promise<void> {
  for (const pipeline of workspace.project.pipelines) {
    if (pipeline.name === run.pipeline) continue;
    // A mistake in another pipeline is for that pipeline's own runs to report.
    const graph = await workspace
      .graph(pipeline)
      .catch((error) => (isPermanent(error) ? undefined : Promise.reject(error)));
    if (graph?.pipelines.find((each) => each.pipeline === pipeline)?.upstream.includes(run.pipeline)) {
      await queueRun(workspace.lake, newRun(pipeline, 'event', {}, workspace.lake.clock));
    }
  }
}
