import { DefinitionError } from '../base/errors.ts';
import type { Pipeline } from '../catalog/project.ts';
import { steps } from '../catalog/table-name.ts';
import { readFailure, releaseSubject } from '../lake/failures.ts';
import { type Outcome, RELEASE } from '../lake/outcome.ts';
import { newRun } from '../lake/run.ts';
import { runStep } from '../steps/run-step.ts';
import type { Workspace } from '../workspace.ts';

export interface ActiveFailure {
  /** A table, `release`, or the file and line of an invalid definition. */
  subject: string;
  message: string;
  failedAt?: string;
  runId?: string;
  /** Its inputs or its definition have changed since, so the next run may succeed. */
  hasChanged: boolean;
}

/** What blocks a pipeline's next release. */
export interface PipelineHealth {
  failing: ActiveFailure[];
  /** What it waits for: a first delivery, another pipeline's release, the end of a rollback. */
  waiting: string[];
  /** The tables that the next run will build or check, and `release`. The date alone makes none due. */
  due: string[];
}

/** Plans the steps after ingest, and writes nothing. `arriving` are the bronze tables that ingest will change. */
export async function pipelineHealth(
  workspace: Workspace,
  pipeline: Pipeline,
  arriving: string[],
): Promise<PipelineHealth> {
  // Plan as the timer does, which distinguishes a failure that would repeat from one worth retrying.
  const run = newRun(pipeline, 'timer', {}, workspace.lake.clock);
  for (const table of arriving) run.stopped[table] = 'planned';
  const outcomes: Outcome[] = [];
  try {
    for (const step of steps.filter((each) => each !== 'ingest'))
      outcomes.push(...(await runStep(workspace, run, step, { dryRun: true, currentFrom: '' })));
  } catch (error) {
    if (!(error instanceof DefinitionError)) throw error;
    const failing = error.problems.map(({ file, line, message }) => ({
      subject: `${file}:${line}`,
      message,
      hasChanged: false,
    }));
    return { failing, waiting: [], due: [] };
  }

  const having = (...statuses: Outcome['status'][]): Outcome[] =>
    outcomes.filter(({ status }) => statuses.includes(status));
  const failing: ActiveFailure[] = [];
  // A failure is still on record after its cause was undone, when its table needs no work.
  for (const { table, status } of having('failed', 'planned')) {
    const failure = await readFailure(
      workspace.lake,
      table === RELEASE ? releaseSubject(pipeline.name) : table,
    );
    if (!failure) continue;
    const { message, failedAt, runId } = failure;
    failing.push({ subject: table, message, failedAt, runId, hasChanged: status === 'planned' });
  }
  return {
    failing,
    waiting: having('waiting', 'held').flatMap(({ table, message }) => (table === RELEASE && message) || []),
    due: having('planned').map(({ table }) => table),
  };
}
