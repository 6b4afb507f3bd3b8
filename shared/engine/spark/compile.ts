import type { Column, ColumnType } from '../../base/columns.ts';
import { nested } from '../../base/quote.ts';
import type { DuckDbEngine } from '../duckdb/duckdb-engine.ts';
import type { NativeColumn } from '../duckdb/types.ts';
import { emptyRelation, type Query, type Relation } from '../engine.ts';
import { sparkName } from './dialect/spelling.ts';
import { translate } from './dialect/translate.ts';
import { sparkType } from './plans.ts';

export interface Compiler {
  embedded: DuckDbEngine;
  /** Makes a relation's rows known to Spark, and gives their name there. Gives nothing if there are none. */
  view(relation: Relation): Promise<string | undefined>;
}

/**
 * A query as one statement for Spark, whose columns are `_0`, `_1` and so on. DuckDB decides their types,
 * so that a table's schema does not depend on the engine that wrote it.
 */
export async function compile(
  compiler: Compiler,
  query: Query,
  typed: (columns: NativeColumn[]) => Column[],
): Promise<{ sql: string; columns: Column[] }> {
  const read = await compiler.embedded.interpret(query);
  const columns = typed(read.columns);
  const { sql, tables } = translate(read.statement, query.asOf);
  const defined: string[] = [];
  for (const [name, relation] of Object.entries(query.tables ?? {})) {
    if (tables.has(name))
      defined.push(`${sparkName(name)} AS (${await tableSql(compiler, relation, query.asOf)})`);
  }
  const positions = columns.map((_, index) => `_${index}`);
  const casts = columns.map(
    ({ type }, index) => `${plusZero(`CAST(_${index} AS ${sparkType(type)})`, type)} AS _${index}`,
  );
  const select = `SELECT ${casts.join(', ')} FROM (${sql}) AS _result(${positions.join(', ')})`;
  return { sql: defined.length > 0 ? `WITH ${defined.join(',\n')}\n${select}` : select, columns };
}

async function tableSql({ embedded, view }: Compiler, relation: Relation, asOf?: string): Promise<string> {
  const { columns, where, withFileName } = { where: undefined, withFileName: false, ...relation };
  const all: Column[] = withFileName ? [...columns, { name: '_data_file', type: 'string' }] : columns;
  const name = await view(relation);
  if (!name)
    return `SELECT ${all.map(({ name, type }) => `CAST(NULL AS ${sparkType(type)}) AS ${sparkName(name)}`).join(', ')} WHERE FALSE`;
  let sql = `SELECT * FROM ${name}`;
  if (where) {
    const narrowed = { sql: `${sql} WHERE ${nested(where)}`, tables: { [name]: emptyRelation(all) }, asOf };
    sql = translate((await embedded.interpret(narrowed)).statement, asOf).sql;
  }
  if (all.every(({ type }) => type !== 'double')) return sql;
  const selected = all.map(({ name, type }) => `${plusZero(sparkName(name), type)} AS ${sparkName(name)}`);
  return `SELECT ${selected.join(', ')} FROM (${sql})`;
}

/** Turns -0.0 into 0.0, and keeps a filter on a double from Parquet's reader, which tells the two apart. */
function plusZero(value: string, type: ColumnType): string {
  return type === 'double' ? `${value} + 0D` : value;
}
