/**
 * Most rows of a large first load or rebuild are good, and the only ones with their key. Those are written straight
 * to silver, which spares them a copy in scratch. The rest are then judged as any rows are.
 */
import { decimalOf, findColumn } from '../../base/columns.ts';
import { names, sameValues } from '../../base/quote.ts';
import { isDelivered } from '../../catalog/field.ts';
import type { DataFile } from '../../delta/data-file.ts';
import type { Relation } from '../../engine/engine.ts';
import { tableRoot } from '../../lake/lake.ts';
import { silverColumns } from '../../lake/platform-columns.ts';
import { relationOf } from '../../lake/table-state.ts';
import { deliveryCells } from '../../quality/delivery-cells.ts';
import { validateRowsSql } from '../../quality/validate-rows.ts';
import type { WorkContext } from '../context.ts';
import type { SourceInputs } from './source-inputs.ts';

/** For fewer rows, the further queries and the second file cost more than the copy. */
export const LEAST_DIRECT_ROWS = 200_000;

/** Rows that do not go straight to silver are validated twice. */
const MOST_CONTESTED = 1 / 20;

export interface DirectRows {
  files: DataFile[];
  /** The text of the other rows. */
  rest: Relation;
}

/** `text` is all of the source's rows, and `slices` bound those in memory. Gives nothing where this would not pay. */
export async function writeDirectRows(
  { engine, inputs }: WorkContext,
  table: string,
  now: SourceInputs,
  { text, slices }: { text: Relation; slices: string[] },
): Promise<DirectRows | undefined> {
  const { source, loaded, referenceTables } = now;
  const count = loaded.reduce((sum, { rows }) => sum + rows, 0);
  if (count < LEAST_DIRECT_ROWS || !onlyAddsRows(now) || mayRound(now)) return undefined;

  const tables: Record<string, Relation> = { cells: text };
  let uncontested = '';
  if (source.key.length > 0) {
    const key = names(source.key);
    const sql = `SELECT ${key} FROM (${validateRowsSql({ ...source, checks: [] }, loaded, 'cells')}) GROUP BY ${key} HAVING count(*) > 1`;
    tables.contested = await engine.stage(await inputs.query(sql, referenceTables, tables));
    const { rows } = await engine.rows({
      sql: 'SELECT count(*) FROM contested',
      tables: { contested: tables.contested },
    });
    if (Number(rows[0]?.[0]) > count * MOST_CONTESTED) return undefined;
    uncontested = `ANTI JOIN contested ON ${sameValues(source.key, 'judged', 'contested')}`;
  }

  const columns = silverColumns(source);
  const files: DataFile[] = [];
  for (const slice of slices) {
    const judged = validateRowsSql(source, loaded, `(SELECT * FROM cells WHERE ${slice})`);
    const sql = `SELECT ${names(columns)} FROM (${judged}) AS judged ${uncontested} WHERE _reason IS NULL AND _rounded = 0`;
    const written = await engine.write(await inputs.query(sql, referenceTables, tables), {
      root: tableRoot(table),
    });
    files.push(...written.files);
  }
  const rest = await engine.stage({
    sql: `SELECT * FROM cells ANTI JOIN written ON cells._delivery = written._delivery AND cells._line = written._line`,
    tables: { cells: text, written: relationOf(table, { columns, files }) },
  });
  return { files, rest };
}

/** Whether a row can affect only those with its key, and that key is the same each time it is read. */
function onlyAddsRows({ source }: SourceInputs): boolean {
  const { mode, deleteWhen, lastSnapshot, fields, key } = source;
  const keyIsDelivered = key.every((part) => findColumn(fields.filter(isDelivered), part));
  return (
    (mode === 'append' || mode === 'upsert') && !deleteWhen && lastSnapshot === undefined && keyIsDelivered
  );
}

/** Rounded rows are counted among the rest, and may be nearly all. */
function mayRound({ source, loaded }: SourceInputs): boolean {
  const decimals = source.fields.filter(({ type }) => decimalOf(type));
  return loaded.some((delivery) => {
    const cells = deliveryCells(source.fields, delivery);
    return decimals.some((field) => {
      const cell = cells[source.fields.indexOf(field)];
      return cell && cell.canonicalAs !== field.type;
    });
  });
}
