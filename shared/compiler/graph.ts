import type { Column } from '../base/columns.ts';
import type { Pipeline } from '../catalog/project.ts';
import { AUDIT_TABLE, layerOf } from '../catalog/table-name.ts';
import type { TableOwner } from '../catalog/table-owners.ts';
import { auditColumns, bronzeColumns, quarantineColumns, replacedAt } from '../lake/platform-columns.ts';
import type { IncrementalProof } from './bind-incremental.ts';
import type { Descriptions } from './column-descriptions.ts';
import type { TableLineage } from './lineage/table-lineage.ts';
import type { Dependencies } from './query-scope.ts';

/** A table that clean or a job writes, with all that it reads. */
export type TableNode = Exclude<TableOwner, { kind: 'bronze' }> & {
  /** Unknown where they come from a source that declares no fields. */
  columns: Column[] | undefined;
  /** Unknown where its columns are. */
  lineage: TableLineage | undefined;
  /** Its own, and those that it inherits. */
  descriptions: Descriptions;
  /** Its quarantine or history table. */
  companion: string | undefined;
  /** What its rows are computed from. */
  rows: Dependencies;
  /** What its warning and failing checks read. */
  checks: Dependencies;
  /** For a job that has `incremental`. */
  incremental?: IncrementalProof;
  /** For a job that can be computed from its inputs' changed rows alone: each set of inputs that may change together. */
  rowWise?: string[][];
  /** Which of its definition's checks look downstream, and so count among the release's checks instead. */
  downstreamChecks: number[];
};
export type SourceNode = TableNode & { kind: 'source' };
export type JobNode = TableNode & { kind: 'job' };

export interface PipelineGraph {
  pipeline: Pipeline;
  /** Each after all that it reads. */
  nodes: TableNode[];
  /** What the queries in checks/ read, and the tables' checks that look downstream. */
  releaseChecks: Dependencies;
  /** The pipelines whose releases it reads. */
  upstream: string[];
}

export interface Graph {
  owners: Map<string, TableOwner>;
  /** Each after its upstream pipelines. */
  pipelines: PipelineGraph[];
  /** A table's columns as its definition gives them. */
  columnsOf(table: string): Column[] | undefined;
}

export function isSeed(owner: TableOwner): boolean {
  return owner.kind === 'job' && owner.job.input.kind === 'seed';
}

/** The descriptions of a table's columns. A history table has those of its main table. */
export function descriptionsOf({ owners, pipelines }: Graph, table: string): Descriptions {
  const main = owners.get(table)?.table;
  return pipelines.flatMap(({ nodes }) => nodes).find((node) => node.table === main)?.descriptions ?? {};
}

/** Every table that a pipeline's definitions read. */
export function tablesRead({
  nodes,
  releaseChecks,
}: Pick<PipelineGraph, 'nodes' | 'releaseChecks'>): string[] {
  return [...new Set([...releaseChecks.tables, ...nodes.flatMap(inputsOf)])];
}

/** The tables that a table's rows and checks read. */
export function inputsOf({ rows, checks }: TableNode): string[] {
  return [...rows.tables, ...checks.tables];
}

export function columnsOf(
  table: string,
  owners: Map<string, TableOwner>,
  nodes: Map<string, TableNode>,
): Column[] | undefined {
  const owner = owners.get(table);
  if (!owner) return table === AUDIT_TABLE ? auditColumns : undefined;
  const main = nodes.get(owner.table)?.columns;
  if (owner.kind === 'job') return table === owner.table ? main : main && [...main, replacedAt];
  if (layerOf(table) === 'silver' || owner.feed.fields.length === 0) return main;
  const bronze = bronzeColumns(owner.feed.fields.map(({ name }) => name));
  return owner.kind === 'bronze' ? bronze : quarantineColumns(bronze);
}
