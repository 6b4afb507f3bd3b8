import { z } from 'zod';
import { messageOf, WorkError } from '../base/errors.ts';

/** A checkpoint holds longs, and has null where a log entry leaves a field out. */
const long = z.union([z.number(), z.bigint().transform(Number)]);
const textMap = z
  .record(z.string(), z.string().nullish())
  .nullish()
  .transform((map) =>
    Object.fromEntries(Object.entries(map ?? {}).map(([key, text]) => [key, text ?? null])),
  );

const protocol = z.object({
  minReaderVersion: long,
  minWriterVersion: long,
  readerFeatures: z.array(z.string()).nullish(),
  writerFeatures: z.array(z.string()).nullish(),
});

const metaData = z.object({
  id: z.string(),
  name: z.string().nullish(),
  description: z.string().nullish(),
  format: z.object({ provider: z.string(), options: textMap }),
  /** Delta Live Tables begins a table with no schema, and gives it one in a later commit. */
  schemaString: z
    .string()
    .nullish()
    .transform((schema) => schema ?? ''),
  partitionColumns: z.array(z.string()),
  configuration: textMap,
  createdTime: long.nullish(),
});

const deletionVector = z.object({
  storageType: z.string(),
  pathOrInlineDv: z.string(),
  offset: long.nullish(),
  sizeInBytes: long,
  cardinality: long,
});

const add = z.object({
  path: z.string(),
  partitionValues: textMap,
  size: long,
  modificationTime: long,
  dataChange: z.boolean(),
  stats: z.string().nullish(),
  tags: z.record(z.string(), z.string().nullish()).nullish(),
  deletionVector: deletionVector.nullish(),
});

const remove = z.object({
  path: z.string(),
  deletionTimestamp: long.nullish(),
  dataChange: z.boolean(),
  extendedFileMetadata: z.boolean().nullish(),
  partitionValues: textMap,
  size: long.nullish(),
});

const txn = z.object({
  appId: z.string(),
  version: z.union([z.number(), z.bigint()]),
  lastUpdated: long.nullish(),
});

/** Unknown actions and fields are dropped, as the protocol asks. */
const action = z.object({
  commitInfo: z.record(z.string(), z.unknown()).nullish(),
  protocol: protocol.nullish(),
  metaData: metaData.nullish(),
  add: add.nullish(),
  remove: remove.nullish(),
  txn: txn.nullish(),
  sidecar: z.object({ path: z.string() }).nullish(),
});

export const actionSchemas = { protocol, metaData, add };

export type Protocol = z.output<typeof protocol>;
export type Metadata = z.output<typeof metaData>;
export type Add = z.output<typeof add>;
export type DeletionVector = z.output<typeof deletionVector>;
export type Remove = z.output<typeof remove>;
export type Txn = z.output<typeof txn>;
export type Action = z.output<typeof action>;

export function parseAction(value: unknown): Action {
  return action.parse(value);
}

export function decodeEntry(bytes: Uint8Array, path: string): Action[] {
  try {
    const lines = new TextDecoder().decode(bytes).split('\n');
    const actions = lines.filter((line) => line.trim()).map((line) => parseAction(JSON.parse(line)));
    if (actions.length === 0) throw new Error('it is empty');
    return actions;
  } catch (error) {
    const reason = error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error);
    throw new WorkError(`The log entry ${path} is damaged: ${reason}`);
  }
}

export function encodeEntry(actions: readonly Action[]): Buffer {
  return Buffer.from(actions.map((item) => `${JSON.stringify(item)}\n`).join(''));
}

/** The log holds URIs, which readers decode once: a stored `%20` is logged as `%2520`. */
export function encodePath(path: string): string {
  return encodeURIComponent(path).replaceAll('%2F', '/').replaceAll('%3D', '=');
}

export function decodePath(uri: string): string {
  try {
    return decodeURIComponent(uri);
  } catch {
    throw new WorkError(`The log names a data file by a path that is not a URI: ${uri}`);
  }
}
