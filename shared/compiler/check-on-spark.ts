import { DefinitionError, type Problem } from '../base/errors.ts';
import type { Pipeline, Project } from '../catalog/project.ts';
import type { DuckDbEngine } from '../engine/duckdb/duckdb-engine.ts';
import type { Engine } from '../engine/engine.ts';
import { validatingEngine } from '../engine/spark/validating-engine.ts';
import { buildGraph } from './build-graph.ts';
import type { BindTools } from './empty-scope.ts';

/** Throws a problem for each query of these valid pipelines that will not run on Spark. */
export async function checkOnSpark(
  project: Project,
  embedded: BindTools & { engine: DuckDbEngine },
  pipelines: Pipeline[],
  spark: Engine | undefined,
): Promise<void> {
  const tools = { ...embedded, engine: validatingEngine(embedded.engine, spark) };
  // A job's later transformers repeat its query, and so its problem.
  const problems = new Map<string, Problem>();
  for (let before = ''; ; ) {
    const failure = await buildGraph(project, tools, pipelines).then(
      () => undefined,
      (error) => (error instanceof DefinitionError ? error : Promise.reject(error)),
    );
    if (!failure || failure.message === before) break;
    before = failure.message;
    for (const problem of failure.problems) {
      const key = `${problem.file} ${problem.message}`;
      if (!problems.has(key)) problems.set(key, problem);
    }
  }
  // Binding a pipeline binds those that it reads, which may stay on DuckDB.
  const own = [...problems.values()].filter(({ file }) =>
    pipelines.some(({ name }) => file.startsWith(`pipelines/${name}/`)),
  );
  if (own.length > 0) throw new DefinitionError(own);
}
