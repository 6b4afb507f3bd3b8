import type { Step } from '../../catalog/table-name.ts';
import type { PipelineGraph } from '../../compiler/graph.ts';
import type { RunContext, StepContext } from '../context.ts';
import { Inputs } from './inputs.ts';
import { pinEarlierSteps } from './pin-earlier-steps.ts';

/** Adds the pipeline's graph and the run's inputs, which every step after ingest needs. */
export async function stepContext(runContext: RunContext, step: Step): Promise<StepContext> {
  const { workspace, lake, pipeline, run } = runContext;
  const graph = await workspace.graph(pipeline);
  const own = graph.pipelines.find((each) => each.pipeline === pipeline) as PipelineGraph;
  const context = { ...runContext, ...own, graph, inputs: new Inputs(lake, graph, run) };
  if (run.options.step) await pinEarlierSteps(context, step);
  return context;
}
