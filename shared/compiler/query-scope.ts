import type { Place } from '../base/errors.ts';
import { fingerprint } from '../base/fingerprint.ts';
import type { SqlText } from '../catalog/job.ts';
import { reject } from '../catalog/problems.ts';
import type { DuckDb } from '../engine/duckdb/connection.ts';
import { parseQuery } from '../engine/duckdb/parser.ts';
import { type Query, QueryError, type Relation } from '../engine/engine.ts';

/** Finds what a table's name stands for, or rejects it at `place`. `version` asks for an earlier one. */
export type Resolve = (table: string, place: Place, version?: number) => Promise<Relation>;

/**
 * The gate that users' SQL passes through. It parses each query, resolves the tables named in it, and
 * remembers them: so what a definition depends on is whatever it was seen to read.
 */
export class QueryScope {
  readsAsOf = false;
  private readonly tables: Record<string, Relation> = {};
  private readonly notes: unknown[] = [];
  private readonly pinned: Dependencies['pinned'] = [];

  constructor(
    private readonly duckdb: DuckDb,
    private readonly resolve: Resolve,
    private readonly asOf: string,
  ) {}

  /** Gives the SQL ready to be nested in other SQL. `local` is a name that the surrounding SQL defines. */
  async admit(sql: string, place: Place | SqlText, local?: string): Promise<string> {
    const parsed = await this.blaming(place, () => parseQuery(this.duckdb, sql));
    for (const { name, position } of parsed.tables) {
      if (name !== local) await this.table(name, placeIn(place, position));
    }
    this.readsAsOf ||= parsed.readsAsOf;
    this.note(parsed.normal);
    return parsed.sql;
  }

  async table(table: string, place: Place, version?: number): Promise<Relation> {
    const relation = Object.hasOwn(this.tables, table) ? this.tables[table] : undefined;
    if (relation) return relation;
    if (version !== undefined) {
      this.note([table, version]);
      this.pinned.push({ table, version });
    }
    this.tables[table] = await this.resolve(table, place, version);
    return this.tables[table];
  }

  /** Names rows that are no table of the project. */
  use(relation: Relation): string {
    const local = `_rows_${Object.keys(this.tables).length}`;
    this.tables[local] = relation;
    return local;
  }

  query(sql: string): Query {
    return { sql, tables: { ...this.tables }, asOf: this.asOf };
  }

  /** Adds to the fingerprint something that the SQL does not show. */
  note(fact: unknown): void {
    this.notes.push(fact);
  }

  /** Reports an engine's complaint as a problem at a place in the project. */
  async blaming<T>(place: Place | SqlText, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof QueryError)) throw error;
      const message = error.message.replace(/\nCandidate bindings: (?:: )?("[^"]*").*/s, ' Did you mean $1?');
      reject(placeIn(place, error.position), message.replaceAll('\n', ' '));
    }
  }

  summary(): Dependencies {
    const tables = Object.keys(this.tables).filter((table) => table.includes('.'));
    return { fingerprint: fingerprint(this.notes), tables, readsAsOf: this.readsAsOf, pinned: this.pinned };
  }
}

/** What a definition reads. Its fingerprint ignores comments, layout and descriptions. */
export interface Dependencies {
  fingerprint: string;
  tables: string[];
  readsAsOf: boolean;
  /** The tables that it reads at a fixed version, which maintenance must keep. */
  pinned: { table: string; version: number }[];
}

/** A position counts only in SQL as the user wrote it; generated SQL is blamed on the place as a whole. */
function placeIn(place: Place | SqlText, position = 0): Place {
  const before = 'sql' in place ? place.sql.slice(0, position) : '';
  return { file: place.file, line: place.line + before.split('\n').length - 1 };
}
