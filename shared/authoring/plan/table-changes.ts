import type { Cell, ColumnType } from '../../base/columns.ts';
import { renamedTables } from '../../catalog/renames.ts';
import { isView, type Layer, layerOf } from '../../catalog/table-name.ts';
import { type TableOwner, tableOwners } from '../../catalog/table-owners.ts';
import { type ColumnGraph, tableOf } from '../../compiler/lineage/column-graph.ts';
import type { Snapshot } from '../../delta/table.ts';
import { emptyRelation, type Relation } from '../../engine/engine.ts';
import type { Outcome } from '../../lake/outcome.ts';
import { relationOf, sameContents } from '../../lake/table-state.ts';
import { diffTable, type TableDiff } from '../../reconciliation/table-diff.ts';
import { RETIRED_PROPERTY, storedKey } from '../../sinks/destination.ts';
import type { Workspace } from '../../workspace.ts';
import { type BreakingChange, damageOf } from './breaking-changes.ts';
import { profileColumns } from './column-profile.ts';

/** One element of what `plan --format json` prints. */
export interface TableChange extends TableDiff {
  table: string;
  change: 'added' | 'removed' | 'changed';
  /** What made the table stale. */
  why?: string;
  /** The columns that rows were paired by. */
  key: string[];
  /** Of each column that comes, goes or changes type. */
  types: Record<string, { before: ColumnType | null; after: ColumnType | null }>;
  /** Of each numeric column but the key's. */
  sums: Record<string, { before: Cell; after: Cell }>;
  damage: BreakingChange[];
  /** For a removed table, the one that takes over from it. */
  renamedTo?: string;
  /** The views' columns that this table's differences can reach, by column lineage. */
  reaches: string[];
}

interface States {
  before: Map<string, Snapshot>;
  after: Map<string, Snapshot>;
  outcomes: Outcome[];
  lineage: ColumnGraph;
}

/** What readers notice comes first. */
const layerOrder: Layer[] = ['views', 'gold', 'models', 'features', 'silver', 'quarantine', 'bronze'];

export async function tableChanges(workspace: Workspace, states: States): Promise<TableChange[]> {
  const { before, after, outcomes, lineage } = states;
  const owners = tableOwners(workspace.project);
  const renamed = renamedTables(workspace.project);
  const rank = (table: string): number => layerOrder.indexOf(layerOf(table));
  const tables = [...new Set([...before.keys(), ...after.keys()])].sort().sort((a, b) => rank(a) - rank(b));
  const changes: TableChange[] = [];
  for (const table of tables) {
    const why = outcomes.find((each) => each.table === table && each.status === 'written')?.message;
    const change = await changeOf(workspace, table, before.get(table), after.get(table), owners.get(table));
    if (!change) continue;
    const renamedTo = change.change === 'removed' ? renamed.get(table) : undefined;
    // Its history moves on with it, but whoever reads a view by its old name loses it all the same.
    const damage = renamedTo && !isView(table) ? [] : change.damage;
    changes.push({ ...change, why, damage, renamedTo, reaches: reachedColumns(lineage, change) });
  }
  return changes;
}

async function changeOf(
  workspace: Workspace,
  table: string,
  before: Snapshot | undefined,
  after: Snapshot | undefined,
  owner: TableOwner | undefined,
): Promise<Omit<TableChange, 'reaches'> | undefined> {
  // A table that the run left alone is not read.
  if (after && sameContents(before, after)) return undefined;
  workspace.progress(`comparing ${table}`);
  const { engine } = await workspace.embedded();
  const whole = (snapshot: Snapshot | undefined): Relation =>
    snapshot ? relationOf(table, snapshot) : emptyRelation((before ?? after)?.columns ?? []);
  const sides = { before: whole(before), after: whole(after) };
  const key = keyOf(table, owner);
  const change = before && after ? 'changed' : before ? 'removed' : 'added';
  const diff = (await diffTable(engine, { ...sides, key })) ?? (change === 'changed' ? undefined : noRows());
  if (!diff) return undefined;
  if (change !== 'changed') diff.columns[change] = sides.after.columns.map(({ name }) => name);

  const was = await profileColumns(engine, sides.before, key);
  const is = await profileColumns(engine, sides.after, key);
  const typeIn = (snapshot: Snapshot | undefined, column: string): ColumnType | null =>
    snapshot?.columns.find(({ name }) => name === column)?.type ?? null;
  const types = Object.values(diff.columns)
    .flat()
    .map((column) => [column, { before: typeIn(before, column), after: typeIn(after, column) }]);
  const sums = [...new Set([...was.sums.keys(), ...is.sums.keys()])].map((column) => [
    column,
    { before: was.sums.get(column) ?? null, after: is.sums.get(column) ?? null },
  ]);
  return {
    table,
    change,
    ...diff,
    key,
    types: Object.fromEntries(types),
    sums: Object.fromEntries(sums),
    damage: damageOf({
      table,
      change,
      diff,
      was,
      is,
      keepsHistory: before !== undefined && keepsHistory(table, before),
    }),
  };
}

function reachedColumns(
  lineage: ColumnGraph,
  { table, rows, columns, changedColumns }: Omit<TableChange, 'reaches'>,
): string[] {
  const moved = [...Object.keys(changedColumns), ...columns.added, ...columns.retyped];
  return lineage
    .affectedBy({
      columns: moved.map((column) => `${table}.${column}`),
      tables: rows.added + rows.removed > 0 ? [table] : [],
    })
    .filter((column) => isView(column) && tableOf(column) !== table)
    .sort();
}

/** Bronze, and the tables that jobs append to or merge into. */
function keepsHistory(table: string, snapshot: Snapshot): boolean {
  return (
    layerOf(table) === 'bronze' || RETIRED_PROPERTY in snapshot.properties || storedKey(snapshot).length > 0
  );
}

function noRows(): TableDiff {
  return {
    columns: { added: [], removed: [], retyped: [] },
    rows: { before: 0, after: 0, added: 0, removed: 0, changed: 0 },
    changedColumns: {},
    samples: { added: [], removed: [], changed: [] },
  };
}

/** The table's key, or else the columns of its first `unique` check. */
function keyOf(table: string, owner: TableOwner | undefined): string[] {
  if (!owner || owner.kind === 'bronze' || owner.table !== table) return [];
  const { key, checks } =
    owner.kind === 'job' ? { key: owner.job.sink.key, checks: owner.job.checks } : owner.version.source;
  const hasPeriods = owner.kind === 'source' && owner.version.source.mode === 'scd2';
  if (key.length > 0) return hasPeriods ? [...key, '_valid_from'] : key;
  return checks.find((check) => check.type === 'unique')?.field ?? [];
}
