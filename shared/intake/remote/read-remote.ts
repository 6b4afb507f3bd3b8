import { rm } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Clock, systemClock } from '../../base/clock.ts';
import { UsageError, WorkError } from '../../base/errors.ts';
import { fingerprint } from '../../base/fingerprint.ts';
import type { Environment } from '../../base/settings.ts';
import type { Source } from '../../catalog/source.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { parquetRelation } from '../../engine/duckdb/parquet-relation.ts';
import { QueryError } from '../../engine/engine.ts';
import { defaultLimits, type Limits } from '../files/limits.ts';
import { Downloads, explainFullDisk } from './downloads.ts';
import type { RemoteContext, RemoteRows, RemoteTable, RemoteVersion } from './remote.ts';
import { lowerBound, type Watermark } from './watermark.ts';

export interface RemoteOptions {
  duckdb: DuckDb;
  /** What a relative `location` or `profile` is relative to. */
  projectDir: string;
  env: Environment;
  clock?: Clock;
  pause?: RemoteContext['pause'];
  /** In place of the source's own `config.version`. */
  version?: number | undefined;
  /** Earlier rows may be left out. */
  since?: Watermark | undefined;
  /** Where the last poll ended, for a type that keeps a cursor. */
  cursor?: string | undefined;
  limits?: Partial<Limits>;
  freeBytesIn?: (folder: string) => Promise<number>;
}

/** Reads a source that lies in another system into one local file. */
export async function readRemote(source: Source, options: RemoteOptions): Promise<RemoteRows> {
  return (await readRemoteIfChanged(source, undefined, options)) as RemoteRows;
}

/** Gives nothing if the source still has this identity. Where it has versions, finding that out downloads no rows. */
export function readRemoteIfChanged(
  source: Source,
  known: string | undefined,
  options: RemoteOptions,
): Promise<RemoteRows | undefined> {
  return withContext(source, options, async (context) => {
    if (source.connector)
      return (await import('../source-types/read-source-type.ts')).readSourceType(
        context,
        source.connector,
        known,
      );
    const table = await find(context);
    if (isAt(table, known)) return undefined;
    const file = options.duckdb.scratchPath('.parquet');
    let rows: RemoteRows | undefined;
    try {
      const copied = await table.copyTo(file);
      const identity = fingerprint(copied ?? (await rowDigest(file, options.duckdb)));
      if (identity !== known) rows = { file, isParquet: true, name: labelOf(table, copied), identity };
      return rows;
    } catch (error) {
      throw error instanceof QueryError
        ? new WorkError(`Cannot read ${table.name}: ${error.message.split('\n')[0]}`)
        : error;
    } finally {
      if (!rows) await rm(file, { force: true });
    }
  });
}

/** Downloads no rows, so a source that has no versions counts as changed. */
export async function hasChanged(
  source: Source,
  known: string | undefined,
  options: RemoteOptions,
): Promise<boolean> {
  if (source.connector) return true;
  return withContext(source, options, async (context) => !isAt(await find(context), known));
}

function isAt({ version }: RemoteTable, identity: string | undefined): boolean {
  return version !== undefined && fingerprint(version) === identity;
}

/** Of a path, only the last part: it is used as the delivery's file name. */
function labelOf({ name }: RemoteTable, version: RemoteVersion | undefined): string {
  const last = name.split(/[/\\]/).findLast((part) => /[^.]/.test(part)) ?? 'table';
  return version ? `${last}@v${version.number}` : last;
}

async function withContext<T>(
  source: Source,
  options: RemoteOptions,
  use: (context: RemoteContext) => Promise<T>,
): Promise<T> {
  const { duckdb, since, clock = systemClock, pause = sleep, version = source.config.version } = options;
  const limits = { ...defaultLimits, ...options.limits };
  const downloads = new Downloads(duckdb, limits, options.freeBytesIn);
  const context: RemoteContext = {
    ...options,
    source: { ...source, config: { ...source.config, version } },
    clock,
    pause,
    limits,
    downloads,
    boundFor: since && ((columns) => lowerBound(since, columns)),
  };
  try {
    return await use(context);
  } catch (error) {
    throw explainFullDisk(error);
  } finally {
    await downloads.discard();
  }
}

async function find(context: RemoteContext): Promise<RemoteTable> {
  const { name, type } = context.source;
  if (type === 'delta') return (await import('./delta/delta-source.ts')).findDelta(context);
  if (type === 'delta_share') return (await import('./share/share-source.ts')).findShare(context);
  if (type === 'databricks')
    return (await import('./databricks/databricks-source.ts')).findDatabricks(context);
  throw new UsageError(`${name} is a source of the type ${type}, which is not read from another system.`);
}

/** Stands for a file's columns and rows, in whatever order a query gave the rows. */
async function rowDigest(file: string, duckdb: DuckDb): Promise<string> {
  const relation = parquetRelation(file);
  return JSON.stringify([
    await duckdb.all(`DESCRIBE FROM ${relation}`),
    await duckdb.all(
      `SELECT count(*), sum(md5_number_lower(to_json(_millrace_row))) FROM ${relation} AS _millrace_row`,
    ),
  ]);
}
