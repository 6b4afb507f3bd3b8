import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { type Column, findColumn } from '../base/columns.ts';
import { WorkError } from '../base/errors.ts';
import { type Action, type Add, encodePath, type Metadata, type Remove } from './actions.ts';
import { type Comments, withComments } from './column-comments.ts';
import { type DataFile, taggedFields } from './data-file.ts';
import { encodePartitionValues } from './partition-values.ts';
import { checkWritable, ownProtocol } from './protocol.ts';
import type { LogState } from './replay.ts';
import { checkSchema, decodeSchema, encodeSchema, schemaFields } from './schema.ts';
import { encodeStats } from './stats.ts';

/** Tells Millrace's commits from other writers'. */
export const ENGINE_INFO = 'Millrace';

/** What one commit does. Partitioning and description stay as they were unless given. */
export interface Change {
  columns: Column[];
  partitionBy?: string[];
  /** Merged over the table's. */
  properties?: Record<string, string>;
  description?: string;
  comments?: Comments;
  add?: DataFile[];
  remove?: DataFile[];
  /** False where rows only move between files. */
  dataChange?: boolean;
  operation: string;
  /** Comes back from `history`. A checkpoint drops it, so it is no ledger. */
  info?: Record<string, unknown>;
}

/** The log entry that makes a change, or an error that says why the table cannot take it. */
export function commitActions(
  base: LogState | undefined,
  change: Change,
  now: number,
  table: string,
): Action[] {
  const dataChange = change.dataChange ?? true;
  const adding = new Map(change.add?.map((file) => [file.path, file]));
  const removing = new Set(change.remove?.map(({ path }) => path));

  const removes: Remove[] = [];
  for (const path of removing) {
    const logged = base?.adds.get(path);
    if (!logged) throw new WorkError(`Cannot remove ${path} from ${table}: it is not in that version.`);
    if (adding.delete(path)) continue;
    const { path: uri, partitionValues, size } = logged;
    removes.push({
      path: uri,
      deletionTimestamp: now,
      dataChange,
      extendedFileMetadata: true,
      partitionValues,
      size,
    });
  }

  const metadata = withComments(nextMetadata(base?.metadata, change, now, table), change.comments, table);
  if (base) checkWritable(base, dataChange && removes.length > 0, table);
  if (base && removes.length < base.adds.size) checkOldFilesFit(base.metadata, metadata, table);

  const partitions = change.columns.filter(({ name }) => metadata.partitionColumns.includes(name));
  const others = change.columns.filter((column) => !partitions.includes(column));
  const addOf = (file: DataFile): Add => ({
    path: base?.adds.get(file.path)?.path ?? encodePath(file.path),
    partitionValues: encodePartitionValues(file, partitions, table),
    size: file.size,
    modificationTime: now,
    dataChange,
    stats: encodeStats(file, others),
    ...tagsOf(file),
  });

  const commitInfo = {
    timestamp: now,
    operation: change.operation,
    operationParameters: {},
    engineInfo: ENGINE_INFO,
    txnId: randomUUID(),
    // Under a key of its own, because Spark expects fixed types under names such as `job` and `version`.
    millrace: change.info ?? {},
  };
  return [
    { commitInfo },
    ...(base ? [] : [{ protocol: ownProtocol }]),
    ...(isDeepStrictEqual(metadata, base?.metadata) ? [] : [{ metaData: metadata }]),
    ...removes.map((remove) => ({ remove })),
    ...Array.from(adding.values(), (file) => ({ add: addOf(file) })),
  ];
}

function tagsOf(file: DataFile): Pick<Add, 'tags'> {
  const tags = taggedFields.flatMap((field) => (file[field] ? [[`millrace.${field}`, file[field]]] : []));
  return tags.length > 0 ? { tags: Object.fromEntries(tags) } : {};
}

function nextMetadata(old: Metadata | undefined, change: Change, now: number, table: string): Metadata {
  const partitionColumns = [...(change.partitionBy ?? old?.partitionColumns ?? [])];
  checkSchema(change.columns, partitionColumns, table);
  const columns = change.columns.map(({ name, type }) => ({ name, type }));
  const keepsSchema = old && isDeepStrictEqual(decodeSchema(old.schemaString, table), columns);
  const { description = old?.description ?? '' } = change;
  return {
    ...(old ?? { id: randomUUID(), format: { provider: 'parquet', options: {} }, createdTime: now }),
    ...(description === (old?.description ?? '') ? {} : { description }),
    schemaString: keepsSchema
      ? old.schemaString
      : encodeSchema(columns, old ? schemaFields(old.schemaString, table) : []),
    partitionColumns,
    configuration: { ...old?.configuration, ...change.properties },
  };
}

function checkOldFilesFit(old: Metadata, next: Metadata, table: string): void {
  const refuse = (what: string, from: unknown, to: unknown): never => {
    throw new WorkError(
      `Cannot change ${what} of ${table} from ${from} to ${to} without rewriting all its rows.`,
    );
  };
  if (!isDeepStrictEqual(old.partitionColumns, next.partitionColumns)) {
    refuse(
      'the partitioning',
      `(${old.partitionColumns.join(', ')})`,
      `(${next.partitionColumns.join(', ')})`,
    );
  }
  if (old.schemaString === next.schemaString) return;
  const before = decodeSchema(old.schemaString, table);
  for (const { name, type } of decodeSchema(next.schemaString, table)) {
    const earlier = findColumn(before, name);
    if (earlier && earlier.type !== type) refuse(`the column "${name}"`, earlier.type, type);
    // Some readers match a file's columns by exact case, and would find nulls.
    if (earlier && earlier.name !== name) refuse('the name of a column', `"${earlier.name}"`, `"${name}"`);
  }
}
