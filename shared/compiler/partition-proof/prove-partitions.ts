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
import type { Expression, Select, Statement } from '../../engine/duckdb/syntax.ts';
import { firstPositionIn } from '../../engine/duckdb/syntax-tree.ts';
import type { Query } from '../../engine/engine.ts';
import { QueryReader, type TableReader } from './query-reader.ts';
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
  /** `key`: the query would do, but for another expression than `incremental` gives. `clause`: any other cause. */
  | { kind: 'clause' | 'key'; why: string; position?: number };

type Definitions = Map<string, { query: Query; statement: Statement }>;

interface ParsedJob extends IncrementalQuery {
  statement: Statement;
  /** `incremental`, parsed. */
  keys: Map<string, Expression[]>;
  aggregates: Set<string>;
}

export async function provePartitions(duckdb: DuckDb, given: IncrementalQuery): Promise<Verdict> {
  const parse = async (sql: string): Promise<Statement> => (await parseQuery(duckdb, sql)).statement;
  const keys = new Map<string, Expression[]>();
  for (const [table, expressions] of Object.entries(given.incremental))
    keys.set(table, ((await parse(`SELECT ${expressions.map(nested)}`)).node as Select).select_list);
  const job = {
    ...given,
    statement: await parse(given.query.sql),
    keys,
    aggregates: await aggregateNames(duckdb),
  };
  const alone = judge(job, declaredTables(job, new Map()));
  if (alone.kind === 'proved') return alone;

  // A join on a day keeps to one month only if the input's month is known to be that of its day.
  const definitions: Definitions = new Map();
  for (const table of keys.keys()) {
    const query = await job.definitionOf(table);
    if (query) definitions.set(table, { query, statement: await parse(query.sql) });
  }
  if (definitions.size > 0 && judge(job, declaredTables(job, definitions)).kind === 'proved')
    return { kind: 'proved', reliesOn: [...definitions.keys()] };
  return hasOtherKey(job) ? { kind: 'key', why: notByKey(job.partitionBy) } : alone;
}

const notByKey = (columns: Column[]): string =>
  `its column ${columns.map(({ name }) => name).join(' or ')} is not computed by the expression under incremental`;

function judge({ query, statement, partitionBy, aggregates }: ParsedJob, tables: TableReader): Verdict {
  try {
    const rows = new QueryReader(aggregates, tables).read(statement);
    const astray = partitionBy.filter(({ name, type }, at) => {
      const [term, expected] = [findTerm(rows, [name]), rows.partition?.[at]];
      return !term || !expected || !areEqual(cast(term, type), expected, rows.equalities);
    });
    return astray.length === 0 ? { kind: 'proved', reliesOn: [] } : { kind: 'clause', why: notByKey(astray) };
  } catch (error) {
    if (!(error instanceof CrossesPartitions)) throw error;
    return { kind: 'clause', why: error.message, position: firstPositionIn(query.sql, error.node) };
  }
}

/** The tables, each listed one with the partition that `incremental` gives its rows. */
function declaredTables(
  { query, keys, aggregates, partitionBy }: ParsedJob,
  definitions: Definitions,
): TableReader {
  const unknownRows = (): RowSet => ({ columns: [], isOpen: true, equalities: [] });
  return (table, node) => {
    const definition = definitions.get(table);
    const defined =
      definition &&
      new QueryReader(aggregates, (name, at) => storedRows(definition.query, name, at)).read(
        definition.statement,
      );
    const rows = storedRows(query, table, node, defined);
    // A subquery in a key is not followed, and so equals nothing.
    const { expressions } = new QueryReader(aggregates, unknownRows);
    const partition = keys
      .get(table)
      ?.map((key, at) => cast(expressions.term(key, { rows }), partitionBy[at]?.type ?? ''));
    return { ...rows, partition };
  };
}

/** Whether the proof would hold if the one listed input's key were what the query itself computes from it. */
function hasOtherKey(job: ParsedJob): boolean {
  const mentions: RowSet[] = [];
  const unpartitioned: TableReader = (table, node) => {
    const rows = storedRows(job.query, table, node);
    if (job.keys.has(table)) mentions.push(rows);
    return rows;
  };
  try {
    const result = new QueryReader(job.aggregates, unpartitioned).read(job.statement);
    const [input] = mentions;
    if (!input || mentions.length > 1) return false;
    const partition = job.partitionBy.map(({ name, type }) =>
      cast(findTerm(result, [name]) ?? unknown(), type),
    );
    const tables: TableReader = (table, node) =>
      job.keys.has(table) ? { ...input, partition } : storedRows(job.query, table, node);
    return judge(job, tables).kind === 'proved';
  } catch (error) {
    if (error instanceof CrossesPartitions) return false;
    throw error;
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
