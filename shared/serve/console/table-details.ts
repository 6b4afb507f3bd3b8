import type { Column } from '../../base/columns.ts';
import type { Job } from '../../catalog/job.ts';
import { isExpanded } from '../../catalog/macros/expand.ts';
import type { TableOwner } from '../../catalog/table-owners.ts';
import { descriptionOf } from '../../compiler/column-descriptions.ts';
import { descriptionsOf, type Graph, inputsOf } from '../../compiler/graph.ts';
import { tableOf } from '../../compiler/lineage/column-graph.ts';
import { rowCount } from '../../lake/table-state.ts';
import { tableHistory } from '../../reconciliation/history.ts';
import type { Workspace } from '../../workspace.ts';
import type { Viewer } from '../caller.ts';
import { openColumnGraph } from '../column-lineage.ts';
import { Reader } from '../reader.ts';
import { resolveForViewer } from '../row-access.ts';
import type { Cells, ColumnLineage, TableDetails } from './replies.ts';

const MOST_VERSIONS = 30;
const PREVIEW_ROWS = 20;

export function tableDescription(owner: TableOwner, table = owner.table): string | null | undefined {
  if (table !== owner.table)
    return owner.kind === 'job'
      ? `The earlier values of ${owner.table}.`
      : `The rows that ${owner.table} rejected, and why.`;
  if (owner.kind === 'job') return owner.job.description;
  return (owner.kind === 'source' ? owner.version.source : owner.feed.newest).description;
}

export function describedColumns(graph: Graph, table: string, columns: Column[]): TableDetails['columns'] {
  const descriptions = descriptionsOf(graph, table);
  return columns.map((column) => ({ ...column, description: descriptionOf(descriptions, column.name) }));
}

/** A table's definition, columns, neighbours and history. */
export async function tableDetails(workspace: Workspace, table: string): Promise<TableDetails> {
  const history = await tableHistory(workspace, table, MOST_VERSIONS);
  const [graph, snapshot] = [await workspace.graph(), await workspace.lake.table(table).latest()];
  const owner = graph.owners.get(table);
  const nodes = graph.pipelines.flatMap((pipeline) => pipeline.nodes);
  const node = nodes.find((each) => each.table === owner?.table);
  return {
    table,
    pipeline: owner?.pipeline,
    description: owner && tableDescription(owner, table),
    file: owner?.place.file,
    ...(owner?.kind === 'job' && owner.table === table && definitionOf(owner.job)),
    rows: rowCount(snapshot?.files ?? []),
    columns: describedColumns(graph, table, snapshot?.columns ?? graph.columnsOf(table) ?? []),
    reads: node ? [...new Set(inputsOf(node))] : [],
    readBy: nodes.filter((each) => inputsOf(each).includes(table)).map((each) => each.table),
    history,
  };
}

function definitionOf({ input, transformers }: Job): Partial<TableDetails> {
  const chain = { transformers: transformers.map(({ name }) => name) };
  if (input.kind === 'seed') return { file: input.file };
  if (input.kind !== 'sql') return chain;
  const sql = isExpanded(input) ? { sql: input.written, expandedSql: input.sql } : { sql: input.sql };
  return { ...chain, ...sql, file: input.file };
}

/** The first rows. Row security applies to an operator too. */
export async function tablePreview(workspace: Workspace, viewer: Viewer, table: string): Promise<Cells> {
  const { columns, snapshot, restrictions } = await resolveForViewer(viewer, new Reader(workspace), table);
  const [{ scan }, { cellsOf }] = await Promise.all([import('../scan/scan.ts'), import('../scan/arrow.ts')]);
  const wanted = { columns, filters: restrictions, limit: PREVIEW_ROWS };
  const rows: Cells['rows'] = [];
  for await (const batch of scan(workspace.lake.store, snapshot, wanted))
    rows.push(...cellsOf(columns, batch));
  return { columns, rows };
}

export async function columnLineage(workspace: Workspace, wanted: string): Promise<ColumnLineage> {
  const graph = await openColumnGraph(workspace);
  const column = graph.find(wanted);
  const [upstream, downstream] = [graph.upstream(column), graph.downstream(column)];
  return {
    column,
    upstream,
    downstream,
    edges: [column, ...upstream, ...downstream].flatMap((to) =>
      graph
        .parents(to)
        .filter((from) => !downstream.includes(to) || from === column || downstream.includes(from))
        .map((from) => ({ from: tableOf(from), to: tableOf(to) })),
    ),
    rowsFrom: graph.rowsFrom(tableOf(column)),
    opaque: [...new Set([column, ...upstream, ...downstream].flatMap((each) => graph.opaqueAt(each) ?? []))],
  };
}
