import { eachSettled } from '../base/concurrency.ts';
import { messageOf, UsageError } from '../base/errors.ts';
import { findPipeline, type Pipeline } from '../catalog/project.ts';
import { loadLogCache } from '../lake/log-cache.ts';
import { type Outcome, RELEASE, STEP, statusOf } from '../lake/outcome.ts';
import { newRun, type Run, type RunOptions, stepsOf } from '../lake/run.ts';
import { finishAudit } from '../monitoring/background-audit.ts';
import { reportFault } from '../monitoring/report-fault.ts';
import type { Workspace } from '../workspace.ts';
import type { PlanOptions } from './context.ts';
import { tableToReset } from './reset.ts';
import { RunLease } from './run-lease.ts';
import { runStep } from './run-step.ts';
import { selectTables } from './selection.ts';

export interface RunReport {
  id: string;
  pipeline: string;
  status: ReturnType<typeof statusOf>;
  asOf: string;
  outcomes: Outcome[];
}

/** Takes a run through its steps in this process. */
export async function runSteps(
  workspace: Workspace,
  run: Run,
  planOptions: PlanOptions = {},
): Promise<Outcome[]> {
  try {
    return await runEachStep(workspace, run, planOptions);
  } finally {
    // One is left only if a step has thrown, and that is the fault to tell.
    await finishAudit(run).catch(() => {});
    workspace.lake.dropPrefetched();
  }
}

async function runEachStep(workspace: Workspace, run: Run, planOptions: PlanOptions): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  for (const step of stepsOf(run)) {
    try {
      outcomes.push(
        ...(await runStep(workspace, run, step, { ...planOptions, isWholeRun: !run.options.step })),
      );
    } catch (error) {
      // No host will try this again. A wrong call is for the caller alone to hear of.
      if (!planOptions.dryRun && !(error instanceof UsageError))
        await reportFault(workspace, run, step, { kind: 'failure', message: messageOf(error) }).catch(
          () => {},
        );
      throw error;
    }
    if (outcomes.at(-1)?.table === STEP) break;
  }
  return outcomes;
}

/** Brings one pipeline, or all of them, up to date. Invalid definitions are thrown before anything is written. */
export async function runPipelines(
  workspace: Workspace,
  name: string | undefined,
  {
    dryRun,
    loadedOnly,
    reset,
    select,
    takesLease,
    ...options
  }: RunOptions &
    Pick<PlanOptions, 'dryRun' | 'loadedOnly'> &
    Pick<Run, 'reset'> & { select?: string[]; takesLease?: boolean } = {},
): Promise<RunReport[]> {
  const chosen = name === undefined ? undefined : findPipeline(workspace.project, name);
  const cached = options.full ? [] : chosen ? [chosen] : workspace.project.pipelines;
  const [graph] = await Promise.all([
    workspace.graph(chosen),
    eachSettled(cached, (pipeline) => loadLogCache(workspace.lake, pipeline.name)),
  ]);
  const resetTable =
    reset === undefined
      ? undefined
      : tableToReset(graph, reset, { pipeline: chosen?.name, step: options.step });
  const selected = select && selectTables(graph, select, { pipeline: chosen?.name, reset: resetTable });
  const pipelines = (chosen ? [chosen] : graph.pipelines.map(({ pipeline }) => pipeline)).filter(
    (pipeline) =>
      !selected || [...selected].some((table) => graph.owners.get(table)?.pipeline === pipeline.name),
  );
  const reports: RunReport[] = [];
  const changing: Run['stopped'] = {};
  for (const pipeline of pipelines) {
    const lease = takesLease && !dryRun ? new RunLease(workspace, pipeline) : undefined;
    const report = await runPipeline(
      workspace,
      pipeline,
      options,
      { dryRun, loadedOnly, selected, lease },
      { stopped: changing, reset: resetTable },
    ).finally(() => lease?.release());
    reports.push(report);
    // A dry run makes no release, so its dependants are told what one would change.
    const planned = report.outcomes.filter(({ status }) => status === 'planned').map(({ table }) => table);
    if (planned.includes(RELEASE)) for (const table of planned) changing[table] = 'planned';
  }
  return reports;
}

async function runPipeline(
  workspace: Workspace,
  pipeline: Pipeline,
  options: RunOptions,
  planOptions: PlanOptions,
  { stopped, reset }: Pick<Run, 'stopped' | 'reset'>,
): Promise<RunReport> {
  const done: Outcome[] = [];
  for (let tries = 1; ; tries++) {
    const run = {
      ...newRun(pipeline, 'manual', options, workspace.lake.clock),
      stopped: { ...stopped },
      reset,
    };
    const latest = await runSteps(workspace, run, planOptions);
    // The run that overtook this one may still fail or be killed, and the caller wants the tables now.
    if (tries < 5 && latest.some(({ status }) => status === 'superseded')) {
      done.push(...latest.filter(({ status }) => status === 'written' || status === 'refused'));
      continue;
    }
    const outcomes = [...done, ...latest];
    return { id: run.id, pipeline: pipeline.name, status: statusOf(outcomes), asOf: run.asOf, outcomes };
  }
}
