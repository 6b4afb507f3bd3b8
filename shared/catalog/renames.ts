/** What `renamed_from` means for a project as a whole: which table has which earlier names. */

import { sameName } from '../base/columns.ts';
import { type StoredRule, viewTable } from './access.ts';
import { reject } from './problems.ts';
import type { Pipeline, Project } from './project.ts';
import { layerOf, tableName, withoutLayer } from './table-name.ts';
import { historyTable, type TableOwner, tableOwners } from './table-owners.ts';

/** The earlier names of a definition's table, which may be its quarantine or history table. */
export function formerTables(owner: TableOwner, table = owner.table): string[] {
  if (owner.kind === 'job') {
    return (owner.job.renamedFrom ?? [])
      .map((name) => (name.includes('.') ? name.toLowerCase() : tableName(layerOf(table), name)))
      .map((former) => (table === owner.table ? former : historyTable(former)));
  }
  // `silver.table` gives a name that owes nothing to the source's.
  if (owner.kind === 'source' && table === owner.table && owner.version.source.table) return [];
  const version = withoutLayer(table).slice(owner.feed.name.length);
  return owner.feed.formerNames.map((name) => tableName(layerOf(table), name + version));
}

/** By each earlier name, the table that has taken its place. */
export function renamedTables(project: Project): Map<string, string> {
  return new Map(
    [...tableOwners(project)].flatMap(([table, owner]) =>
      formerTables(owner, table).map((former) => [former, table] as const),
    ),
  );
}

/** The fields or columns of a definition that have earlier names. */
export function renamedColumns(owner: TableOwner): { name: string; formerNames: string[] }[] {
  const columns =
    owner.kind === 'job' ? owner.job.columns : owner.kind === 'source' ? owner.version.source.fields : [];
  return columns.flatMap(({ name, renamed_from }) =>
    renamed_from ? { name, formerNames: renamed_from } : [],
  );
}

export function hasRenames({ pipelines }: Project): boolean {
  const declares = (each: { renamed_from?: string[] }): boolean => each.renamed_from !== undefined;
  return pipelines.some(
    ({ feeds, jobs }) =>
      feeds.some(({ versions }) =>
        versions.some(({ source }) => [source, ...source.fields].some(declares)),
      ) || jobs.some(({ job }) => job.renamedFrom || job.columns.some(declares)),
  );
}

/** Checks the earlier names, and points the share and access rules that use one at the new name. */
export function applyRenames(project: Project): void {
  if (!hasRenames(project)) return;
  const owners = tableOwners(project);
  const claimed = new Map<string, string>();
  for (const [table, owner] of owners) {
    if (owner.kind === 'source' || table !== owner.table) continue;
    const place = (owner.kind === 'job' ? owner.job : owner.feed.newest).locate('renamed_from');
    for (const former of formerTables(owner)) {
      const rival = owners.get(former)?.place.file;
      if (rival)
        reject(place, `${former} is still defined, in ${rival}, so its history cannot move to ${table}`);
      if ((claimed.get(former) ?? table) !== table)
        reject(place, `${former} is already renamed to ${claimed.get(former)}`);
      if (owner.kind === 'job' && ['bronze', 'quarantine'].includes(layerOf(former)))
        reject(place, `${former} is a source's table, so a job cannot take it over`);
      claimed.set(former, table);
    }
  }
  const tables = renamedTables(project);
  for (const pipeline of project.pipelines) followInRules(pipeline, owners, tables);
}

function followInRules(
  { settings, locate }: Pipeline,
  owners: Map<string, TableOwner>,
  tables: Map<string, string>,
): void {
  const view = (written: string): string => tables.get(viewTable(written)) ?? written;
  const column = (table: string, written: string): string => currentColumn(owners.get(table), written);
  for (const share of Object.values(settings.shares)) share.views = share.views.map(view);
  const rules = Object.entries(settings.row_access).map(([written, rule]) => {
    const bridge = owners.has(rule.bridge) ? rule.bridge : (tables.get(rule.bridge) ?? rule.bridge);
    const followed = {
      column: column(viewTable(view(written)), rule.column),
      bridge,
      user_column: column(bridge, rule.user_column),
      value_column: column(bridge, rule.value_column ?? rule.column),
    };
    return [view(written), followed] as const;
  });
  for (const [name] of rules) {
    if (rules.filter(([other]) => other === name).length > 1)
      reject(locate('row_access'), `${name} has a rule already`);
  }
  settings.row_access = Object.fromEntries(rules);
}

/** A rule that a release remembers, with its bridge as that is named today. Its view is read as it was then. */
export function withCurrentBridge(
  project: Project,
  owners: Map<string, TableOwner>,
  rule: StoredRule,
): StoredRule {
  const bridge = owners.has(rule.bridge)
    ? rule.bridge
    : (renamedTables(project).get(rule.bridge) ?? rule.bridge);
  const column = (written: string): string => currentColumn(owners.get(bridge), written);
  return { ...rule, bridge, userColumn: column(rule.userColumn), valueColumn: column(rule.valueColumn) };
}

function currentColumn(owner: TableOwner | undefined, written: string): string {
  const renamed =
    owner &&
    renamedColumns(owner).find(({ formerNames }) => formerNames.some((name) => sameName(name, written)));
  return renamed?.name ?? written;
}
