import type { PipelineSettings } from '../../catalog/pipeline-settings.ts';
import type { RunContext, StepContext, WorkContext } from '../context.ts';

export function engineChoice({ run, pipeline, workspace }: RunContext): PipelineSettings['engine'] {
  return run.options.engine ?? (workspace.isBranch ? 'duckdb' : pipeline.settings.engine);
}

export async function withEmbedded(context: StepContext): Promise<WorkContext> {
  return { ...context, ...(await context.workspace.embedded()) };
}

/** The engine for work that reads these tables: the run's, or else the pipeline's, which may go by their size. */
export async function withEngine(
  context: StepContext,
  tables: readonly string[],
): Promise<WorkContext & { isOnSpark: boolean }> {
  const embedded = await withEmbedded(context);
  const isOnSpark = await needsSpark(context, tables);
  return { ...embedded, isOnSpark, engine: isOnSpark ? await context.workspace.spark() : embedded.engine };
}

async function needsSpark(context: StepContext, tables: readonly string[]): Promise<boolean> {
  const { inputs } = context;
  const choice = engineChoice(context);
  if (typeof choice === 'string') return choice === 'spark';
  let bytes = 0;
  for (const table of new Set(tables)) {
    const contents = inputs.drafts.get(table) ?? (await inputs.snapshot(table));
    for (const { size } of contents?.files ?? []) bytes += size;
  }
  return bytes > choice.spark_above_mb * 2 ** 20;
}
