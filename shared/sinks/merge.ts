import { posix } from 'node:path';
import { type Column, findColumn } from '../base/columns.ts';
import { WorkError } from '../base/errors.ts';
import { literal, name, names, nested, sameValues } from '../base/quote.ts';
import type { Sink } from '../catalog/sink.ts';
import { filePaths } from '../delta/table.ts';
import type { Engine, Query, Relation } from '../engine/engine.ts';
import { partitionColumns } from '../engine/partition-key.ts';
import { featureTimestamp, replacedAt } from '../lake/platform-columns.ts';
import { filesNotIn, type TableContents } from '../lake/table-state.ts';
import { describeRow } from '../quality/run-checks.ts';
import {
  advice,
  type Destination,
  evolvedColumns,
  requireSameColumns,
  requireSameKey,
  storedKey,
} from './destination.ts';

type Target = Destination & { sink: Sink };

/** Adds rows with new keys and replaces those that differ. Only files that hold a changed key are rewritten. */
export async function mergeRows(engine: Engine, query: Query, target: Target): Promise<TableContents> {
  return applyChanges(engine, await findChanges(engine, query, target, []), target);
}

/** A merge that dates each changed row, and moves the row that it replaces into a history table. */
export async function mergeFeatures(
  engine: Engine,
  query: Query,
  target: Target,
  history: Destination,
  knownAt: Date,
): Promise<{ contents: TableContents; companion: TableContents }> {
  const now = literal(knownAt.toISOString(), 'timestamp');
  const changes = await findChanges(engine, query, target, [{ ...featureTimestamp, sql: now }]);
  const columns = [...changes.columns, replacedAt];
  const files = [...(history.base?.files ?? [])];
  if (changes.tables.touched.paths.length > 0) {
    const replaced = `FROM touched SEMI JOIN changed ON ${sameValues(target.sink.key, 'touched', 'changed')}`;
    const later = await engine.rows({
      sql: `SELECT ${names([featureTimestamp, ...target.sink.key])} ${replaced} WHERE ${featureTimestamp.name} > ${now} LIMIT 1`,
      tables: changes.tables,
    });
    if (later.rows.length > 0) {
      throw new WorkError(
        `This run would date a value ${knownAt.toISOString()}, before the value that it replaces (${describeRow(later)}). ` +
          'What was known cannot be rewritten: run with a later as-of date, or empty the table and its history with "millrace run --reset TABLE".',
      );
    }
    const sql = `SELECT ${names(changes.columns)}, ${now} AS ${replacedAt.name} ${replaced} WHERE ${featureTimestamp.name} IS NOT NULL`;
    files.push(...(await engine.write({ sql, tables: changes.tables }, { root: history.root })).files);
  }
  return {
    contents: await applyChanges(engine, changes, target),
    companion: { columns, partitionBy: [], files },
  };
}

interface Changes extends TableContents {
  /** The result's new and differing rows, and the files that hold their keys. `files` are the others. */
  tables: { changed: Relation; touched: Relation & { kind: 'files' } };
}

async function findChanges(
  engine: Engine,
  query: Query,
  { root, base, sink }: Target,
  added: (Column & { sql: string })[],
): Promise<Changes> {
  requireSameKey({ root, base }, sink.key);
  const result = await engine.stage({
    ...query,
    sql: `SELECT ${['*', ...added.map((column) => `${column.sql} AS ${column.name}`)]} FROM ${nested(query.sql)}`,
  });
  requireSameColumns(base, result.columns, sink);
  await requireKeys(engine, result, sink.key);
  const partitionBy = partitionColumns(result.columns, sink.partitionBy).map(({ name }) => name);
  const columns = evolvedColumns(base, result.columns, partitionBy);
  const stored = base?.files ?? [];
  const relation = (files = stored): Relation & { kind: 'files' } => ({
    kind: 'files',
    columns,
    paths: filePaths({ root }, files),
  });
  if (stored.length === 0)
    return { columns, partitionBy, files: [], tables: { changed: result, touched: relation() } };

  // Rows that another mode wrote were never held to the key.
  if (storedKey(base).length === 0)
    await requireKeys(engine, relation(), sink.key, ` among the stored rows. ${advice}`);

  const compared = result.columns
    .filter((column) => !findColumn(added, column.name))
    .map((column) => column.name);
  // A row from before the table was a feature table has no date yet, so it counts as changed.
  const isDated = added.map((column) => ` AND stored.${column.name} IS NOT NULL`).join('');
  const changed = await engine.stage({
    sql: `SELECT * FROM result ANTI JOIN stored ON ${sameValues(compared, 'result', 'stored')}${isDated}`,
    tables: { result, stored: relation() },
  });
  const { rows } = await engine.rows({
    sql: `SELECT DISTINCT _data_file FROM stored SEMI JOIN changed ON ${sameValues(sink.key, 'stored', 'changed')}`,
    tables: { changed, stored: { ...relation(), withFileName: true } },
  });
  const hit = new Set(rows.flat());
  const touched = stored.filter(({ path }) => hit.has(posix.basename(path)));
  return {
    columns,
    partitionBy,
    files: filesNotIn(stored, touched),
    tables: { changed, touched: relation(touched) },
  };
}

async function applyChanges(
  engine: Engine,
  { columns, partitionBy, files, tables }: Changes,
  { root, sink }: Target,
): Promise<TableContents> {
  const incoming = columns.map((column) =>
    findColumn(tables.changed.columns, column.name)
      ? name(column.name)
      : `${literal(null, column.type)} AS ${name(column.name)}`,
  );
  const sql = `
    SELECT ${names(columns)} FROM touched ANTI JOIN changed ON ${sameValues(sink.key, 'touched', 'changed')}
    UNION ALL SELECT ${incoming} FROM changed`;
  const written = await engine.write({ sql, tables }, { root, partitionBy });
  return { columns, partitionBy, files: [...files, ...written.files] };
}

async function requireKeys(engine: Engine, result: Relation, key: string[], ending = '.'): Promise<void> {
  const isNull = key.map((column) => `${name(column)} IS NULL`).join(' OR ');
  const bad = await engine.rows({
    sql: `SELECT ${names(key)} FROM result GROUP BY ${names(key)} HAVING count(*) > 1 OR ${isNull} LIMIT 1`,
    tables: { result },
  });
  const [row] = bad.rows;
  if (row)
    throw new WorkError(
      `A merge needs one row for each key, but the key ${describeRow(bad)} ${row.includes(null) ? 'holds a null' : 'occurs more than once'}${ending}`,
    );
}
