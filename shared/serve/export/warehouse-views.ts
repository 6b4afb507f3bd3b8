import { type Column, findColumn, sameName } from '../../base/columns.ts';
import { rowRules } from '../../catalog/access.ts';
import type { Project } from '../../catalog/project.ts';
import { isView, withoutLayer } from '../../catalog/table-name.ts';

/** A table of the lake, as a view in the warehouse. */
export interface WarehouseView {
  table: string;
  /** In the warehouse and in Power BI. */
  name: string;
  columns: Column[];
  /** By column name. */
  descriptions?: Record<string, string>;
  /** The column that is true for the rows to show, if not all are. */
  only?: string;
}

/** Every view and every bridge table. */
export function warehouseViews(project: Project): string[] {
  const views = project.pipelines.flatMap(({ jobs }) => jobs.map(({ table }) => table)).filter(isView);
  return [...new Set([...views, ...rowRules(project).map(({ bridge }) => bridge)])];
}

/** Of a bridge, only the columns that rules read, under a name that no view can have. */
export function warehouseView(project: Project, table: string, all: Column[]): WarehouseView {
  if (isView(table)) return { table, name: withoutLayer(table), columns: all };
  const read = rowRules(project)
    .filter(({ bridge }) => bridge === table)
    .flatMap(({ userColumn, valueColumn }) => [userColumn, valueColumn]);
  return {
    table,
    name: `_${table.replace('.', '_')}`,
    columns: all.filter(({ name }) => read.some((wanted) => sameName(name, wanted))),
    // An SCD2 table keeps the grants that were taken back.
    only: findColumn(all, '_is_current')?.name,
  };
}
