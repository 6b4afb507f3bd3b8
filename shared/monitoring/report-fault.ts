import type { Pipeline } from '../catalog/project.ts';
import type { Step } from '../catalog/table-name.ts';
import { type Outcome, STEP } from '../lake/outcome.ts';
import { currentRelease } from '../lake/releases.ts';
import type { Run } from '../lake/run.ts';
import type { Workspace } from '../workspace.ts';
import { type Alert, raiseAlert } from './alerts/alert.ts';
import { audit } from './audit.ts';
import { sendQueued } from './outbox/send-queued.ts';

/** Why work could not be carried out at all. It is no one table's failure. */
export interface Fault {
  kind: 'failure' | 'timeout';
  message: string;
  /** Deduplicates its alerts. A storage fault has none, since its message varies by request. */
  identity?: string;
}

/** Audits and alerts a step that ends its run, and gives the outcome that stands for it. */
export async function reportFault(
  workspace: Workspace,
  run: Run,
  step: Step,
  fault: Fault,
): Promise<Outcome> {
  const outcome: Outcome = { step, table: STEP, status: 'failed', message: fault.message };
  // The pipeline may have left the project since the run began.
  const pipeline = workspace.project.pipelines.find(({ name }) => name === run.pipeline);
  const warnings = pipeline ? await alertFault(workspace, pipeline, { ...fault, step, runId: run.id }) : [];
  await audit(workspace, run, [outcome]);
  return { ...outcome, warnings };
}

/** Until the pipeline's next release, the same fault is one cause, in whichever step and run it shows. */
export async function alertFault(
  workspace: Workspace,
  pipeline: Pipeline,
  { identity, ...fault }: Fault & Pick<Alert, 'step' | 'runId'>,
): Promise<string[]> {
  const release = await currentRelease(workspace.lake, pipeline.name);
  const what = fault.step ? `the ${fault.step} step` : 'the timer';
  const title = `${pipeline.name}: ${what} ${fault.kind === 'timeout' ? 'ran out of time' : 'could not do its work'}`;
  await raiseAlert(workspace, pipeline, { ...fault, title, cause: [STEP, identity, release?.number] });
  return sendQueued(workspace, pipeline);
}
