import { type Column, findColumn } from '../base/columns.ts';
import type { Place } from '../base/errors.ts';
import { type RowRule, rowRules, sameGrants } from '../catalog/access.ts';
import { type Problems, reject, rejectUnknown } from '../catalog/problems.ts';
import type { Project } from '../catalog/project.ts';
import { layerOf } from '../catalog/table-name.ts';
import type { TableOwner } from '../catalog/table-owners.ts';

/** What is known once the queries are bound. */
interface Bound {
  owners: Map<string, TableOwner>;
  nodes: Map<string, { place: Place; rows: { tables: string[] } }>;
  columnsOf(table: string): Column[] | undefined;
}

/** Checks the rule of each bound view against its columns, and that no view is a way around a rule. */
export async function bindAccess(project: Project, bound: Bound, problems: Problems): Promise<void> {
  const rules = rowRules(project);
  for (const [view, { place, rows }] of bound.nodes) {
    if (layerOf(view) !== 'views') continue;
    const own = rules.find((rule) => rule.view === view);
    if (own) await problems.attempt(() => bindRule(own, bound));

    // A set's loop also visits what is added during it.
    const upstream = new Set(rows.tables);
    for (const table of upstream) {
      const node = bound.nodes.get(bound.owners.get(table)?.table ?? table);
      for (const input of node?.rows.tables ?? []) upstream.add(input);
    }
    const evaded = rules.find((rule) => upstream.has(rule.view) && !sameGrants(rule, own));
    if (evaded) {
      problems.add(
        own?.locate() ?? place,
        `${view} is built on ${evaded.view}, which has row security. Give it a rule under row_access with the same bridge and bridge columns.`,
      );
    }
  }
}

function bindRule(rule: RowRule, { owners, columnsOf }: Bound): void {
  const { view, bridge, locate } = rule;
  // Bronze keeps every grant ever delivered, and quarantine those that were turned down.
  const bridges = [...owners.keys()].filter((table) => !['bronze', 'quarantine'].includes(layerOf(table)));
  if (!bridges.includes(bridge)) rejectUnknown(locate('bridge'), 'bridge table', bridge, bridges);

  const typeOf = (table: string, wanted: string, key: string): string | undefined => {
    const columns = columnsOf(table);
    if (!columns) return undefined;
    const names = columns.map(({ name }) => name);
    return (
      findColumn(columns, wanted)?.type ?? rejectUnknown(locate(key), `column of ${table}`, wanted, names)
    );
  };
  const type = typeOf(view, rule.column, 'column');
  const valueType = typeOf(bridge, rule.valueColumn, 'value_column');
  if ((typeOf(bridge, rule.userColumn, 'user_column') ?? 'string') !== 'string')
    reject(locate('user_column'), `${bridge}.${rule.userColumn} must be a string`);
  if (type && valueType && type !== valueType) {
    reject(
      locate('column'),
      `${view}.${rule.column} has the type ${type}, but ${bridge}.${rule.valueColumn} has ${valueType}`,
    );
  }
}
