import { type Cell, findColumn } from '../base/columns.ts';
import { UsageError } from '../base/errors.ts';
import { literal, name, names } from '../base/quote.ts';
import { counted } from '../base/wording.ts';
import type { Feed, FeedVersion } from '../catalog/feed.ts';
import { type Field, isDelivered } from '../catalog/field.ts';
import type { Source } from '../catalog/source.ts';
import type { Snapshot } from '../delta/table.ts';
import { type Engine, emptyRelation, type Relation } from '../engine/engine.ts';
import type { Delivery } from '../lake/ledger.ts';
import { bronzeColumns, quarantineColumns, silverColumns } from '../lake/platform-columns.ts';
import { relationOf } from '../lake/table-state.ts';
import { typedValue } from '../quality/typing/typed-value.ts';
import { validateRowsSql, withArrivedFields } from '../quality/validate-rows.ts';
import type { Workspace } from '../workspace.ts';
import type { RowOutcome } from './row-outcomes.ts';
import { currentRows, sourceTables } from './source-tables.ts';

/** One row that carried a key. */
export interface KeyOccurrence {
  delivery: number;
  file: string;
  line: number;
  recordedAt: string;
  fate: RowOutcome;
  /** Why it is in quarantine. */
  reason?: string;
  /** The fields outside the key, as the file wrote them. */
  cells: Record<string, Cell>;
  /** Files with the same bytes, which were not loaded. */
  duplicates: string[];
}

/** Every row of bronze with this key, oldest first, and what became of it in the source's newest version. */
export async function traceKey(workspace: Workspace, feed: Feed, key: string[]): Promise<KeyOccurrence[]> {
  const version = feed.versions.at(-1) as FeedVersion;
  requireKey(version, key);
  const { bronze, silver, quarantine, ledger, isPending } = await sourceTables(workspace.lake, feed, version);
  const read = ledger.filter(
    ({ status }) => status === 'loaded' || status === 'retracted' || status === 'replaced',
  );
  if (!bronze || read.length === 0) return [];
  const { engine } = await workspace.embedded();
  const source = withArrivedFields(version.source, ledger);
  const parts = [];
  for (const [at, field] of source.key.entries())
    parts.push(await fieldEquals(engine, source, field, key[at] ?? ''));

  // The key is typed, so that 7 finds 007 and 7.0. All else stays text, so that a bad value shows.
  const rest = source.fields.filter((field) => !source.key.some((part) => findColumn([field], part)));
  // A key that is an expression needs the other fields typed.
  const isComputed = !parts.every(({ field }) => isDelivered(field));
  const others = isComputed ? rest : rest.filter(isDelivered).map(asText);
  const fields = isComputed ? source.fields : [...parts.map(({ field }) => field), ...others];
  const typed = validateRowsSql({ ...source, fields, checks: [], deleteWhen: undefined }, read, 'received');
  const sameRow = (table: string): string =>
    `${table}._delivery = found._delivery AND ${table}._line = found._line`;
  const stored = (table: string, snapshot: Snapshot | undefined, otherwise: Relation): Relation =>
    snapshot ? relationOf(table, snapshot) : otherwise;
  const { rows } = await engine.rows({
    sql: `
      SELECT ${['found._delivery', 'found._line', 'kept._line', 'set_aside._reason', ...others.map((field) => names([field], 'found'))]}
      FROM (SELECT * FROM (${typed}) WHERE ${parts.map(({ condition }) => condition).join(' AND ')}) AS found
      LEFT JOIN (SELECT _delivery, _line FROM cleaned WHERE ${currentRows(silver)}) AS kept ON ${sameRow('kept')}
      LEFT JOIN set_aside ON ${sameRow('set_aside')}
      ORDER BY 1, 2`,
    tables: {
      received: relationOf(feed.bronze, bronze),
      cleaned: stored(version.silver, silver, emptyRelation(silverColumns(source))),
      set_aside: stored(version.quarantine, quarantine, emptyRelation(quarantineColumns(bronzeColumns([])))),
    },
  });
  const duplicates = ledger.filter(({ status }) => status === 'duplicate');
  return rows.map(([number, line, kept, reason, ...cells]) => {
    const delivery = ledger[Number(number) - 1] as Delivery;
    const { file, recordedAt, status, sha256 } = delivery;
    let outcome: RowOutcome = kept ? 'current' : reason ? 'quarantined' : 'superseded';
    if (status === 'retracted') outcome = 'retracted';
    if (isPending(delivery)) outcome = 'pending';
    return {
      delivery: delivery.number,
      file,
      line: Number(line),
      recordedAt,
      fate: outcome,
      ...(outcome === 'quarantined' && reason && { reason }),
      cells: Object.fromEntries(others.map((field, at) => [field.name, cells[at] ?? null])),
      duplicates: duplicates.filter((other) => other.sha256 === sha256).map((other) => other.file),
    };
  });
}

function requireKey({ source, silver }: FeedVersion, given: string[]): void {
  if (source.key.length === 0) {
    throw new UsageError(
      `${source.name} has no silver.key to trace by. Query ${silver} instead: _file and _line say where each row came from.`,
    );
  }
  if (given.length !== source.key.length) {
    throw new UsageError(
      `The key of ${source.name} is ${source.key.join(', ')}. Give ${counted(source.key.length, 'value')}, not ${given.length}.`,
    );
  }
}

/** A value that does not fit its field's type is looked for as text: its row is in quarantine for that very reason. */
export async function fieldEquals(
  engine: Engine,
  { fields, config }: Source,
  fieldName: string,
  given: string,
): Promise<{ field: Field; condition: string }> {
  const declared = findColumn(fields, fieldName) ?? asText({ name: fieldName });
  const read = (field: Field, plain: boolean): string =>
    typedValue('given', field, { config, conventions: {}, plain }).value;
  const { rows } = await engine.rows({
    sql: `SELECT coalesce(${read(declared, true)}, ${read(declared, false)}) FROM (SELECT ${literal(given, 'string')} AS given)`,
  });
  const value = rows[0]?.[0] ?? null;
  const field = value === null && isDelivered(declared) ? asText(declared) : declared;
  if (value === null && !isDelivered(field)) return { field, condition: 'FALSE' };
  return { field, condition: `${name(field.name)} = ${literal(value ?? given.trim(), field.type)}` };
}

export function asText({ name, aliases = [] }: Pick<Field, 'name'> & Partial<Field>): Field {
  return { name, aliases, type: 'string', required: false };
}
