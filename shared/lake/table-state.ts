import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { Column } from '../base/columns.ts';
import { WorkError } from '../base/errors.ts';
import type { DataFile } from '../delta/data-file.ts';
import { filePaths, type Snapshot } from '../delta/table.ts';
import type { Relation } from '../engine/engine.ts';
import { contentsStamp } from './contents-stamp.ts';
import { type Lake, tableRoot } from './lake.ts';

/** One version of one table. */
const pinSchema = z.object({
  /** Tells a table from an earlier one of its name that was deleted. */
  id: z.string(),
  version: z.number(),
  /** Tells this version from one of the same number in another history, as after a restore from a backup. */
  commit: z.string().optional(),
  /** The version at which the rows last changed. Compaction, and a rebuild to the same rows, leave it alone. */
  dataVersion: z.number(),
  /** Stands for the rows: their digest, or a random name where they have none. */
  rowsId: z.string().optional(),
  /** For a table read through its pipeline's release, that release. A rollback lowers versions, but never this. */
  release: z.number().optional(),
  /** The pipeline that numbered that release. */
  pipeline: z.string().optional(),
});
export type Pin = z.output<typeof pinSchema>;

/** Null stands for a table that has had no data yet. */
export const pinsSchema = z.record(z.string(), pinSchema.nullable());
export type Pins = z.output<typeof pinsSchema>;

const stateSchema = z.object({
  dataVersion: z.number(),
  rowsId: z.string().optional(),
  /** Random names of the commit that wrote this state and of those before it, newest first. */
  commits: z.array(z.string()).optional(),
  /** What the rows were computed from. */
  recipe: z
    .object({
      definition: z.string(),
      pipeline: z.string().optional(),
      inputs: pinsSchema,
      asOf: z.string().optional(),
      runStartedAt: z.string(),
      /** A fingerprint of the declared columns of the inputs that had no data. */
      emptyInputs: z.string().optional(),
      /** Schema mismatches that kept rows out. */
      mismatches: z.number().optional(),
      /** It has been built only by increments since format 1 wrote it. */
      extendsFormat1: z.boolean().optional(),
    })
    .optional(),
  /** A job that appends: for each as-of date, a fingerprint of what its last batch was computed from. */
  batches: z.record(z.string(), z.string()).optional(),
  /** A fingerprint of the checks that the rows last passed, with all that those checks read. */
  checked: z.string().optional(),
  /** None of those checks warned. */
  hasNoWarnings: z.boolean().optional(),
  /** The version of the quarantine or history table that belongs with these rows. */
  companion: pinSchema.optional(),
  /** Silver: the last delivery taken in, and bronze's revision at the time, and the greatest sequence that deleted a key. */
  cursor: z
    .object({ through: z.number(), revision: z.number(), lastTombstone: z.string().optional() })
    .optional(),
  /** Bronze: its ledger's files. The revision rises when a delivery changes after later ones were recorded. */
  ledger: z
    .object({
      segments: z.array(z.object({ path: z.string(), records: z.number() })),
      revision: z.number(),
      retracted: z.array(z.number()),
    })
    .optional(),
});

/** What Millrace records about a table. As a table property it commits with the rows and survives checkpoints. */
export type TableState = z.output<typeof stateSchema>;

const PROPERTY = 'millrace.state';

/** A fingerprint of the files and columns that Millrace left the table with. Another writer's commit breaks it. */
const CONTENTS_PROPERTY = 'millrace.contents';

/** Enough that a reader which keeps up can find its own position without a request. */
export const REMEMBERED_COMMITS = 8;

export function stateOf(snapshot: Snapshot): TableState {
  const recorded = snapshot.properties[PROPERTY];
  return recorded ? stateSchema.parse(JSON.parse(recorded)) : { dataVersion: snapshot.version };
}

/** Whether some of the rows may be as format 1 computed them. That release recorded no pipeline. */
export function hasFormat1Rows({ recipe }: TableState): boolean {
  return recipe !== undefined && (recipe.pipeline === undefined || recipe.extendsFormat1 === true);
}

export function isLakeTable(snapshot: Snapshot): boolean {
  return PROPERTY in snapshot.properties;
}

export function pinOf(snapshot: Snapshot | undefined): Pin | null {
  if (!snapshot) return null;
  const { commits, dataVersion, rowsId } = stateOf(snapshot);
  return { id: snapshot.id, version: snapshot.version, commit: commits?.[0], dataVersion, rowsId };
}

/** Two pins for which this is equal hold the same rows. */
export function dataIdentity(pin: Pin | null | undefined): string {
  return pin ? (pin.rowsId ?? `${pin.id}@${pin.dataVersion}`) : 'none';
}

export function versionsOf(pins: Pins): Record<string, number | null> {
  return Object.fromEntries(Object.entries(pins).map(([table, pin]) => [table, pin?.version ?? null]));
}

/** A whole table: a version of it, or a draft of the next. */
export interface TableContents {
  columns: Column[];
  partitionBy: string[];
  files: DataFile[];
}

