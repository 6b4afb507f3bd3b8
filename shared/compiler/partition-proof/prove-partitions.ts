/**
 * An incremental job runs its query over some partitions of its listed inputs, and replaces those partitions
 * of its table. That equals a rebuild only if no row of the result depends on another partition's rows, and
 * each lands in the partition of the rows that it came from. This reads the query to show both.
 */
import type { Column } from '../../base/columns.ts';
import { nested } from '../../base/quote.ts';
import { aggregateNames } from '../../engine/duckdb/aggregate-names.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { parseQuery } from '../../engine/duckdb/parser.ts';
import type { Select, Statement } from '../../engine/duckdb/syntax.ts';
import { firstPositionIn } from '../../engine/duckdb/syntax-tree.ts';
import type { Query } from '../../engine/engine.ts';
import { QueryReader } from './query-reader.ts';
import { aliased, CrossesPartitions, findTerm, type RowSet } from './row-set.ts';
import { areEqual, cast, unknown } from './terms.ts';

export interface IncrementalQuery {
  query: Query;
  partitionBy: Column[];
  /** For each listed input, the SQL that gives a row's partition. */
  incremental: Record<string, string[]>;
  /** The query that computes an input, where every stored row of that input came from it. */
  definitionOf(table: string): Promise<Query | undefined>;
}

export type Verdict =
  /** `reliesOn`: the inputs whose own SQL the proof needed. */
  | { kind: 'proved'; reliesOn: string[] }
  /** `clause`: partitions may mix. `key`: they do not, but rows may land in another than `incremental` says. */
  | { kind: 'clause' | 'key'; why: string; position?: number };

type Definitions = Map<string, { query: Query; statement: Statement }>;

export async function provePartitions(duckdb: DuckDb, job: IncrementalQuery): Promise<Verdict> {
  const parse = async (sql: string): Promise<Statement> => (await parseQuery(duckdb, sql)).statement;
  const keys = new Map<string, Statement>();
  for (const [table, expressions] of Object.entries(job.incremental))
    keys.set(table, await parse(`SELECT ${expressions.map(nested)}`));
  const parsed = { statement: await parse(job.query.sql), keys, aggregates: await aggregateNames(duckdb) };
  const alone = judge(job, parsed, new Map());
  if (alone.kind === 'proved') return alone;

  // A join on a day keeps to one month only if the input's month is known to be that of its day.
  const definitions: Definitions = new Map();
  for (const table of keys.keys()) {
    const query = await job.definitionOf(table);
    if (query) definitions.set(table, { query, statement: await parse(query.sql) });
  }
  const helped = definitions.size > 0 ? judge(job, parsed, definitions) : alone;
  return helped.kind === 'proved' ? helped : alone;
}

function judge(
  { query, partitionBy }: IncrementalQuery,
  {
    statement,
    keys,
    aggregates,
  }: { statement: Statement; keys: Map<string, Statement>; aggregates: Set<string> },
  definitions: Definitions,
): Verdict {
  const unknownRows = (): RowSet => ({ columns: [], isOpen: true, equalities: [] });
  const reader: QueryReader = new QueryReader(aggregates, (table, node) => {
    const definition = definitions.get(table);
    const defined =
      definition &&
      new QueryReader(aggregates, (name, at) => storedRows(definition.query, name, at)).read(
        definition.statement,
      );
    const rows = storedRows(query, table, node, defined);
    const expressions = (keys.get(table)?.node as Select | undefined)?.select_list;
    const partition = expressions?.map((expression, at) => {
      // A subquery in the key is not followed.
      const term = new QueryReader(aggregates, unknownRows).expressions.term(expression, { rows });
      return cast(term, partitionBy[at]?.type ?? '');
    });
    return { ...rows, partition };
  });

  try {
    const rows = reader.read(statement);
    const astray = partitionBy.find(({ name, type }, at) => {
      const [term, expected] = [findTerm(rows, [name]), rows.partition?.[at]];
      return !term || !expected || !areEqual(cast(term, type), expected, rows.equalities);
    });
    if (!astray) return { kind: 'proved', reliesOn: [...definitions.keys()] };
    const why = `its column ${astray.name} is not computed by the expression under incremental`;
    return { kind: rows.partition ? 'key' : 'clause', why };
  } catch (error) {
    if (!(error instanceof CrossesPartitions)) throw error;
    return { kind: 'clause', why: error.message, position: firstPositionIn(query.sql, error.node) };
  }
}

/** A table's rows. `defined` is what its own query shows about them. */
function storedRows({ tables }: Query, table: string, node: object, defined?: RowSet): RowSet {
  const stored = table.includes('.') ? tables?.[table]?.columns : undefined;
  if (!stored) throw new CrossesPartitions('a transformer computes rows outside SQL', node);
  const columns = stored.map(({ name, type }) => ({
    name,
    term: cast((defined && findTerm(defined, [name])) ?? unknown(type), type),
  }));
  return aliased({ columns, equalities: defined?.equalities ?? [] }, table.split('.').at(-1) ?? '');
}
