import type { Cell, Column } from '../../base/columns.ts';
import { WorkError } from '../../base/errors.ts';
import { literal, nested, sqlType } from '../../base/quote.ts';
import { listed } from '../../base/wording.ts';
import type { JobNode } from '../../compiler/graph.ts';
import type { DataFile } from '../../delta/data-file.ts';
import { filePaths, type Snapshot } from '../../delta/table.ts';
import type { Query, Relation } from '../../engine/engine.ts';
import { partitionColumns } from '../../engine/partition-key.ts';
import { pinnedIfKept } from '../../lake/pinned.ts';
import { type Pin, sameColumns, stateOf, type TableContents } from '../../lake/table-state.ts';
import type { WorkContext } from '../context.ts';
import { changedFiles, differingRows } from './changed-files.ts';
import { partitionRange } from './partition-range.ts';
import type { Plan } from './staleness.ts';

/** Past this many, the filter would cost more than it saves. */
const MOST_PARTITIONS = 500;

/** Each part may have to read all of an input. */
const MOST_PARTS = 32;

/** The partitions of a job's table that must be computed again. */
export class TouchedPartitions {
  constructor(
    private readonly node: JobNode,
    private readonly columns: Column[],
    /** Each partition's values, by those values as JSON. */
    private readonly values: Map<string, Cell[]>,
  ) {}

  get isEmpty(): boolean {
    return this.values.size === 0;
  }

  get description(): string {
    const shown = [...this.values.values()].map((cells) => cells.map(String).join('/')).sort();
    return `${this.columns.map(({ name }) => name).join('/')} ${listed(shown, 6)}`;
  }

  /** These partitions in several parts. Neighbours stay together, since their rows tend to share files. */
  split(): TouchedPartitions[] {
    const sorted = [...this.values].sort(([a], [b]) => (a < b ? -1 : 1));
    const size = Math.ceil(sorted.length / MOST_PARTS);
    return Array.from(
      { length: Math.ceil(sorted.length / size) },
      (_, part) =>
        new TouchedPartitions(this.node, this.columns, new Map(sorted.slice(part * size, (part + 1) * size))),
    );
  }

  /** An input's rows that affect these partitions. Files that the snapshot's statistics rule out are not opened. */
  narrow(table: string, relation: Relation, snapshot: Snapshot | undefined): Relation {
    const expressions = this.node.job.incremental[table];
    if (!expressions || relation.kind !== 'files') return relation;
    const typed = typedExpressions(expressions, this.columns);
    const matches = (cells: Cell[]): string =>
      this.columns
        .map(
          ({ type }, index) => `${typed[index]} IS NOT DISTINCT FROM ${literal(cells[index] ?? null, type)}`,
        )
        .join(' AND ');
    const touched = [...this.values.values()];
    const spans = this.columns.flatMap(
      (column, index) =>
        partitionRange(
          expressions[index] ?? '',
          relation.columns,
          column,
          touched.map((cells) => cells[index] ?? null),
        ) ?? [],
    );
    const ruledOut = new Set(
      snapshot &&
        filePaths(
          snapshot,
          snapshot.files.filter((file) => !spans.every((span) => span.mayHold(file))),
        ),
    );
    const conditions = [
      relation.where ?? 'TRUE',
      ...spans.map(({ condition }) => condition),
      touched.map(matches).join(' OR '),
    ];
    return {
      ...relation,
      paths: relation.paths.filter((path) => !ruledOut.has(path)),
      where: conditions.map(nested).join(' AND '),
    };
  }

  /** The table with these partitions replaced. */
  replace(base: TableContents, computed: TableContents): TableContents {
    const isTouched = (file: DataFile): boolean =>
      this.values.has(JSON.stringify(this.columns.map(({ name }) => file.partitionValues[name] ?? null)));
    const stray = computed.files.find((file) => !isTouched(file));
    if (stray || !sameColumns(base.columns, computed.columns)) {
      throw new WorkError(
        `The job gave rows for a partition that its inputs did not touch (${JSON.stringify(stray?.partitionValues ?? {})}), so its ` +
          '`incremental` key does not match its query. Correct or remove that key.',
      );
    }
    return { ...computed, files: [...base.files.filter((file) => !isTouched(file)), ...computed.files] };
  }
}

/** Gives nothing where the whole table must be built. Where only the key is in doubt, they serve to try it. */
export async function touchedPartitions(
  context: WorkContext,
  node: JobNode,
  { base, action }: Plan,
): Promise<TouchedPartitions | undefined> {
  if (!base || action.kind !== 'build' || !action.changed?.every((table) => table in node.job.incremental))
    return undefined;
  const proof = node.incremental;
  if (!proof || proof.kind === 'clause') return undefined;
  const changed: InputRows[] = [];
  for (const table of action.changed) {
    const since = stateOf(base).recipe?.inputs[table];
    const changes = await changedFiles(context, table, since);
    if (!changes) return undefined;
    if (
      since &&
      proof.kind === 'proved' &&
      proof.reliesOn.includes(table) &&
      (await isRedefined(context, table, since))
    )
      return undefined;
    changed.push({
      table,
      sql: differingRows(changes),
      tables: { added: changes.added, gone: changes.gone },
    });
  }
  return partitionsOf(context, node, partitionColumns(base.columns, base.partitionBy), changed);
}

/** What an input's SQL shows about its rows need not hold for those that an earlier definition gave. */
async function isRedefined({ lake, inputs }: WorkContext, table: string, since: Pin): Promise<boolean> {
  const versions = [await pinnedIfKept(lake, table, since), await inputs.snapshot(table)];
  const [before, now] = versions.map((snapshot) => snapshot && stateOf(snapshot).recipe?.definition);
  return before !== now;
}

/** Every partition that a job's inputs have rows for, if the job says how to tell. */
export async function allPartitions(
  context: WorkContext,
  node: JobNode,
): Promise<TouchedPartitions | undefined> {
  if (node.incremental?.kind !== 'proved') return undefined;
  const all: InputRows[] = [];
  for (const table of Object.keys(node.job.incremental)) {
    const version = node.rows.pinned.find((pin) => pin.table === table)?.version;
    all.push({
      table,
      sql: 'SELECT * FROM input',
      tables: { input: await context.inputs.relation(table, version) },
    });
  }
  if (!node.columns || all.length === 0) return undefined;
  return partitionsOf(context, node, partitionColumns(node.columns, node.job.sink.partitionBy), all);
}

/** Some rows of one of a job's inputs. */
type InputRows = Query & { table: string };

async function partitionsOf(
  { engine, run }: WorkContext,
  node: JobNode,
  columns: Column[],
  inputs: InputRows[],
): Promise<TouchedPartitions | undefined> {
  const values = new Map<string, Cell[]>();
  for (const { table, sql, tables } of inputs) {
    const selected = typedExpressions(node.job.incremental[table] ?? [], columns);
    const { rows } = await engine.rows({
      sql: `SELECT DISTINCT ${selected} FROM (${sql}) LIMIT ${MOST_PARTITIONS + 1}`,
      tables,
      asOf: run.asOf,
    });
    for (const row of rows) values.set(JSON.stringify(row), row);
  }
  return values.size > MOST_PARTITIONS ? undefined : new TouchedPartitions(node, columns, values);
}

function typedExpressions(expressions: string[], columns: Column[]): string[] {
  return columns.map(
    ({ type }, index) => `CAST(${nested(expressions[index] ?? 'NULL')} AS ${sqlType(type)})`,
  );
}
