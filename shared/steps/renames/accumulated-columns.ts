/**
 * A table that appends or merges keeps its earlier rows. If its job renames a column, those rows must follow,
 * or the old column and the new would each hold a part of the values.
 */
import { type Column, findColumn, sameName } from '../../base/columns.ts';
import { WorkError } from '../../base/errors.ts';
import { name } from '../../base/quote.ts';
import { listed } from '../../base/wording.ts';
import { renamedColumns } from '../../catalog/renames.ts';
import type { JobNode } from '../../compiler/graph.ts';
import type { Snapshot } from '../../delta/table.ts';
import { featureTimestamp } from '../../lake/platform-columns.ts';
import { relationOf } from '../../lake/table-state.ts';
import { KEY_PROPERTY, RETIRED_PROPERTY, storedKey } from '../../sinks/destination.ts';
import type { WorkContext } from '../context.ts';
import type { Plan } from '../table-build/staleness.ts';

interface Rename {
  from: string;
  to: string;
}

/** The plan with its stored rows under the new names, in new files. Throws where a rename is not declared. */
export async function withRenamedColumns(
  context: WorkContext,
  node: JobNode,
  plan: Plan,
  result: Column[],
): Promise<Plan> {
  const { base, companion } = plan;
  if (!base || base.files.length === 0) return plan;
  const renames = await pendingRenames(context, node, base, result);
  requireDeclared(node, base, result, renames);
  if (renames.length === 0) return plan;
  const agreed = companion?.agreed && (await rewrite(context, companion.table, companion.agreed, renames));
  return {
    ...plan,
    base: await rewrite(context, node.table, base, renames),
    companion: companion && { ...companion, agreed },
  };
}

/** Notes the columns that the table keeps and the job no longer gives, so that no later edit is blamed for them. */
export function retiredProperty(stored: Column[], result: Column[]): Record<string, string> {
  return { [RETIRED_PROPERTY]: JSON.stringify(notInResult(stored, result)) };
}

function notInResult(stored: Column[], result: Column[]): string[] {
  return stored
    .map((column) => column.name)
    .filter((each) => !findColumn([...result, featureTimestamp], each));
}

async function pendingRenames(
  { engine }: WorkContext,
  node: JobNode,
  base: Snapshot,
  result: Column[],
): Promise<Rename[]> {
  const renames: Rename[] = [];
  for (const { name: written, formerNames } of renamedColumns(node)) {
    const to = findColumn(result, written)?.name;
    const from = formerNames
      .map((each) => findColumn(base.columns, each))
      .find((each) => each && each.name !== to);
    if (!to || !from) continue;
    const present = base.columns.find((column) => column.name === to);
    if (present) {
      // A table that an undeclared rename has split is made whole. Where a row has both, the old name was used anew.
      if (present.type !== from.type || findColumn(result, from.name)) continue;
      const { rows } = await engine.rows({
        sql: `SELECT 1 FROM stored WHERE ${name(to)} IS NOT NULL AND ${name(from.name)} IS NOT NULL LIMIT 1`,
        tables: { stored: relationOf(node.table, base) },
      });
      if (rows.length > 0) continue;
    }
    renames.push({ from: from.name, to });
  }
  return renames;
}

function requireDeclared(node: JobNode, base: Snapshot, result: Column[], renames: Rename[]): void {
  const retired: string[] = JSON.parse(base.properties[RETIRED_PROPERTY] ?? '[]');
  const taken = notInResult(base.columns, result).filter(
    (column) => !retired.includes(column) && !renames.some(({ from }) => from === column),
  );
  const isExplained = (column: string): boolean =>
    renames.some(({ to }) => to === column) ||
    renamedColumns(node).some((each) => sameName(each.name, column) && each.formerNames.length === 0);
  // A column that was retired and comes back is as good as new: it too is null in some rows.
  const added = result
    .map((column) => column.name)
    .filter(
      (column) =>
        (!findColumn(base.columns, column) || retired.includes(column)) &&
        column !== featureTimestamp.name &&
        !isExplained(column),
    );
  if (taken.length === 0 || added.length === 0) return;
  const file = node.job.locate().file.replace(/\.sql$/i, '.yaml');
  throw new WorkError(
    `The job no longer gives ${listed(taken)}, and now gives ${listed(added)}. The table keeps its earlier rows, so each would hold only a part of the values. ` +
      `If it is a rename, write "columns: [{ name: ${added[0]}, renamed_from: ${taken[0]} }]" in ${file}. ` +
      `If the column is new, write "renamed_from: false" there instead. To drop the earlier rows, run "millrace run --reset ${node.table}".`,
  );
}

async function rewrite(
  { engine }: WorkContext,
  table: string,
  stored: Snapshot,
  all: Rename[],
): Promise<Snapshot> {
  const has = (column: string): boolean => stored.columns.some((each) => each.name === column);
  const renames = all.filter(({ from }) => has(from));
  const renamed = (column: string): string =>
    renames.find(({ from }) => sameName(from, column))?.to ?? column;
  const selected = stored.columns.flatMap(({ name: column }) => {
    if (renames.some(({ to }) => to === column)) return [];
    const to = renamed(column);
    const isSplit = to !== column && has(to);
    return `${isSplit ? `coalesce(${name(to)}, ${name(column)})` : name(column)} AS ${name(to)}`;
  });
  const partitionBy = stored.partitionBy.map(renamed);
  const written = await engine.write(
    { sql: `SELECT ${selected} FROM stored`, tables: { stored: relationOf(table, stored) } },
    { root: stored.root, partitionBy },
  );
  const properties = { ...stored.properties, [KEY_PROPERTY]: JSON.stringify(storedKey(stored).map(renamed)) };
  return { ...stored, ...written, partitionBy, properties };
}
