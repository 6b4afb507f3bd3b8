import { MINUTE_MS } from '../base/clock.ts';
import { isPermanent, messageOf, OutageError } from '../base/errors.ts';
import { counted } from '../base/wording.ts';
import { type PipelineSettings, pipelineSettingsSchema } from '../catalog/pipeline-settings.ts';
import type { Step } from '../catalog/table-name.ts';
import { STEP } from '../lake/outcome.ts';
import type { Run } from '../lake/run.ts';
import { type Fault, reportFault } from '../monitoring/report-fault.ts';
import { runStep } from '../steps/run-step.ts';
import type { Workspace } from '../workspace.ts';
import { type Attempt, afterOutage, attemptStatus, readAttempt, writeAttempt } from './attempts.ts';
import { startBackoff } from './backoff.ts';
import { LONG_OUTAGE_MS } from './heartbeat.ts';
import { alertOutage, reportEndedOutage } from './outage.ts';
import { recordStep, type StepRecord } from './run-records.ts';

/** A pipeline that has left the project has the defaults, so that its runs can still end. */
export function settingsOf({ project }: Workspace, pipeline: string): PipelineSettings {
  return (
    project.pipelines.find(({ name }) => name === pipeline)?.settings ?? pipelineSettingsSchema.parse({})
  );
}

/** Runs a step in a function. Only what trying again may fix is thrown. */
export async function executeStep(workspace: Workspace, run: Run, step: Step): Promise<StepRecord> {
  try {
    const outcomes = await runStep(workspace, run, step);
    const timeout = outcomes.find(({ table }) => table === STEP);
    if (timeout) await startBackoff(workspace.lake, run, timeout.message ?? '');
    return { run, outcomes, error: timeout?.message };
  } catch (error) {
    if (!isPermanent(error)) throw error;
    await reportFault(workspace, run, step, {
      kind: 'failure',
      message: error.message,
      identity: error.message,
    });
    return { run, outcomes: [], error: error.message };
  }
}

/** Executes and records a step whose lease the caller holds. Counts the tries, and ends the run when they are used up. */
export async function executeStepWithRetries(
  workspace: Workspace,
  run: Run,
  step: Step,
): Promise<StepRecord> {
  const { lake } = workspace;
  const settings = settingsOf(workspace, run.pipeline);
  const failed = (tries: number, fault = ''): Fault => ({
    kind: 'failure',
    message: `The ${step} step failed ${counted(tries, 'time')}. At last: ${fault}`,
  });

  const last = await lastAttempt(workspace, run, step);
  if (last) {
    const status = attemptStatus(lake, last, settings);
    // A silent try may have met a short outage, so even `retries: 0` allows one more.
    const allowed = {
      outage: Infinity,
      silent: settings.retries + 1,
      threw: settings.retries,
      killed: settings.retries,
    };
    if (last.tries > allowed[status])
      return failRun(
        workspace,
        run,
        step,
        status === 'threw' ? failed(last.tries, last.fault) : killed(step),
      );
    if (status === 'killed') await reportFault(workspace, run, step, killed(step));
  }

  const attempt = { startedAt: lake.clock().getTime(), tries: (last?.tries ?? 0) + 1 };
  await writeAttempt(lake, run.id, step, attempt);
  try {
    return await recordStep(lake, step, await executeStep(workspace, run, step));
  } catch (error) {
    const fault = messageOf(error);
    if (error instanceof OutageError) {
      const since = last?.outageSince ?? attempt.startedAt;
      await noteOutage(workspace, run, step, afterOutage(attempt, fault, since)).catch(() => {});
      throw error;
    }
    await writeAttempt(lake, run.id, step, { ...attempt, fault }).catch(() => {});
    if (attempt.tries <= settings.retries) throw error;
    return failRun(workspace, run, step, failed(attempt.tries, fault));
  }
}

/** The step's last try. One that fell silent in a long outage is recorded as such, or it would pass for killed. */
export async function lastAttempt(workspace: Workspace, run: Run, step: Step): Promise<Attempt | undefined> {
  const { lake } = workspace;
  const last = await readAttempt(lake, run.id, step);
  if (!last || last.fault !== undefined || !(await reportEndedOutage(workspace, run.pipeline))) return last;
  const interrupted = afterOutage(last, 'Storage was away.', last.startedAt);
  await writeAttempt(lake, run.id, step, interrupted);
  return interrupted;
}

/** For an outage that leaves the run's records within reach: Spark's, say, or that of storage under load. */
async function noteOutage(workspace: Workspace, run: Run, step: Step, attempt: Attempt): Promise<void> {
  await writeAttempt(workspace.lake, run.id, step, attempt);
  const lasted = attempt.startedAt - (attempt.outageSince ?? attempt.startedAt);
  if (lasted < LONG_OUTAGE_MS) return;
  const message = `The ${step} step has waited ${Math.floor(lasted / MINUTE_MS)} minutes, and is tried again every five. ${attempt.fault}`;
  await alertOutage(workspace, run.pipeline, { message, step, runId: run.id });
}

function killed(step: Step): Fault {
  const message = `The ${step} step never ended: the host stopped it, at its time limit or for lack of memory.`;
  return { kind: 'timeout', message };
}

/** Ends the run as failed, and records that. */
export async function failRun(workspace: Workspace, run: Run, step: Step, fault: Fault): Promise<StepRecord> {
  await startBackoff(workspace.lake, run, fault.message);
  // The audit may be the very thing that keeps failing.
  await reportFault(workspace, run, step, fault).catch(() => {});
  return recordStep(workspace.lake, step, { run, outcomes: [], error: fault.message });
}
