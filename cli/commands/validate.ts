import { validateStandalone } from '../../shared/authoring/standalone-job/validate.ts';
import { validateTests } from '../../shared/authoring/unit-tests/validate-tests.ts';
import { describeProblem } from '../../shared/base/errors.ts';
import { counted } from '../../shared/base/wording.ts';
import { strayVarSettings } from '../../shared/catalog/macros/vars.ts';
import { loadProject } from '../../shared/catalog/project.ts';
import { hasStandaloneDefinitions, loadProjectIfAny } from '../../shared/catalog/standalone-catalog.ts';
import { unusedKeys } from '../../shared/catalog/unused-keys.ts';
import { checkOnSpark } from '../../shared/compiler/check-on-spark.ts';
import { sqlWarnings } from '../../shared/compiler/sql-warnings.ts';
import { HOW_TO_CONFIGURE, hasSpark } from '../../shared/engine/spark/endpoint.ts';
import { validateModels } from '../../shared/serve/export/export-project.ts';
import type { Workspace } from '../../shared/workspace.ts';
import { type LocationFlags, withScratchLake, withWorkspace } from '../open.ts';
import { print, warn } from '../output/terminal.ts';

export default async function validate({
  engine,
  ...options
}: LocationFlags & { engine?: string }): Promise<void> {
  const hasStandalone = hasStandaloneDefinitions(options.project);
  const project = await (hasStandalone ? loadProjectIfAny : loadProject)(options.project);
  const check = async (workspace: Workspace): Promise<void> => {
    const graph = await workspace.graph();
    await validateTests(project, graph);
    validateModels(project, graph);
    const standalone = hasStandalone
      ? await validateStandalone(workspace, (work) => withScratchLake(options, work, project))
      : undefined;
    await validateForSpark(workspace, engine);

    for (const line of strayVarSettings(project.pipelines, workspace.env)) warn(line);
    for (const unused of unusedKeys(project, standalone?.jobs)) warn(describeProblem(unused));
    for (const warning of sqlWarnings(graph)) warn(describeProblem(warning));
    for (const { pipeline, nodes } of graph.pipelines)
      print(
        `${pipeline.name}: ${counted(pipeline.feeds.length, 'source')} and ${counted(nodes.length, 'table')} are valid.`,
      );
    if (standalone)
      print(
        `Outside pipelines: ${counted(standalone.sources, 'source')} and ${counted(standalone.jobs.length, 'job')} are valid.`,
      );
    else if (graph.pipelines.length === 0) print('The project has no pipelines yet.');
  };
  return withWorkspace(options, check, project);
}

async function validateForSpark(workspace: Workspace, engine: string | undefined): Promise<void> {
  const onSpark = workspace.project.pipelines.filter(
    ({ settings }) => (engine ?? settings.engine) !== 'duckdb',
  );
  if (onSpark.length === 0) return;
  // Asking may start a cluster, so only the flag does.
  const asks = engine === 'spark' && hasSpark(workspace.env);
  if (engine && !asks)
    warn(`only the translation was checked. To have Spark check it too, ${HOW_TO_CONFIGURE}.`);
  const tools = { ...(await workspace.embedded()), transformers: await workspace.transformers() };
  await checkOnSpark(workspace.project, tools, onSpark, asks ? await workspace.spark() : undefined);
}
