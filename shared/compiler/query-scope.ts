import { DefinitionError, type Place, type Problem } from '../base/errors.ts';
import { fingerprint } from '../base/fingerprint.ts';
import type { SqlText } from '../catalog/job.ts';
import { macroNote, rejectAt, type SqlPlace } from '../catalog/macros/tokens.ts';
import type { DuckDb } from '../engine/duckdb/connection.ts';
import type { Nondeterminism } from '../engine/duckdb/nondeterminism.ts';
import { type ParsedQuery, parseQuery } from '../engine/duckdb/parser.ts';
import { firstPositionIn, positionIn } from '../engine/duckdb/syntax-tree.ts';
import { type Query, QueryError, type Relation } from '../engine/engine.ts';
import { guessPosition, placeIn } from './error-place.ts';

/** Finds what a table's name stands for, or rejects it at `place`. `version` asks for an earlier one. */
export type Resolve = (table: string, place: Place, version?: number) => Promise<Relation>;

/**
 * The gate that users' SQL passes through. It parses each query, resolves the tables named in it, and
 * remembers them: so what a definition depends on is whatever it was seen to read.
 */
export class QueryScope {
  readsAsOf = false;
  /** Where the SQL first names each table. */
  readonly mentions = new Map<string, Place>();
  private readonly warnings: Dependencies['warnings'] = [];
  private readonly tables: Record<string, Relation> = {};
  private readonly notes: unknown[] = [];
  private readonly pinned: Dependencies['pinned'] = [];

  constructor(
    readonly duckdb: DuckDb,
    private readonly resolve: Resolve,
    private readonly asOf: string,
  ) {}

  /** Gives the SQL ready to be nested in other SQL. `local` is a name that the surrounding SQL defines. */
  async admit(sql: string, place: Place | SqlText, local?: string): Promise<string> {
    return (await this.parse(sql, place, local)).sql;
  }

  /** As `admit`, with the syntax tree. */
  async parse(sql: string, place: Place | SqlText, local?: string): Promise<ParsedQuery> {
    const parsed = await parseQuery(this.duckdb, sql).catch((error: unknown) =>
      error instanceof QueryError ? blame(placeIn(place, error.position), error) : Promise.reject(error),
    );
    for (const { name, position } of parsed.tables) {
      if (name === local) continue;
      const at = placeIn(place, position);
      if (!this.mentions.has(name)) this.mentions.set(name, at);
      await this.table(name, at).catch((error) => Promise.reject(withMacroNote(error, at)));
    }
    for (const { cause, message, node } of parsed.nondeterminism) {
      this.readsAsOf ||= cause === 'clock';
      const at = placeIn(place, firstPositionIn(sql, node));
      // A transformer may look at any one row, and its user could not add an ORDER BY.
      if (cause !== 'order' || local === undefined)
        this.warnings.push({ file: at.file, line: at.line, message: message + macroNote(at), cause });
    }
    this.readsAsOf ||= parsed.readsAsOf;
    this.note(parsed.normal);
    return parsed;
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
      const sql = 'sql' in place ? place.sql : '';
      // The parser counts characters, but the binder counts bytes.
      const position =
        error.position === undefined
          ? guessPosition(sql, error.message)
          : positionIn(sql, { query_location: error.position });
      return blame(placeIn(place, position), error);
    }
  }

  summary(): Dependencies {
    const tables = Object.keys(this.tables).filter((table) => table.includes('.'));
    const { readsAsOf, pinned, warnings } = this;
    return { fingerprint: fingerprint(this.notes), tables, readsAsOf, pinned, warnings };
  }
}

function blame(place: SqlPlace, error: QueryError): never {
  const message = error.message.replace(/\nCandidate bindings: (?:: )?("[^"]*").*/s, ' Did you mean $1?');
  rejectAt(place, message.replaceAll('\n', ' ').trim());
}

/** Problems of the tables that a macro reads have places of their own, and pass unchanged. */
function withMacroNote(error: unknown, place: SqlPlace): unknown {
  if (!(error instanceof DefinitionError) || !place.macros) return error;
  return new DefinitionError(
    error.problems.map((problem) =>
      problem.file === place.file && problem.line === place.line
        ? { ...problem, message: problem.message + macroNote(place) }
        : problem,
    ),
  );
}

/** What a definition reads. Its fingerprint ignores comments, layout and descriptions. */
export interface Dependencies {
  fingerprint: string;
  tables: string[];
  readsAsOf: boolean;
  /** The tables that it reads at a fixed version, which maintenance must keep. */
  pinned: { table: string; version: number }[];
  /** Its parts that may give another result over the same rows. */
  warnings: (Problem & Pick<Nondeterminism, 'cause'>)[];
}
