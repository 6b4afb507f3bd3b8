import type { Column } from '../base/columns.ts';
import { DefinitionError, type Place } from '../base/errors.ts';
import type { Check } from '../catalog/check.ts';
import type { Project } from '../catalog/project.ts';
import type { DuckDb } from '../engine/duckdb/connection.ts';
import { type Engine, emptyRelation } from '../engine/engine.ts';
import type { Transformer } from '../transformers/transformer.ts';
import type { Binder } from './bind.ts';
import type { Descriptions } from './column-descriptions.ts';
import { BuildOrderError } from './downstream-checks.ts';
import { QueryScope } from './query-scope.ts';

export interface BindTools {
  duckdb: DuckDb;
  engine: Engine;
  transformers: Transformer[];
  /** The lake's columns of tables whose definitions give none. Only for lineage: a run binds without them. */
  stored?: Map<string, Column[]>;
}

/** What one definition is bound with. */
export interface BindContext extends BindTools {
  project: Project;
  /** Binds a table that the definition reads, and gives its columns if they can be known. */
  input(table: string, place: Place): Promise<Column[] | undefined>;
  /** Whether a check reads a table that cannot be built before the definition's own. */
  looksDownstream(check: Check): Promise<boolean>;
  /** These two answer for the tables that are already bound. */
  columnsOf(table: string): Column[] | undefined;
  descriptionsOf(table: string): Descriptions;
}

interface EmptyScope extends Binder {
  /** Where an input's columns are unknown, only a run can check the SQL; `written` then goes into the fingerprint. */
  tolerantly<T>(work: () => Promise<T>, written?: unknown): Promise<T | undefined>;
}

export const ANY_DATE = '2000-01-01';

/** A scope whose tables have these columns and no rows. */
export function scopeOfColumns(
  duckdb: DuckDb,
  columnsOf: (table: string, place: Place) => Promise<Column[]>,
): QueryScope {
  return new QueryScope(
    duckdb,
    async (table, place) => emptyRelation(await columnsOf(table, place)),
    ANY_DATE,
  );
}

/** The scope in which a pipeline's definition is bound. `hasUnknownColumns`: the definition's own columns are unknown. */
export function emptyScope({ duckdb, engine, input }: BindContext, hasUnknownColumns = false): EmptyScope {
  let lacksColumns = hasUnknownColumns;
  const scope = scopeOfColumns(duckdb, async (table, place) => {
    const columns = await input(table, place);
    lacksColumns ||= !columns;
    return columns ?? [{ name: '_unknown', type: 'string' }];
  });
  const tolerantly = async <T>(work: () => Promise<T>, written?: unknown): Promise<T | undefined> => {
    try {
      const result = await work();
      if (!lacksColumns) return result;
    } catch (error) {
      if (!lacksColumns || !(error instanceof DefinitionError) || error instanceof BuildOrderError)
        throw error;
    }
    scope.note(written);
    scope.readsAsOf ||= /as_of_date|freshness|current_(date|time)|\b(now|today)\(/i.test(
      JSON.stringify(written ?? ''),
    );
    return undefined;
  };
  return { engine, scope, tolerantly };
}
