import type { Column } from '../base/columns.ts';
import { buildGraph } from '../compiler/build-graph.ts';
import { ColumnGraph } from '../compiler/lineage/column-graph.ts';
import type { Workspace } from '../workspace.ts';

/** The project's column lineage. A source that declares no fields is traced with the columns that have arrived. */
export async function openColumnGraph(workspace: Workspace): Promise<ColumnGraph> {
  const graph = await workspace.graph();
  const stored = new Map<string, Column[]>();
  for (const table of graph.owners.keys()) {
    const snapshot = graph.columnsOf(table) ? undefined : await workspace.lake.table(table).latest();
    if (snapshot) stored.set(table, snapshot.columns);
  }
  if (stored.size === 0) return new ColumnGraph(graph);
  const tools = { ...(await workspace.embedded()), transformers: await workspace.transformers(), stored };
  return new ColumnGraph(await buildGraph(workspace.project, tools));
}
