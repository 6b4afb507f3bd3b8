import { z } from 'zod';
import type { Column } from '../base/columns.ts';
import type { DataFile } from '../delta/data-file.ts';
import { filePaths, type Snapshot } from '../delta/table.ts';
import type { Relation } from '../engine/engine.ts';
import { type Lake, tableRoot } from './lake.ts';

/** One version of one table. */
const pinSchema = z.object({
  /** Tells a table from an earlier one of its name that was deleted. */
  id: z.string(),
  version: z.number(),
  /** The version at which the rows last changed. Compaction, and a rebuild from the same inputs, leave it alone. */
  dataVersion: z.number(),
  /** For a table read through its pipeline's release, that release. A rollback lowers versions, but never this. */
  release: z.number().optional(),
});
export type Pin = z.output<typeof pinSchema>;

/** Null stands for a table that has had no data yet. */
export const pinsSchema = z.record(z.string(), pinSchema.nullable());
export type Pins = z.output<typeof pinsSchema>;

const stateSchema = z.object({
  dataVersion: z.number(),
  /** What the rows were computed from. */
  recipe: z
    .object({
      definition: z.string(),
      inputs: pinsSchema,
      asOf: z.string().optional(),
      runStartedAt: z.string(),
      /** Schema mismatches that kept rows out. */
      mismatches: z.number().optional(),
    })
    .optional(),
  /** A fingerprint of the checks that the rows last passed, with all that those checks read. */
  checked: z.string().optional(),
  /** The version of the quarantine or history table that belongs with these rows. */
  companion: pinSchema.optional(),
  /** Silver: the last delivery taken in, and bronze's revision at the time. */
  cursor: z.object({ through: z.number(), revision: z.number() }).optional(),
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

export function stateOf(snapshot: Snapshot): TableState {
  const recorded = snapshot.properties[PROPERTY];
  return recorded ? stateSchema.parse(JSON.parse(recorded)) : { dataVersion: snapshot.version };
}

export function isLakeTable(snapshot: Snapshot): boolean {
  return PROPERTY in snapshot.properties;
}

export function pinOf(snapshot: Snapshot | undefined): Pin | null {
  return snapshot
    ? { id: snapshot.id, version: snapshot.version, dataVersion: stateOf(snapshot).dataVersion }
    : null;
}

/** Equal for two pins exactly when they hold the same rows. */
export function dataIdentity(pin: Pin | null | undefined): string {
  return pin ? `${pin.id}@${pin.dataVersion}` : 'none';
}

export function versionsOf(pins: Pins): Record<string, number | null> {
  return Object.fromEntries(Object.entries(pins).map(([table, pin]) => [table, pin?.version ?? null]));
}

/** A whole table: a version of it, or how it would stand if committed. */
export interface TableContents {
  columns: Column[];
  partitionBy: string[];
  files: DataFile[];
}

export function relationOf(
  table: string,
  { columns, files }: Pick<TableContents, 'columns' | 'files'>,
): Relation & { kind: 'files' } {
  return { kind: 'files', columns, paths: filePaths({ root: tableRoot(table) }, files) };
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

export interface TableChange {
  contents: TableContents;
  /** Without a `dataVersion`, the rows count as changed by this commit. */
  state: Omit<TableState, 'dataVersion'> & { dataVersion?: number };
  operation: string;
  description?: string;
  properties?: Record<string, string>;
  info?: Record<string, unknown>;
}

/** Makes a table hold exactly these contents. Gives nothing if another writer has committed since `base`. */
export async function commitTable(
  lake: Lake,
  table: string,
  base: Snapshot | undefined,
  { contents, state, properties, ...described }: TableChange,
): Promise<Snapshot | undefined> {
  await lake.recordFormat();
  const dataVersion = state.dataVersion ?? (base?.version ?? -1) + 1;
  const result = await lake.table(table).commit(base, {
    ...described,
    columns: contents.columns,
    partitionBy: contents.partitionBy,
    add: filesNotIn(contents.files, base?.files),
    remove: filesNotIn(base?.files ?? [], contents.files),
    properties: { ...properties, [PROPERTY]: JSON.stringify({ ...state, dataVersion }) },
  });
  return result.kind === 'committed' ? result.snapshot : undefined;
}

/** Deletes files that were written for a commit which is now certain never to name them. */
export async function discard(lake: Lake, table: string, files: readonly DataFile[]): Promise<void> {
  await Promise.all(filePaths({ root: tableRoot(table) }, files).map((path) => lake.store.delete(path)));
}
