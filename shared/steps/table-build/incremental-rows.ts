/** A job whose query is row-wise needs to be run only over the input rows that came or went. */
import { posix } from 'node:path';
import type { Column } from '../../base/columns.ts';
import { WorkError } from '../../base/errors.ts';
import { name, sameValues } from '../../base/quote.ts';
import type { JobNode } from '../../compiler/graph.ts';
import type { DataFile } from '../../delta/data-file.ts';
import { mayHoldBetween } from '../../delta/skipping.ts';
import { type Engine, emptyRelation, type Query, type Relation } from '../../engine/engine.ts';
import { tableRoot } from '../../lake/lake.ts';
import {
  discard,
  filesNotIn,
  hasFormat1Rows,
  relationOf,
  rowCount,
  sameColumns,
  stateOf,
  type TableContents,
} from '../../lake/table-state.ts';
import type { WorkContext } from '../context.ts';
import { type ChangedFiles, changedFiles } from './changed-files.ts';
import type { Plan } from './staleness.ts';

/** Smaller inputs are read whole in no time, and the table then stays one file. */
const LEAST_ROWS = 10_000;

/** Each increment adds a file. This many small ones in a partition are merged into the next. */
const MOST_SMALL_FILES = 8;
const SMALL_BYTES = 1e6;

/** The inputs that drive a job, each with its changes if it has any. */
export type RowChanges = Map<string, ChangedFiles | undefined>;

/** The inputs in which the job is row-wise, if every changed one is among them and they are large enough. */
export async function drivingInputs(
  { inputs, run }: WorkContext,
  node: JobNode,
  { base, action }: Plan,
): Promise<{ tables: string[]; rows: number } | undefined> {
  const changed = action.kind === 'build' ? action.changed : undefined;
  const tables = changed && node.rowWise?.find((each) => changed.every((table) => each.includes(table)));
  if (!base || !tables) return undefined;
  // The rows that are kept must be those that today's rules and date give.
  const state = stateOf(base);
  if (hasFormat1Rows(state) || (node.rows.readsAsOf && state.recipe?.asOf !== run.asOf)) return undefined;
  let rows = 0;
  for (const table of tables) rows += rowCount((await inputs.snapshot(table))?.files ?? []);
  return rows >= LEAST_ROWS ? { tables, rows } : undefined;
}

/** Gives nothing where the whole table must be built, or that would read no more. */
export async function rowChanges(
  context: WorkContext,
  node: JobNode,
  plan: Plan,
): Promise<RowChanges | undefined> {
  const { base, action } = plan;
  const driving = await drivingInputs(context, node, plan);
  if (!driving || !base || action.kind !== 'build') return undefined;
  const changes: RowChanges = new Map(driving.tables.map((table) => [table, undefined]));
  let rows = 0;
  for (const table of action.changed ?? []) {
    // An input's first rows may come with other columns than it was declared with.
    const since = stateOf(base).recipe?.inputs[table];
    const files = since && (await changedFiles(context, table, since));
    if (!files) return undefined;
    changes.set(table, files);
    rows += files.rows;
  }
  return rows <= driving.rows / 2 ? changes : undefined;
}

/**
 * The table, less the query's result over the rows that went, plus its result over those that came. Gives
 * nothing if that cannot be done exactly. `query` is the job's, over its whole inputs.
 */
export async function applyRowChanges(
  context: WorkContext,
  { table }: JobNode,
  base: TableContents,
  { query, columns }: { query: Query; columns: Column[] },
  changes: RowChanges,
): Promise<TableContents | undefined> {
  if (!sameColumns(base.columns, columns)) return undefined;
  const over = (side: 'added' | 'gone'): Query => {
    const tables = { ...query.tables };
    for (const [input, files] of changes)
      tables[input] = files?.[side] ?? emptyRelation(tables[input]?.columns ?? []);
    return { ...query, tables };
  };
  const hasGone = [...changes.values()].some((files) => files?.gone.paths.length);
  const crowded = crowdedFiles(base.files);
  try {
    const files =
      hasGone || crowded.length > 0
        ? await rewrite(context, table, base, { came: over('added'), went: over('gone'), crowded })
        : [...base.files, ...(await write(context.engine, table, base, over('added')))];
    return files && { columns, partitionBy: base.partitionBy, files };
  } catch (error) {
    // An old file may be damaged, which a rebuild does not read. If the query is at fault, the rebuild says so.
    if (error instanceof WorkError) return undefined;
    throw error;
  }
}