export function relationOf(
  table: string,
  { columns, files }: Pick<TableContents, 'columns' | 'files'>,
): Relation & { kind: 'files' } {
  const paths = filePaths({ root: tableRoot(table) }, files);
  const sizes = new Map(paths.map((path, at) => [path, files[at]?.size ?? 0]));
  return { kind: 'files', columns, paths, sizes };
}

export function rowCount(files: readonly DataFile[]): number {
  return files.reduce((sum, { rows }) => sum + rows, 0);
}

export function filesNotIn(files: readonly DataFile[], others: readonly DataFile[] = []): DataFile[] {
  const paths = new Set(others.map(({ path }) => path));
  return files.filter(({ path }) => !paths.has(path));
}

export function sameColumns(a: readonly Column[], b: readonly Column[]): boolean {
  return (
    a.length === b.length &&
    a.every(({ name, type }, index) => name === b[index]?.name && type === b[index].type)
  );
}

export function sameContents(base: TableContents | undefined, { columns, files }: TableContents): boolean {
  return (
    base !== undefined &&
    sameColumns(base.columns, columns) &&
    base.files.length === files.length &&
    filesNotIn(files, base.files).length === 0
  );
}

/** Says what another writer did, if one has changed the rows since Millrace last wrote them. */
export async function foreignCommit(
  lake: Lake,
  table: string,
  snapshot: Snapshot,
): Promise<string | undefined> {
  const contents = snapshot.properties[CONTENTS_PROPERTY];
  const isOwn = contents
    ? contents === contentsStamp(snapshot)
    : stateOf(snapshot).dataVersion === snapshot.version;
  if (!isLakeTable(snapshot)) return `${table} was written by something other than Millrace`;
  if (isOwn) return undefined;
  const found = await lake.table(table).foreignChange(snapshot);
  // Format 1 kept no fingerprint, so there an expired log is no sign of anything.
  if (!found || (found === 'unknown' && !contents)) return undefined;
  const which =
    found === 'unknown' ? '' : ` in version ${found.version} (${found.operation || 'no operation given'})`;
  return `another writer changed ${table}${which}`;
}

export interface TableChange {
  contents: TableContents;
  /**
   * Without a `dataVersion`, the rows count as changed by this commit. With one, they keep the identity
   * that they have in the base, unless `rowsId` gives another.
   */
  state: Omit<TableState, 'dataVersion' | 'commits'> & { dataVersion?: number };
  operation: string;
  /** The caller has seen to it that the contents owe nothing to another writer's commit. */
  overridesForeign?: boolean;
  description?: string;
  comments?: Record<string, string>;
  properties?: Record<string, string>;
  info?: Record<string, unknown>;
}

/** Makes a table hold exactly these contents. Gives nothing if another writer has committed since `base`. */
export async function commitTable(
  lake: Lake,
  table: string,
  base: Snapshot | undefined,
  { contents, state, properties, overridesForeign, info, ...described }: TableChange,
): Promise<Snapshot | undefined> {
  const foreign = base && !overridesForeign && (await foreignCommit(lake, table, base));
  if (foreign) throw new WorkError(foreignCommitMessage(table, foreign));
  await lake.recordFormat();
  const commit = randomBytes(6).toString('base64url');
  const keepsRows = base && state.dataVersion !== undefined;
  const next: TableState = {
    ...state,
    dataVersion: state.dataVersion ?? (base?.version ?? -1) + 1,
    rowsId: state.rowsId ?? (keepsRows ? dataIdentity(pinOf(base)) : commit),
    commits: [commit, ...((base && stateOf(base).commits) ?? [])].slice(0, REMEMBERED_COMMITS),
  };
  const result = await lake.table(table).commit(base, {
    ...described,
    columns: contents.columns,
    partitionBy: contents.partitionBy,
    add: filesNotIn(contents.files, base?.files),
    remove: filesNotIn(base?.files ?? [], contents.files),
    properties: {
      ...properties,
      [PROPERTY]: JSON.stringify(next),
      [CONTENTS_PROPERTY]: contentsStamp(contents),
    },
    info: { ...info, rowsOut: rowCount(contents.files) },
  });
  return result.kind === 'committed' ? result.snapshot : undefined;
}

/** For a table that cannot be computed again: bronze, or one that accumulates, which `resettable` then names. */
export function foreignCommitMessage(table: string, foreign: string, resettable?: string): string {
  const afresh = resettable
    ? `start it afresh with "millrace run --reset ${resettable}"`
    : `delete the folder ${tableRoot(table)} to load it again from the files that are still in landing. "millrace retract" and "millrace erase" remove rows`;
  return `Its rows cannot be trusted: ${foreign}. Undo that with Delta's RESTORE, or ${afresh}.`;
}

/** Deletes files that were written for a commit which is now certain never to name them. Maintenance takes any that stay. */
export async function discard(lake: Lake, table: string, files: readonly DataFile[]): Promise<void> {
  await Promise.allSettled(
    filePaths({ root: tableRoot(table) }, files).map((path) => lake.store.delete(path)),
  );
}
