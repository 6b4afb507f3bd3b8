/**
 * Renaming a field without `renamed_from`, or dropping its alias, leaves it null in every file that used to
 * fill it. Each file alone only looks as if it lacked an optional column, so the old table is asked instead.
 */
import { type Column, findColumn, sameName } from '../../base/columns.ts';
import { WorkError } from '../../base/errors.ts';
import { name } from '../../base/quote.ts';
import { type Field, isDelivered } from '../../catalog/field.ts';
import { formerTables } from '../../catalog/renames.ts';
import { isReservedColumn } from '../../catalog/reserved-columns.ts';
import { layerOf } from '../../catalog/table-name.ts';
import type { SourceNode } from '../../compiler/graph.ts';
import type { Snapshot } from '../../delta/table.ts';
import { type Delivery, readLedger } from '../../lake/ledger.ts';
import { pinnedIfKept } from '../../lake/pinned.ts';
import { relationOf, stateOf, type TableContents } from '../../lake/table-state.ts';
import { deliveryCells } from '../../quality/delivery-cells.ts';
import type { WorkContext } from '../context.ts';
import type { Action, Plan } from '../table-build/staleness.ts';

/** Throws if a field has no column in any of the files that filled it, or filled a field that is now gone. */
export async function requireColumnsOfFields(
  context: WorkContext,
  node: SourceNode,
  plan: Plan,
): Promise<void> {
  const earlier = await earlierSilver(context, node, plan);
  if (!earlier) return;
  const { lake, inputs, engine } = context;
  const { fields } = node.version.source;
  const delivered = fields.filter(isDelivered);
  const ledger = await readLedger(lake, await inputs.snapshot(node.feed.bronze));
  const counted = ledger.filter(({ status }) => status === 'loaded' || status === 'refused');
  const cells = new Map(counted.map((delivery) => [delivery.number, deliveryCells(delivered, delivery)]));
  const gone = goneColumns(fields, earlier.snapshot);
  for (const [index, field] of delivered.entries()) {
    if (field.renamed_from?.length === 0 || counted.every(({ number }) => cells.get(number)?.[index]))
      continue;
    const own = columnOf(field, earlier.snapshot.columns);
    // Of several that are gone, one of the field's type is the likelier.
    for (const column of own
      ? [own]
      : gone.toSorted((a, b) => Number(b.type === field.type) - Number(a.type === field.type))) {
      const { rows } = await engine.rows({
        sql: `SELECT DISTINCT _delivery FROM earlier WHERE ${name(column.name)} IS NOT NULL`,
        tables: { earlier: relationOf(earlier.table, earlier.snapshot) },
      });
      const numbers = new Set(rows.map(([number]) => Number(number)));
      const filling = counted.filter(({ number }) => numbers.has(number));
      if (filling.length === 0 || filling.some(({ number }) => cells.get(number)?.[index])) continue;
      const header = await formerHeader(context, earlier.snapshot, column, filling);
      // Then it was the default that filled it.
      if (own && header === undefined && (field.default ?? null) !== null) continue;
      throw new WorkError(own ? lostColumn(node, field, header) : unclaimedField(node, field, column));
    }
  }
}

/** Throws if the rows that had a value in a field are still there, and none of them has one now. */
export async function requireValuesOfFields(
  context: WorkContext,
  node: SourceNode,
  plan: Plan,
  rebuilt: TableContents,
): Promise<void> {
  const isAllNull = (field: Field): boolean =>
    rebuilt.files.length > 0 &&
    rebuilt.files.every(({ stats, rows }) => (stats[field.name]?.nulls ?? rows) === rows);
  const suspects = node.version.source.fields.filter(
    (field) => field.renamed_from?.length !== 0 && isAllNull(field),
  );
  const earlier = suspects.length > 0 ? await earlierSilver(context, node, plan) : undefined;
  for (const field of suspects) {
    const column = earlier && columnOf(field, earlier.snapshot.columns);
    if (!earlier || !column) continue;
    const { rows } = await context.engine.rows({
      sql: `SELECT count(*), count(later.${name(field.name)})
            FROM earlier JOIN later ON earlier._delivery = later._delivery AND earlier._line = later._line
            WHERE earlier.${name(column.name)} IS NOT NULL`,
      tables: {
        earlier: relationOf(earlier.table, earlier.snapshot),
        later: relationOf(node.table, rebuilt),
      },
    });
    const [had, has] = rows[0]?.map(Number) ?? [];
    if (had && !has) throw new WorkError(lostColumn(node, field, undefined));
  }
}

