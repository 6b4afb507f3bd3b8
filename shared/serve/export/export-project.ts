import type { Column } from '../../base/columns.ts';
import { UsageError, WorkError } from '../../base/errors.ts';
import { Problems } from '../../catalog/problems.ts';
import type { Project } from '../../catalog/project.ts';
import { descriptionsOf, type Graph } from '../../compiler/graph.ts';
import { modelOf } from './model.ts';
import { type Warehouse, warehouseScript } from './t-sql.ts';
import { tmdlFiles } from './tmdl.ts';
import { type WarehouseView, warehouseView, warehouseViews } from './warehouse-views.ts';

export interface Export {
  script: string;
  /** For each pipeline that has views. */
  models: { pipeline: string; files: Record<string, string> }[];
}

interface Options {
  warehouse: Warehouse;
  /** Asked only for a table whose definition leaves its columns to the data. */
  storedColumns(table: string): Promise<Column[] | undefined>;
}

export async function exportProject(project: Project, graph: Graph, options: Options): Promise<Export> {
  const exposed: WarehouseView[] = [];
  for (const table of warehouseViews(project)) {
    const found = graph.columnsOf(table) ?? (await options.storedColumns(table));
    if (!found) throw new WorkError(`The columns of ${table} depend on its data. Run its pipeline first.`);
    exposed.push({ ...warehouseView(project, table, found), descriptions: descriptionsOf(graph, table) });
  }
  if (exposed.length === 0) throw new UsageError('The project has no views to export.');

  const problems = new Problems();
  const models: Export['models'] = [];
  for (const pipeline of project.pipelines) {
    const model = await problems.attempt(() => modelOf(pipeline, exposed));
    if (model?.tables.length) models.push({ pipeline: pipeline.name, files: tmdlFiles(model) });
  }
  problems.throwIfAny();
  return { script: warehouseScript(exposed, options.warehouse), models };
}

/** Finds what `exportProject` would in the declared models, unless columns depend on data. */
export function validateModels(project: Project, graph: Graph): void {
  const tables = warehouseViews(project);
  if (!tables.every((table) => graph.columnsOf(table))) return;
  const exposed = tables.map((table) => warehouseView(project, table, graph.columnsOf(table) ?? []));
  for (const pipeline of project.pipelines) modelOf(pipeline, exposed);
}
