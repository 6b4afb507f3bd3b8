import type { Column } from '../base/columns.ts';
import type { Add } from './actions.ts';
import { type Comments, readComments } from './column-comments.ts';
import { type DataFile, taggedFields } from './data-file.ts';
import { decodePartitionValues } from './partition-values.ts';
import { checkReadable } from './protocol.ts';
import type { LogState } from './replay.ts';
import { decodeSchema } from './schema.ts';
import { decodeStats } from './stats.ts';

/** A table at one version. Snapshots share their parts, so nothing in one may be changed. */
export interface Snapshot {
  root: string;
  id: string;
  version: number;
  columns: Column[];
  partitionBy: string[];
  properties: Record<string, string>;
  description?: string;
  comments?: Comments;
  /** In the order added. */
  files: DataFile[];
}

/** Spares each new version from decoding the statistics of every older file again. */
const decoded = new WeakMap<Add, { schemaString: string; file: DataFile }>();

export function snapshotOf(state: LogState, root: string, table: string): Snapshot {
  checkReadable(state, table);
  const { id, schemaString, partitionColumns, configuration, description } = state.metadata;
  const columns = decodeSchema(schemaString, table);
  const comments = readComments(schemaString, table);

  function dataFile(path: string, add: Add): DataFile {
    const known = decoded.get(add);
    if (known?.schemaString === schemaString) return known.file;
    const partitionValues = decodePartitionValues(add.partitionValues, columns);
    const file: DataFile = { path, size: add.size, partitionValues, ...decodeStats(add.stats, columns) };
    for (const field of taggedFields) {
      const tag = add.tags?.[`millrace.${field}`];
      if (tag) file[field] = tag;
    }
    decoded.set(add, { schemaString, file });
    return file;
  }

  return {
    root,
    id,
    version: state.version,
    columns,
    partitionBy: [...partitionColumns],
    properties: Object.fromEntries(Object.entries(configuration).map(([key, value]) => [key, value ?? ''])),
    ...(description ? { description } : {}),
    ...(comments ? { comments } : {}),
    files: Array.from(state.adds, ([path, add]) => dataFile(path, add)),
  };
}

/** Where these files of a table are in the lake. */
export function filePaths({ root }: { root: string }, files: readonly DataFile[]): string[] {
  return files.map(({ path }) => (root ? `${root}/${path}` : path));
}
