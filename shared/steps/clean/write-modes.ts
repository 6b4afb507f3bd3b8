import { posix } from 'node:path';
import { findColumn } from '../../base/columns.ts';
import { name, names, sameValues } from '../../base/quote.ts';
import type { DataFile } from '../../delta/data-file.ts';
import { mayHoldBetween } from '../../delta/skipping.ts';
import { type Engine, emptyRelation, type Relation } from '../../engine/engine.ts';
import { bytesOf, splitRelation, unionOfStaged } from '../../engine/relation-parts.ts';
import { tableRoot } from '../../lake/lake.ts';
import type { Delivery } from '../../lake/ledger.ts';
import { silverColumns } from '../../lake/platform-columns.ts';
import { filesNotIn, relationOf } from '../../lake/table-state.ts';
import { precedence, type RankedSource } from './precedence.ts';
import { scd2Sql } from './scd2.ts';

export interface IncomingRows {
  engine: Engine;
  table: string;
  source: RankedSource;
  /** The new rows, as `validateRowsSql` gives them, and the deliveries that they came in. */
  judged: Relation;
  deliveries: Delivery[];
  /** Silver's files, and the last delivery that they take account of. */
  stored: DataFile[];
  through: number;
}

/** Works new rows into a silver table by its mode, and gives the files that it then has. */
export async function applyMode(intake: IncomingRows): Promise<DataFile[]> {
  const { source, deliveries, stored } = intake;
  const { lastSnapshot } = source;
  if (lastSnapshot !== undefined)
    return addRows(
      { ...intake, stored: lastSnapshot > intake.through ? [] : stored },
      `_delivery >= ${lastSnapshot}`,
    );
  if (source.mode === 'append' || source.mode === 'upsert') return addRows(intake, 'TRUE');
  const last = deliveries.at(-1);
  if (!last) return stored;

  const { rows } = await intake.engine.rows({
    sql: 'SELECT _delivery, count(CASE WHEN _keyless THEN 1 END) FROM judged WHERE _reason IS NOT NULL GROUP BY _delivery',
    tables: { judged: intake.judged },
  });
  const keylessRows = new Map(rows.map(([delivery, count]) => [Number(delivery), Number(count)]));
  const lastSaysAll = source.key.length === 0 || !keylessRows.has(last.number);
  if (source.mode === 'snapshot' && lastSaysAll)
    return addRows({ ...intake, stored: [] }, `_delivery = ${last.number}`);

  const sql = scd2Sql(
    source,
    intake.through,
    deliveries.map((delivery) => ({ ...delivery, deletes: !keylessRows.get(delivery.number) })),
  );
  const before = silver(intake, stored);
  const files: DataFile[] = [];
  for (const tables of keyShares(intake, before, bytesOf(intake.judged) + bytesOf(before)))
    files.push(...(await write(intake, sql, tables)));
  return files;
}

/** Adds the good rows among those chosen. With a key, only the files that hold a losing row are rewritten. */
async function addRows(intake: IncomingRows, chosen: string): Promise<DataFile[]> {
  const { engine, source, stored } = intake;
  const columns = names(silverColumns(source));
  const good = `SELECT ${columns} FROM judged WHERE _reason IS NULL AND ${chosen}`;
  const losers = source.key.length > 0 ? await findLosers(intake, good) : undefined;
  const live = source.deleteWhen ? `${good} AND NOT _deletes` : good;
  const hit =
    losers &&
    (await engine.rows({ sql: 'SELECT DISTINCT _data_file FROM losers', tables: { losers } })).rows.flat();
  if (!losers || !hit?.length) {
    const files = [...stored];
    for (const { judged } of portions(intake, [])) files.push(...(await write(intake, live, { judged })));
    return files;
  }

  const touched = stored.filter(({ path }) => hit.includes(posix.basename(path)));
  const sql = `
    SELECT ${columns} FROM (SELECT ${columns} FROM touched UNION ALL ${live}) AS kept
    ANTI JOIN losers ON kept._delivery = losers._delivery AND kept._line = losers._line`;
  const files = filesNotIn(stored, touched);
  for (const tables of portions(intake, touched))
    files.push(...(await write(intake, sql, { ...tables, losers })));
  return files;
}

