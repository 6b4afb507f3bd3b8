import { isPermanent } from '../base/errors.ts';
import { allFeeds, findPipeline } from '../catalog/project.ts';
import type { Step } from '../catalog/table-name.ts';
import { isIgnoredFile } from '../lake/ignored-files.ts';
import { type Lake, readRecord } from '../lake/lake.ts';
import { feedOfPath, LANDING, unclaimedWarning } from '../lake/landing.ts';
import { type Outcome, RELEASE } from '../lake/outcome.ts';
import { isSuccessMarker } from '../lake/part-folders.ts';
import { writeReceipt } from '../lake/receipts.ts';
import { newRun, type Run, runSchema, stepsOf } from '../lake/run.ts';
import type { Workspace } from '../workspace.ts';
import { isCanary } from './doctor/canary.ts';
import { executeStep, executeStepWithRetries } from './execute-step.ts';
import { readStep, recordRun, recordStep, type StepRecord } from './run-records.ts';
import { parseSignalPath, queueRun, sendSignal, wakeNextSignal } from './signal.ts';
import { type PipelineStep, withStepLease } from './step-lease.ts';

/** What a function has to log. */
export interface HandlerResult {
  outcomes: Outcome[];
  warning?: string;
}

/** A file has landed. The path is only a hint to look: the run takes all that its pipeline has not seen. */
export async function onLanded(workspace: Workspace, path: string): Promise<HandlerResult> {
  const { lake } = workspace;
  const isIgnored = isIgnoredFile(path.slice(LANDING.length)) && !isSuccessMarker(path);
  if (!path.startsWith(LANDING) || isIgnored) return answerCanary(lake, path);
  const feeds = allFeeds(workspace.project);
  const feed = feedOfPath(feeds, path);
  if (!feed) return { outcomes: [], warning: unclaimedWarning(path, feeds) };
  const run = newRun(findPipeline(workspace.project, feed.pipeline), 'event', {}, lake.clock);
  const handled = await oneAtATime(workspace, { pipeline: run.pipeline, step: 'ingest' }, async () => {
    const record = await executeStep(workspace, { ...run, closed: [path] }, 'ingest');
    // Recorded only now, since the host's retry after a crash is a new run, and this one would never end.
    await recordRun(lake, run);
    return signalNextStep(workspace, 'ingest', await recordStep(lake, 'ingest', record));
  });
  if (handled) return handled;
  // The event waits as a signal. The file may be opened again meanwhile, so only its present bytes count as closed.
  const landed = await lake.store.stat(path);
  if (landed?.writer) await writeReceipt(lake, feed, 'close', path, landed.etag);
  await queueRun(lake, run);
  return { outcomes: [] };
}

/** Runs the step that a signal asks for. Each write here can be repeated, so a crash between any two is harmless. */
export async function onSignal(workspace: Workspace, path: string): Promise<HandlerResult> {
  const { lake } = workspace;
  const signal = parseSignalPath(path);
  if (!signal) return answerCanary(lake, path);
  const { step } = signal;
  const handled = await oneAtATime(workspace, signal, async () => {
    const run = await readRecord(lake.store, path, runSchema);
    if (!run) return { outcomes: [] };
    const record =
      (await readStep(lake, run.id, step)) ?? (await executeStepWithRetries(workspace, run, step));
    const result = await signalNextStep(workspace, step, record);
    await lake.store.delete(path);
    return result;
  });
  return handled ?? { outcomes: [] };
}

/**
 * Gives nothing if another function holds the step's lease. No wake-up is lost by that: the signal stays,
 * and the holder looks for signals after it has let go. If the holder fails, the timer sends them again.
 */
async function oneAtATime(
  { lake }: Workspace,
  subject: PipelineStep,
  work: () => Promise<HandlerResult>,
): Promise<HandlerResult | undefined> {
  const handled = await withStepLease(lake, subject, work);
  if (handled) await wakeNextSignal(lake, subject);
  return handled;
}

/** `millrace doctor` waits for its canary to be deleted. Any other stray blob is left alone. */
async function answerCanary(lake: Lake, path: string): Promise<HandlerResult> {
  if (isCanary(path)) await lake.store.delete(path);
  return { outcomes: [] };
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