/** Writes again the files that lose a row, and the crowded ones, together with the new rows. */
async function rewrite(
  { engine, lake }: WorkContext,
  table: string,
  base: TableContents,
  change: { came: Query; went: Query; crowded: DataFile[] },
): Promise<DataFile[] | undefined> {
  // A row on both sides only moved between files, or changed in a column that the job does not use.
  const results = { came: await engine.stage(change.came), went: await engine.stage(change.went) };
  const surplus = (these: string, those: string): Promise<Relation> =>
    engine.stage({ sql: `SELECT * FROM ${these} EXCEPT ALL SELECT * FROM ${those}`, tables: results });
  const net = { inserted: await surplus('came', 'went'), removed: await surplus('went', 'came') };
  const counts = await engine.rows({
    sql: 'SELECT (SELECT count(*) FROM inserted) AS a, (SELECT count(*) FROM removed) AS b',
    tables: net,
  });
  const [inserted = 0, removed = 0] = counts.rows[0]?.map(Number) ?? [];
  if (inserted + removed === 0) return base.files;

  const holding = removed > 0 ? await filesHolding(engine, table, base, net.removed) : [];
  const replaced = [...holding, ...filesNotIn(change.crowded, holding)];
  // Equal rows may stand several times, and only so many of them go.
  const sql = `
    SELECT * FROM stored ANTI JOIN removed ON ${sameRow(base)}
    UNION ALL SELECT * FROM (
      SELECT * FROM stored SEMI JOIN removed ON ${sameRow(base)} EXCEPT ALL SELECT * FROM removed
    )
    UNION ALL SELECT * FROM inserted`;
  const stored = relationOf(table, { ...base, files: replaced });
  const written = await write(engine, table, base, { sql, tables: { ...net, stored } });
  if (rowCount(written) === rowCount(replaced) - removed + inserted)
    return [...filesNotIn(base.files, replaced), ...written];
  // A row that should go is not there, so the query no longer gives what it gave for the same input.
  await discard(lake, table, written);
  return undefined;
}

/** The files with a row that equals one of `removed`. Those whose statistics rule that out are not opened. */
async function filesHolding(
  engine: Engine,
  table: string,
  base: TableContents,
  removed: Relation,
): Promise<DataFile[]> {
  const ordered = base.columns.filter(({ type }) => ['integer', 'long', 'date', 'timestamp'].includes(type));
  // Bounds say nothing about nulls.
  const bounds = ordered.flatMap((column) =>
    ['min', 'max'].map(
      (of) => `CASE WHEN count(${name(column.name)}) = count(*) THEN ${of}(${name(column.name)}) END`,
    ),
  );
  const [found = []] = (
    await engine.rows({ sql: `SELECT ${[...bounds, 'count(*)']} FROM removed`, tables: { removed } })
  ).rows;
  const files = base.files.filter(({ stats }) =>
    ordered.every((column, at) => {
      const [low, high] = found.slice(2 * at);
      return !low || !high || mayHoldBetween(stats[column.name], column.type, low, high);
    }),
  );
  const { rows } = await engine.rows({
    sql: `SELECT DISTINCT _data_file FROM stored SEMI JOIN removed ON ${sameRow(base)}`,
    tables: { removed, stored: { ...relationOf(table, { ...base, files }), withFileName: true } },
  });
  const hit = new Set(rows.flat());
  return files.filter(({ path }) => hit.has(posix.basename(path)));
}

function sameRow({ columns }: TableContents): string {
  const all = columns.map((column) => column.name);
  return sameValues(all, 'stored', 'removed');
}

function crowdedFiles(files: DataFile[]): DataFile[] {
  const partitions = new Map<string, DataFile[]>();
  for (const file of files.filter(({ size }) => size <= SMALL_BYTES)) {
    const partition = JSON.stringify(Object.entries(file.partitionValues).sort());
    partitions.set(partition, [...(partitions.get(partition) ?? []), file]);
  }
  return [...partitions.values()].filter(({ length }) => length >= MOST_SMALL_FILES).flat();
}

async function write(
  engine: Engine,
  table: string,
  { partitionBy }: TableContents,
  query: Query,
): Promise<DataFile[]> {
  return (await engine.write(query, { root: tableRoot(table), partitionBy })).files;
}