/** The new rows and the stored files that are written anew: all at once, or as many at a time as the disk has room for. */
function portions(intake: IncomingRows, files: DataFile[]): { judged: Relation; touched: Relation }[] {
  const { judged, engine } = intake;
  const touched = silver(intake, files);
  if (!engine.disk || bytesOf(judged) + bytesOf(touched) <= engine.disk.inputBytes)
    return [{ judged, touched }];
  const none = { judged: emptyRelation(judged.columns), touched: silver(intake, []) };
  return [
    ...splitRelation(touched, engine.disk.partBytes).map((part) => ({ ...none, touched: part })),
    ...splitRelation(judged, engine.disk.partBytes).map((part) => ({ ...none, judged: part })),
  ];
}

/** The rows, new or stored, that another row with the same key beats. Only contested keys are sorted. */
async function findLosers(intake: IncomingRows, good: string): Promise<Relation> {
  const { key, sequenceBy } = intake.source;
  const ranking = names([...new Set([...key, ...(sequenceBy ? [sequenceBy] : []), '_delivery', '_line'])]);
  // Subqueries, since an engine may hold a WITH clause that is read twice in memory.
  const candidates = `(
    SELECT ${ranking}, CAST(NULL AS STRING) AS _data_file FROM (${good})
    UNION ALL
    SELECT ${ranking}, _data_file FROM stored SEMI JOIN (${good}) AS incoming ON ${sameValues(key, 'stored', 'incoming')}
  )`;
  const contested = `(SELECT ${names(key)} FROM ${candidates} GROUP BY ${names(key)} HAVING count(*) > 1)`;
  const sql = `
    SELECT _delivery, _line, _data_file FROM (
      SELECT _delivery, _line, _data_file,
        row_number() OVER (PARTITION BY ${names(key)} ORDER BY ${precedence(intake.source)}) AS _rank
      FROM ${candidates} AS candidates
      SEMI JOIN ${contested} AS contested ON ${sameValues(key, 'candidates', 'contested')}
    ) WHERE _rank > 1`;
  const stored = { ...silver(intake, await filesInKeyRange(intake)), withFileName: true };
  const found: Relation[] = [];
  // Only the keys are held, which take a fraction of the rows' room.
  for (const tables of keyShares(intake, stored, bytesOf(intake.judged) / 2))
    found.push(await intake.engine.stage({ sql, tables }));
  return found.reduce(unionOfStaged);
}

/**
 * New rows that were too many to stage, and stored ones, in shares of which each holds about one part of
 * `bytes`. Rows with one key have one hash, so each share can be settled alone.
 */
function keyShares(
  { engine, judged, source }: IncomingRows,
  stored: Relation & { kind: 'files' },
  bytes: number,
): Record<'judged' | 'stored', Relation>[] {
  const count = Math.ceil(bytes / (engine.disk?.partBytes ?? Infinity));
  if (judged.kind !== 'files' || count < 2) return [{ judged, stored }];
  return Array.from({ length: count }, (_, share) => {
    const where = `hash(${names(source.key)}) % ${count} = ${share}`;
    return { judged: { ...judged, where }, stored: { ...stored, where } };
  });
}

async function filesInKeyRange({ engine, source, judged, stored }: IncomingRows): Promise<DataFile[]> {
  const column = findColumn(source.fields, source.key[0] ?? '');
  if (!column || stored.length === 0) return stored;
  const sql = `SELECT min(${name(column.name)}), max(${name(column.name)}) FROM judged WHERE _reason IS NULL`;
  const [low = null, high = null] = (await engine.rows({ sql, tables: { judged } })).rows[0] ?? [];
  return low === null || high === null
    ? []
    : stored.filter((file) => mayHoldBetween(file.stats[column.name], column.type, low, high));
}

function silver({ table, source }: IncomingRows, files: DataFile[]): Relation & { kind: 'files' } {
  return relationOf(table, { columns: silverColumns(source), files });
}

async function write(
  { engine, table, judged }: IncomingRows,
  sql: string,
  tables: Record<string, Relation> = {},
): Promise<DataFile[]> {
  return (await engine.write({ sql, tables: { judged, ...tables } }, { root: tableRoot(table) })).files;
}
