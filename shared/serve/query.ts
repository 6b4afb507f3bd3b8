import { dateIn } from '../base/clock.ts';
import type { Rows } from '../base/columns.ts';
import { UsageError } from '../base/errors.ts';
import { parseQuery } from '../engine/duckdb/parser.ts';
import { QueryError, type Relation } from '../engine/engine.ts';
import { relationOf } from '../lake/table-state.ts';
import type { Workspace } from '../workspace.ts';
import { Reader } from './reader.ts';
import { resolveForViewer, viewerOf } from './row-access.ts';
import { filterSql } from './scan/filter.ts';

export interface QueryOptions {
  /** Reads as this signed-in user would: views only, and of a secured view only that user's rows. */
  asUser?: string;
  /** Reads every table as this release pins it. */
  release?: number;
}

/** Runs one SELECT over the project's tables, and gives its rows in batches; there is always at least one. */
export async function streamQuery(
  workspace: Workspace,
  sql: string,
  take: (batch: Rows) => void | Promise<void>,
  { asUser, release }: QueryOptions = {},
): Promise<void> {
  const { duckdb, engine } = await workspace.embedded();
  try {
    const parsed = await parseQuery(duckdb, sql);
    const reader = new Reader(workspace, release);
    const tables: Record<string, Relation> = {};
    for (const { name } of parsed.tables) {
      const { columns, snapshot, restrictions } = await resolveForViewer(
        viewerOf(asUser, name),
        reader,
        name,
      );
      const where = restrictions.map(filterSql).join(' AND ') || undefined;
      tables[name] = { ...relationOf(name, { columns, files: snapshot?.files ?? [] }), where };
    }
    await engine.stream({ sql: parsed.sql, tables, asOf: dateIn('UTC', workspace.lake.clock()) }, take);
  } catch (error) {
    throw error instanceof QueryError ? new UsageError(error.message) : error;
  }
}

export async function query(workspace: Workspace, sql: string, options?: QueryOptions): Promise<Rows> {
  const result: Rows = { columns: [], rows: [] };
  await streamQuery(
    workspace,
    sql,
    ({ columns, rows }) => {
      result.columns = columns;
      result.rows.push(...rows);
    },
    options,
  );
  return result;
}
