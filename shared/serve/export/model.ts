import { findColumn, sameName } from '../../base/columns.ts';
import type { Place } from '../../base/errors.ts';
import { rowRules } from '../../catalog/access.ts';
import { reject, rejectUnknown } from '../../catalog/problems.ts';
import type { Pipeline } from '../../catalog/project.ts';
import { isView } from '../../catalog/table-name.ts';
import { type Field, isGranted, isSignedIn, referencesIn } from './dax.ts';
import type { WarehouseView } from './warehouse-views.ts';

export interface Measure {
  name: string;
  table: string;
  dax: string;
  format?: string;
  description?: string;
}

/** One pipeline's views in Power BI, with every name as the warehouse spells it. */
export interface Model {
  tables: (WarehouseView & { isHidden: boolean })[];
  measures: Measure[];
  relationships: { many: Field; one: Field }[];
  /** One role holds every filter: a role shows all rows of a table that it does not filter. */
  role?: { name: string; filters: Map<string, string> };
}

export function modelOf(pipeline: Pipeline, exposed: WarehouseView[]): Model {
  const isOwn = ({ table }: WarehouseView): boolean =>
    isView(table) && pipeline.jobs.some((job) => job.table === table);
  const bridges = rowRules({ pipelines: [pipeline] }).map(({ bridge }) => bridge);
  const tables = exposed
    .filter((each) => isOwn(each) || bridges.includes(each.table))
    .map((each) => ({ ...each, isHidden: !isOwn(each) }));
  return {
    tables,
    measures: measuresOf(pipeline, tables),
    relationships: pipeline.settings.semantic_model.relationships.map((sides, index) => {
      const side = (key: 'many' | 'one'): Field => {
        const [view = '', ...column] = sides[key].split('.');
        const place = pipeline.locate('semantic_model', 'relationships', index, key);
        return fieldOf(viewNamed(tables, view, place), column.join('.'), place);
      };
      return { many: side('many'), one: side('one') };
    }),
    role: roleOf(pipeline, tables),
  };
}

function viewNamed(tables: WarehouseView[], wanted: string, place: Place): WarehouseView {
  const found = tables.find(({ name, table }) => sameName(name, wanted) || sameName(table, wanted));
  const names = tables.map(({ name }) => name);
  return found ?? rejectUnknown(place, 'view', wanted, names);
}

function fieldOf({ name: table, columns }: WarehouseView, wanted: string, place: Place): Field {
  const names = columns.map(({ name }) => name);
  const column =
    findColumn(columns, wanted)?.name ?? rejectUnknown(place, `column of ${table}`, wanted, names);
  return { table, column };
}

function measuresOf({ settings, locate }: Pipeline, tables: WarehouseView[]): Measure[] {
  const declared = Object.entries(settings.semantic_model.measures).map(([name, rest]) => ({
    name,
    ...rest,
  }));
  return declared.map(({ view, ...measure }, index) => {
    const at = (...key: string[]): Place => locate('semantic_model', 'measures', measure.name, ...key);
    const home = viewNamed(tables, view, at('view'));
    if (findColumn([...home.columns, ...declared.slice(0, index)], measure.name))
      reject(
        at(),
        `Power BI ignores case, and "${measure.name}" already names a measure or a column of ${home.name}`,
      );
    for (const { table, column } of referencesIn(measure.dax)) {
      const named = viewNamed(tables, table, at('dax'));
      if (column !== undefined && !findColumn(declared, column)) fieldOf(named, column, at('dax'));
    }
    return { ...measure, table: home.name };
  });
}

function roleOf(pipeline: Pipeline, tables: Model['tables']): Model['role'] {
  const rules = rowRules({ pipelines: [pipeline] });
  if (rules.length === 0) return undefined;
  const filters = new Map<string, string>();
  const ownGrants = new Map<string, Set<string>>();
  for (const rule of rules) {
    const field = (table: string, column: string): Field =>
      fieldOf(viewNamed(tables, table, rule.locate()), column, rule.locate());
    const [secured, user] = [field(rule.view, rule.column), field(rule.bridge, rule.userColumn)];
    filters.set(secured.table, isGranted(secured, user, field(rule.bridge, rule.valueColumn)));
    if (tables.some(({ table, isHidden }) => table === rule.bridge && isHidden))
      ownGrants.set(user.table, new Set(ownGrants.get(user.table)).add(isSignedIn(user)));
  }
  // A hidden table can still be queried, and a bridge lists everyone's access.
  for (const [bridge, conditions] of ownGrants) filters.set(bridge, [...conditions].join(' || '));
  return { name: pipeline.settings.semantic_model.role, filters };
}
