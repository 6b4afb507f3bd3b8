import type { Graph, TableNode } from '../../compiler/graph.ts';

/** The definition of a table, and of all that its rows are computed from, in any pipeline. Bronze has none. */
export function upstreamNodes(graph: Graph, table: string): TableNode[] {
  const nodes = new Map(graph.pipelines.flatMap(({ nodes }) => nodes).map((node) => [node.table, node]));
  const found = new Set<TableNode>();
  const visit = (name: string): void => {
    const node = nodes.get(graph.owners.get(name)?.table ?? '');
    if (!node || found.has(node)) return;
    found.add(node);
    node.rows.tables.forEach(visit);
  };
  visit(table);
  return [...found];
}
