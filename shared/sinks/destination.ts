import { type Column, findColumn, sameName } from '../base/columns.ts';
import { WorkError } from '../base/errors.ts';
import type { Job } from '../catalog/job.ts';
import type { Sink } from '../catalog/sink.ts';
import { sameColumns, type TableContents } from '../lake/table-state.ts';

/** A table's folder, and what it holds now. */
export interface Destination {
  root: string;
  base: (TableContents & { properties?: Record<string, string> }) | undefined;
}

/** The table property that holds the key which a table is merged by, as JSON. */
export const KEY_PROPERTY = 'millrace.key';

/** On every table that appends or merges: the columns that its job no longer gives, as JSON. */
export const RETIRED_PROPERTY = 'millrace.retired';

export function tableProperties({ sink, tags }: Job): Record<string, string> {
  return { [KEY_PROPERTY]: JSON.stringify(sink.key), 'millrace.tags': JSON.stringify(tags) };
}

/** Holds a job to its `mergeSchema: false` or `overwriteSchema: false`. */
export function requireSameColumns(base: TableContents | undefined, columns: Column[], sink: Sink): void {
  if (!base || sink.changesSchema !== false || sameColumns(base.columns, columns)) return;
  const shown = (all: Column[]): string => all.map(({ name, type }) => `${name} ${type}`).join(', ');
  const added = columns.filter(({ name }) => !findColumn(base.columns, name));
  if (sink.mode === 'overwrite')
    throw new WorkError(
      `The table has the columns ${shown(base.columns)}, and the result ${shown(columns)}. The option overwriteSchema: true allows that.`,
    );
  if (added.length > 0)
    throw new WorkError(`The table has no column ${shown(added)}. The option mergeSchema: true adds it.`);
}

export const advice =
  'This table keeps its earlier rows: change the job back, rename it to start a new table, or empty it with "millrace run --reset TABLE".';

/** The key that the stored rows were merged by. Empty if they were written in another mode. */
export function storedKey(base: Destination['base']): string[] {
  return JSON.parse(base?.properties?.[KEY_PROPERTY] ?? '[]');
}

/** Under another key the stored rows might repeat, and their history would belong to no row. */
export function requireSameKey({ base }: Destination, key: string[]): void {
  const before = storedKey(base);
  const isSame =
    before.length === key.length && before.every((part) => key.some((other) => sameName(part, other)));
  if (base?.files.length && before.length > 0 && !isSame)
    throw new WorkError(`The key was [${before}] and is now [${key}]. ${advice}`);
}

/** The columns of a table that keeps its rows and takes more: it may gain columns, but not change one. */
export function evolvedColumns(
  base: TableContents | undefined,
  columns: Column[],
  partitionBy: string[],
): Column[] {
  if (!base || base.files.length === 0) return columns;
  if (base.partitionBy.join() !== partitionBy.join())
    throw new WorkError(`partition_by was [${base.partitionBy}] and is now [${partitionBy}]. ${advice}`);
  for (const { name, type } of columns) {
    const before = findColumn(base.columns, name);
    if (before && (before.type !== type || before.name !== name)) {
      throw new WorkError(`The column ${before.name} ${before.type} is now ${name} ${type}. ${advice}`);
    }
  }
  return [...base.columns, ...columns.filter(({ name }) => !findColumn(base.columns, name))];
}