/**
 * For a source none of whose files counts. If silver has rows, an edit has had them all refused.
 * That stops the run if it looks like a rename, or if the source is optional, whose readers would not wait.
 */
export function refuseIfEmptied(node: SourceNode, base: Snapshot | undefined): Action | undefined {
  if (!base?.files.length) return undefined;
  const { fields } = node.version.source;
  const [gone] = goneColumns(fields, base);
  const added = fields.find((field) => !columnOf(field, base.columns));
  if (!(gone && added) && node.feed.versions.some(({ source }) => !source.optional)) return undefined;
  const why =
    gone && added
      ? unclaimedField(node, added, gone)
      : 'The edit has every file that filled it refused. "millrace status" says why. Undo the edit, or drop a file that fits it.';
  return { kind: 'refuse', why };
}

function goneColumns(fields: Field[], { columns }: Snapshot): Column[] {
  return columns.filter(
    (column) => !isReservedColumn(column.name) && !fields.some((field) => columnOf(field, [column])),
  );
}

/** The table as it stood before the edit, which for a renamed source has the earlier name. */
async function earlierSilver(
  { lake }: WorkContext,
  node: SourceNode,
  { base, action }: Plan,
): Promise<{ table: string; snapshot: Snapshot } | undefined> {
  if (action.kind !== 'build' || action.isRecomputed || action.isTainted) return undefined;
  if (base) return { table: node.table, snapshot: base };
  for (const table of formerTables(node)) {
    const snapshot = await lake.table(table).latest();
    if (snapshot) return { table, snapshot };
  }
  return undefined;
}

function columnOf(field: Field, columns: Column[]): Column | undefined {
  return [field.name, ...(field.renamed_from ?? [])].map((each) => findColumn(columns, each)).find(Boolean);
}

/** The header that filled a column, by the ledger as it was before these files were read again. */
async function formerHeader(
  { lake }: WorkContext,
  silver: Snapshot,
  column: Column,
  filling: Delivery[],
): Promise<string | undefined> {
  const [table = '', pin] =
    Object.entries(stateOf(silver).recipe?.inputs ?? {}).find(([input]) => layerOf(input) === 'bronze') ?? [];
  const ledger = await readLedger(lake, pin ? await pinnedIfKept(lake, table, pin) : undefined);
  return filling
    .flatMap(({ number }) => ledger[number - 1]?.columns ?? [])
    .find((each) => sameName(each.column, column.name))?.header;
}

function placeOf({ version: { source } }: SourceNode, field: Field): string {
  const { file, line } = source.locate('fields', source.fields.indexOf(field));
  return `${file}:${line}`;
}

function unclaimedField(node: SourceNode, field: Field, gone: Column): string {
  return (
    `The field ${gone.name} is gone, and the new field ${field.name} has no column in any file that filled it. ` +
    `If it was renamed, write "renamed_from: ${gone.name}" on ${field.name} (${placeOf(node, field)}). If it is another field, write "renamed_from: false".`
  );
}

function lostColumn(node: SourceNode, field: Field, header: string | undefined): string {
  const remedy =
    header === undefined ? 'Undo that edit' : `Write "aliases: [${JSON.stringify(header)}]" on it`;
  return (
    `The edit leaves ${field.name} (${placeOf(node, field)}) with no value from any file that used to fill it. ` +
    `${remedy}, or write "renamed_from: false" to let its earlier values go.`
  );
}
