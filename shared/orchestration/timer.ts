import { dateIn } from '../base/clock.ts';
import { isPermanent, OutageError } from '../base/errors.ts';
import { latestOccurrence } from '../catalog/cron.ts';
import type { Pipeline } from '../catalog/project.ts';
import type { Outcome } from '../lake/outcome.ts';
import { newRun } from '../lake/run.ts';
import { sendQueued } from '../monitoring/outbox/send-queued.ts';
import { alertFault } from '../monitoring/report-fault.ts';
import { alignViews } from '../steps/publish/restore-views.ts';
import { runSteps } from '../steps/run-pipeline.ts';
import type { Workspace } from '../workspace.ts';
import { isBackingOff } from './backoff.ts';
import type { HandlerResult } from './handlers.ts';
import { recordTick } from './heartbeat.ts';
import { reportEndedOutage } from './outage.ts';
import { resendSignals } from './resend.ts';
import { queueRun } from './signal.ts';

/** The timer's work: makes up for lost events and unsent messages, and starts a run where one is due. When idle it writes only its heartbeat. */
export async function onTimer(workspace: Workspace): Promise<HandlerResult> {
  const busy = await resendSignals(workspace);
  const problems: string[] = [];
  const faults: unknown[] = [];
  for (const pipeline of workspace.project.pipelines) {
    problems.push(...(await sendQueued(workspace, pipeline)));
    if (busy.has(pipeline.name) || (await isBackingOff(workspace.lake, pipeline.name))) continue;
    try {
      await startIfDue(workspace, pipeline);
    } catch (error) {
      if (error instanceof OutageError) throw error;
      // One pipeline's fault must neither hold up the others, nor stop the heartbeat and so pass for an outage.
      if (!isPermanent(error)) {
        faults.push(error);
        continue;
      }
      const { message } = error;
      problems.push(
        message,
        ...(await alertFault(workspace, pipeline, { kind: 'failure', message, identity: message })),
      );
    }
  }
  await recordTick(workspace.lake);
  if (faults.length > 0) throw faults[0];
  return { outcomes: [], warning: problems.join('\n') || undefined };
}

/** Due means that some step has something to do. On a schedule, a new date counts only once its time has come. */
async function startIfDue(workspace: Workspace, pipeline: Pipeline): Promise<void> {
  const { lake } = workspace;
  const { schedule, timezone } = pipeline.settings;
  const latest = schedule ? latestOccurrence(schedule, timezone, lake.clock()) : undefined;
  const currentFrom = dateIn(timezone, latest ?? lake.clock());
  const plan = await runSteps(workspace, newRun(pipeline, 'timer', {}, lake.clock), {
    dryRun: true,
    currentFrom,
  });
  const has = (status: Outcome['status']): boolean => plan.some((outcome) => outcome.status === status);
  if (has('planned')) {
    await reportEndedOutage(workspace, pipeline.name);
    await queueRun(lake, newRun(pipeline, 'timer', {}, lake.clock));
  } else if (has('held')) await alignViews(workspace, pipeline.name);
}
