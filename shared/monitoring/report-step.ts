import type { Pipeline } from '../catalog/project.ts';
import type { Step } from '../catalog/table-name.ts';
import { isFailure, type Outcome, RELEASE } from '../lake/outcome.ts';
import { type Run, stepsOf } from '../lake/run.ts';
import type { Workspace } from '../workspace.ts';
import { raiseAlert } from './alerts/alert.ts';
import { alertChannels } from './alerts/channels.ts';
import { failureAlerts, refusalAlerts, rowCountAlerts } from './alerts/conditions.ts';
import { audit } from './audit.ts';
import { queueRefresh } from './outbox/power-bi.ts';
import { sendQueued } from './outbox/send-queued.ts';

/** Reports a step to the audit, the webhooks and Power BI. A failure to report becomes a warning. */
export async function reportStep(
  workspace: Workspace,
  pipeline: Pipeline,
  run: Run,
  step: Step,
  outcomes: Outcome[],
  { isComplete = true, mayAuditLater = false } = {},
): Promise<void> {
  const hasNews = await raiseAlerts(workspace, pipeline, run, step, outcomes);
  // An unchanged release counts, since the run that made it may have crashed before it got here.
  const release = outcomes.find(({ table }) => table === RELEASE)?.version;
  if (release !== undefined) await queueRefresh(workspace, pipeline, release);
  await audit(workspace, run, outcomes, {
    endsRun: isComplete && step === stepsOf(run).at(-1),
    // Alerts and failures add warnings to the outcomes below, so those are audited first.
    inBackground: mayAuditLater && !hasNews && !outcomes.some(isFailure),
  });

  // A laptop has no timer, so each run also sends what earlier ones could not.
  const warnings = hasNews || step === stepsOf(run).at(-1) ? await sendQueued(workspace, pipeline) : [];
  const failure = outcomes.findLast(
    (outcome) => isFailure(outcome) && outcome.status !== 'blocked' && !outcome.isRepeat,
  );
  for (const { lack } of failure ? alertChannels(workspace, pipeline) : [])
    if (lack) warnings.push(`No alert is sent from here: ${lack}.`);
  const last = failure ?? outcomes.at(-1);
  if (last && warnings.length > 0) last.warnings = [...(last.warnings ?? []), ...warnings];
}

async function raiseAlerts(
  workspace: Workspace,
  pipeline: Pipeline,
  run: Run,
  step: Step,
  outcomes: Outcome[],
): Promise<boolean> {
  if (alertChannels(workspace, pipeline).length === 0) return false;
  const { lake } = workspace;
  const alerts = [
    ...(await failureAlerts(lake, run, outcomes)),
    ...(step === 'ingest' ? await refusalAlerts(lake, pipeline, run, outcomes) : []),
    ...rowCountAlerts(pipeline.settings.alerts.row_change_percent, run, outcomes),
  ];
  let hasNews = false;
  for (const alert of alerts) hasNews = (await raiseAlert(workspace, pipeline, alert)) || hasNews;
  return hasNews;
}
