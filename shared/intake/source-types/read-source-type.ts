import { rm } from 'node:fs/promises';
import { findColumn } from '../../base/columns.ts';
import { messageOf, StorageError, WorkError } from '../../base/errors.ts';
import { fingerprint } from '../../base/fingerprint.ts';
import type { Batch, SourceType } from '../../catalog/define-source.ts';
import { isIncremental } from '../../catalog/remote-config.ts';
import type { Connector } from '../../catalog/source-types.ts';
import { connectionOf } from '../remote/connection.ts';
import type { RemoteContext, RemoteRows } from '../remote/remote.ts';
import { withoutSecrets } from '../remote/secrets.ts';
import { exportToParquet } from './csv-export.ts';
import { spool } from './spool.ts';

/** Reads a source through its type's `read` into one scratch file. Gives nothing if that is as it was `known`. */
export async function readSourceType(
  context: RemoteContext,
  connector: Connector,
  known: string | undefined,
): Promise<RemoteRows | undefined> {
  const { source, duckdb } = context;
  const scratch: string[] = [];
  const newFile = (): string => {
    const file = duckdb.scratchPath();
    scratch.push(file);
    return file;
  };
  let cursor: string | undefined;
  let rows: RemoteRows | undefined;
  async function* batches(): AsyncGenerator<Batch> {
    cursor = yield* read(context, connector);
  }
  try {
    const { files, columns, sha256 } = await spool(batches(), newFile, source.name);
    const identity = fingerprint([sha256, columns, cursor]);
    if (identity === known) return undefined;
    const file = columns ? newFile() : (files[0] as string);
    if (columns) await exportToParquet(duckdb, files, columns, file, source.name);
    rows = {
      file,
      isParquet: Boolean(columns),
      name: source.name,
      identity,
      cursor,
    };
    return rows;
  } finally {
    for (const file of scratch) if (file !== rows?.file) await rm(file, { force: true });
  }
}

/** Whatever the type's code throws fails the poll, with no secret in the message. */
async function* read(
  context: RemoteContext,
  connector: Connector,
): AsyncGenerator<Batch, string | undefined> {
  const { source, since, cursor, pause } = context;
  const field = isIncremental(source) ? findColumn(source.fields, source.sequenceBy ?? '') : undefined;
  const sequenceBy = field && { name: field.name, type: field.type, aliases: field.aliases };
  const secret = connectionOf(context);
  const type = connector.own?.type ?? (await shippedType(source.type));
  try {
    const next = yield* type.read({
      config: connector.options,
      secret,
      cursor,
      sequenceBy,
      since: since?.value,
      sleep: pause,
    });
    if (next !== undefined && typeof next !== 'string')
      throw new Error('read must return its cursor as a string.');
    return isIncremental(source) && next ? next : undefined;
  } catch (error) {
    const message = `Cannot read ${source.name}: ${withoutSecrets(messageOf(error), [secret])}`;
    throw error instanceof StorageError ? new StorageError(message) : new WorkError(message);
  }
}

async function shippedType(name: string): Promise<SourceType> {
  const module = await (name === 'postgres' ? import('./postgres/postgres.ts') : import('./http/http.ts'));
  return module.default as SourceType;
}
