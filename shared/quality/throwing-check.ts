import { type Column, findColumn } from '../base/columns.ts';
import { describeProblem, WorkError } from '../base/errors.ts';
import type { Check } from '../catalog/check.ts';
import { type Engine, type Query, QueryError } from '../engine/engine.ts';
import { checkLabel, freshnessDate, ROW_ALIAS, violation } from './check-sql.ts';

/**
 * All of a table's checks run in one query, so an engine's error names none. This tries each alone, and gives
 * an error that names the first to throw, its place in the project, and the line of data that it threw on.
 */
export async function findThrowingCheck(
  engine: Engine,
  checks: Check[],
  rows: Query,
  columns: Column[],
): Promise<WorkError | undefined> {
  // Only these hold SQL that a user wrote.
  const suspects = checks.filter(({ type }) => type === 'custom' || type === 'freshness');
  const staged = suspects.length > 0 && (await engine.stage(rows).catch(ifQueryError));
  if (!staged || staged instanceof QueryError) return undefined;
  const ask = async (sql: string) =>
    (await engine.rows({ ...rows, sql, tables: { ...rows.tables, _checked: staged } })).rows[0] ?? [];

  for (const check of suspects) {
    const measure =
      check.type === 'freshness'
        ? freshnessDate(check, columns)
        : `CASE WHEN ${violation(check, columns)} THEN 1 END`;
    const errorIn = (where: string): Promise<QueryError | undefined> =>
      ask(`SELECT count(${measure}) FROM (SELECT * FROM _checked WHERE ${where}) AS ${ROW_ALIAS}`).then(
        () => undefined,
        ifQueryError,
      );
    let error = await errorIn('TRUE');
    if (!error) continue;

    let place = '';
    if (findColumn(columns, '_delivery') && findColumn(columns, '_line')) {
      let where = 'TRUE';
      for (const column of ['_delivery', '_line']) {
        let [low = 0, high = 0] = (
          await ask(`SELECT min(${column}), max(${column}) FROM _checked WHERE ${where}`)
        ).map(Number);
        while (low < high) {
          const middle = Math.floor((low + high) / 2);
          if (await errorIn(`${where} AND ${column} BETWEEN ${low} AND ${middle}`)) high = middle;
          else low = middle + 1;
        }
        where += ` AND ${column} = ${low}`;
      }
      const own = await errorIn(where);
      const [file, line] = await ask(
        `SELECT ${findColumn(columns, '_file') ? '_file' : 'NULL'}, _line FROM _checked WHERE ${where} LIMIT 1`,
      );
      if (own && file) [error, place] = [own, ` on ${file} line ${line}`];
    }
    const message = `check "${checkLabel(check)}" could not be evaluated${place}: ${error.message}`;
    return new WorkError(describeProblem({ ...check.place, message }));
  }
  return undefined;
}

function ifQueryError(error: unknown): QueryError {
  if (error instanceof QueryError) return error;
  throw error;
}
