/**
 * Binding a project's SQL takes an engine, and longer than all the rest of a run with nothing to do. So the
 * result is cached in the lake. It is only a cache: if it is missing, damaged or of other definitions, they are bound again.
 */
import { z } from 'zod';
import { WorkError } from '../base/errors.ts';
import { fingerprint } from '../base/fingerprint.ts';
import { columnType } from '../catalog/field.ts';
import type { Pipeline, Project } from '../catalog/project.ts';
import { tableOwners } from '../catalog/table-owners.ts';
import { type Lake, readRecord } from '../lake/lake.ts';
import { encodeJson } from '../storage/store.ts';
import { columnsOf, type Graph, type PipelineGraph, type TableNode } from './graph.ts';
import { tableLineageSchema } from './lineage/table-lineage.ts';

const PATH = 'control/graph.json';

/** The build puts a hash of the source here, since other code may bind the same definitions differently. */
declare const sourceHash: string | undefined;

const problem = z.object({ file: z.string(), line: z.number(), message: z.string() });
const reading = z.object({
  fingerprint: z.string(),
  tables: z.array(z.string()),
  readsAsOf: z.boolean(),
  pinned: z.array(z.object({ table: z.string(), version: z.number() })),
  warnings: z.array(problem.extend({ cause: z.enum(['clock', 'chance', 'order']) })),
});
const pipelineSchema = z.object({
  nodes: z.array(
    z.object({
      table: z.string(),
      columns: z.array(z.object({ name: z.string(), type: columnType })).optional(),
      lineage: tableLineageSchema.optional(),
      descriptions: z.record(z.string(), z.string()),
      companion: z.string().optional(),
      rows: reading,
      checks: reading,
      incremental: z
        .union([
          z.object({ kind: z.literal('proved'), reliesOn: z.array(z.string()) }),
          z.object({ kind: z.enum(['clause', 'key']), cause: problem }),
        ])
        .optional(),
      rowWise: z.array(z.array(z.string())).optional(),
      downstreamChecks: z.array(z.number()),
    }),
  ),
  releaseChecks: reading,
  upstream: z.array(z.string()),
});
const cacheSchema = z.object({ key: z.string(), pipelines: z.record(z.string(), pipelineSchema) });

function keyOf({ pipelines }: Project): string {
  // As text, because the order of a definition's keys can be the order of its columns.
  return fingerprint([typeof sourceHash === 'string' && sourceHash, JSON.stringify(pipelines)]);
}

async function readCache(
  lake: Lake,
  project: Project,
): Promise<Map<string, z.output<typeof pipelineSchema>>> {
  const cached = await readRecord(lake.store, PATH, cacheSchema).catch((error: unknown) =>
    error instanceof WorkError ? undefined : Promise.reject(error),
  );
  return new Map(cached && cached.key === keyOf(project) ? Object.entries(cached.pipelines) : []);
}

/** What `buildGraph` would give for these pipelines, if the lake has all of it. */
export async function readCachedGraph(
  lake: Lake,
  project: Project,
  wanted: Pipeline[],
): Promise<Graph | undefined> {
  const cached = await readCache(lake, project);
  if (wanted.some(({ name }) => !cached.has(name))) return undefined;
  const owners = tableOwners(project);
  const graphs = new Map<Pipeline, PipelineGraph>();
  const restore = (pipeline: Pipeline): void => {
    const bound = cached.get(pipeline.name);
    if (!bound || graphs.has(pipeline)) return;
    project.pipelines.filter(({ name }) => bound.upstream.includes(name)).forEach(restore);
    const nodes = bound.nodes.map((node) => ({ ...owners.get(node.table), ...node }) as TableNode);
    graphs.set(pipeline, { ...bound, pipeline, nodes });
  };
  wanted.forEach(restore);
  const pipelines = [...graphs.values()];
  const nodes = new Map(pipelines.flatMap((each) => each.nodes).map((node) => [node.table, node]));
  return { owners, pipelines, columnsOf: (table) => columnsOf(table, owners, nodes) };
}

/** Adds a graph's pipelines to those that are cached. Of two writers at once, either may win. */
export async function writeCachedGraph(lake: Lake, project: Project, graph: Graph): Promise<void> {
  const cached = await readCache(lake, project);
  if (graph.pipelines.every(({ pipeline }) => cached.has(pipeline.name))) return;
  for (const bound of graph.pipelines) cached.set(bound.pipeline.name, pipelineSchema.parse(bound));
  await lake.store.put(PATH, encodeJson({ key: keyOf(project), pipelines: Object.fromEntries(cached) }));
}
