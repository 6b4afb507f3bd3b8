import { isPermanent } from '../../base/errors.ts';
import { fingerprint } from '../../base/fingerprint.ts';
import { hasSpark } from '../../engine/spark/endpoint.ts';
import { clearFailure, readFailureBefore, recordFailure } from '../../lake/failures.ts';
import { startStopwatch, type TableOutcome } from '../../lake/outcome.ts';
import { versionsOf } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';

interface Work {
  /** What the findings are about, and the name that a failure is remembered under. */
  table: string;
  subject: string;
  reads: string[];
  /** Stands for the inputs and definitions of this attempt. */
  stamp: string;
  /** What a dry run reports. */
  planned: TableOutcome[];
}

/**
 * Does planned work, unless this is a dry run or the very same work has already failed.
 * `execute` gives nothing when it lost a race.
 */
export async function attempt(
  context: StepContext,
  work: Work,
  execute: () => Promise<TableOutcome[] | undefined>,
): Promise<TableOutcome[] | undefined> {
  const { lake, run } = context;
  const { table, subject } = work;
  if (await context.lease?.hasWaited(performance.now())) return undefined;
  // What did not fit one machine deserves another try once the pipeline has moved to Spark.
  const { engine } = context.pipeline.settings;
  const stamp =
    engine === 'duckdb' ? work.stamp : fingerprint([work.stamp, engine, hasSpark(context.workspace.env)]);
  const earlier = await readFailureBefore(lake, run, subject);
  const isRepeat =
    earlier?.attempt === stamp && !work.reads.some((input) => run.stopped[input] === 'planned');
  if (isRepeat && run.trigger !== 'manual')
    return [{ table, status: 'failed', message: earlier.message, isRepeat }];
  if (context.dryRun) return work.planned;

  const cost = startStopwatch(lake.clock);
  const outcomes = await execute().catch((error: unknown): TableOutcome[] => {
    if (!isPermanent(error)) throw error;
    return [{ table, status: 'failed', message: error.message }];
  });
  if (!outcomes) return undefined;
  const failure = outcomes.find(({ status }) => status === 'failed');
  if (failure)
    await recordFailure(lake, subject, { attempt: stamp, message: failure.message ?? '', runId: run.id });
  else if (earlier) await clearFailure(lake, subject);
  const inputs = versionsOf(await context.inputs.pins(work.reads));
  return outcomes.map((outcome) => ({ inputs, ...cost(), ...outcome }));
}
