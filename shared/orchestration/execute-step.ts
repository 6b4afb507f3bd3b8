import { isPermanent, messageOf } from '../base/errors.ts';
import { counted } from '../base/wording.ts';
import { type PipelineSettings, pipelineSettingsSchema } from '../catalog/pipeline-settings.ts';
import type { Step } from '../catalog/table-name.ts';
import { STEP } from '../lake/outcome.ts';
import type { Run } from '../lake/run.ts';
import { type Fault, reportFault } from '../monitoring/report-fault.ts';
import { runStep } from '../steps/run-step.ts';
import type { Workspace } from '../workspace.ts';
import { attemptStatus, readAttempt, writeAttempt } from './attempts.ts';
import { startBackoff } from './backoff.ts';
import type { StepRecord } from './run-records.ts';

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

/** Like `carryOut`, but counts the tries, and ends the run when they are used up. */
export async function executeStepWithRetries(
  workspace: Workspace,
  run: Run,
  step: Step,
): Promise<StepRecord> {
  const { lake } = workspace;
  const settings = settingsOf(workspace, run.pipeline);
  const last = await readAttempt(lake, run.id, step);
  const outcome = last && attemptStatus(lake, last, settings);
  const failed = (tries: number, fault = ''): Fault => ({
    kind: 'failure',
    message: `The ${step} step failed ${counted(tries, 'time')}. At last: ${fault}`,
  });
  // While the last try may still be running, this signal is a mere repeat, and must not end the run.
  if (last && outcome !== 'running' && last.tries > settings.retries)
    return giveUp(workspace, run, step, outcome === 'killed' ? killed(step) : failed(last.tries, last.fault));
  if (outcome === 'killed') await reportFault(workspace, run, step, killed(step));

  const mark = { startedAt: lake.clock().getTime(), tries: (last?.tries ?? 0) + 1 };
  await writeAttempt(lake, run.id, step, mark);
  try {
    return await executeStep(workspace, run, step);
  } catch (error) {
    const fault = messageOf(error);
    await writeAttempt(lake, run.id, step, { ...mark, fault }).catch(() => {});
    if (mark.tries <= settings.retries) throw error;
    return giveUp(workspace, run, step, failed(mark.tries, fault));
  }
}

function killed(step: Step): Fault {
  const message = `The ${step} step never ended: the host stopped it, at its time limit or for lack of memory.`;
  return { kind: 'timeout', message };
}

export async function giveUp(workspace: Workspace, run: Run, step: Step, fault: Fault): Promise<StepRecord> {
  await startBackoff(workspace.lake, run, fault.message);
  // The audit may be the very thing that keeps failing.
  await reportFault(workspace, run, step, fault).catch(() => {});
  return { run, outcomes: [], error: fault.message };
}
