import { tablesRead } from '../../compiler/graph.ts';
import type { StepContext } from '../context.ts';

/** The pipeline's own tables, and the tables of other pipelines that it reads. */
export function tablesOf({ graph, pipeline, nodes, releaseChecks }: StepContext): {
  own: string[];
  foreign: string[];
} {
  const own = [...graph.owners]
    .filter(([, owner]) => owner.pipeline === pipeline.name)
    .map(([table]) => table);
  return {
    own,
    foreign: tablesRead({ nodes, releaseChecks }).filter(
      (table) => graph.owners.has(table) && !own.includes(table),
    ),
  };
}
