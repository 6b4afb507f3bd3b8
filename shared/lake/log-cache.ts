/**
 * Opening a table in a storage account takes 3 to 14 requests. So a run that has written leaves the states of
 * its pipeline's tables in one file, and the next run confirms each with one request (delta/cached-log.ts).
 * It is only a cache: if it is missing, damaged or behind, the logs are read.
 */
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { eachSettled } from '../base/concurrency.ts';
import { layerOf } from '../catalog/table-name.ts';
import type { CachedLog } from '../delta/cached-log.ts';
import { decodeJson, encodeJson, type Store } from '../storage/store.ts';
import type { Lake } from './lake.ts';
import { knownSegments, offerSegments, type StoredSegments } from './ledger.ts';
import { pinnedInMemory } from './pinned.ts';
import type { Pins } from './table-state.ts';

const FOLDER = 'control/log-cache/';

/** A release that stores another shape uses another name. */
const pathOf = (pipeline: string): string => `${FOLDER}${pipeline}.v1.json.gz`;

/** A larger part of a ledger is read from its own file, or each run would write it again. */
const MOST_SEGMENT_RECORDS = 256;

/** Long enough for a run's next step, and short enough that erased values do not linger in an instance. */
const WARM_MS = 60_000;

type Tables = Record<string, CachedLog & { segments?: StoredSegments }>;

interface Cache {
  /** Of the file as it was before any of these states was read. Undefined if there was none. */
  etag: string | undefined;
  tables: Tables;
}

const loaded = new WeakMap<Lake, Map<string, Cache>>();
const warm = new WeakMap<Store, Map<string, Cache>>();

/**
 * Reads the file once for each opening of the lake. With `warm`, it takes what an earlier step left in this
 * process instead. With `none`, it offers no state, and only notes which file a save may replace.
 */
export async function loadLogCache(
  lake: Lake,
  pipeline: string,
  from: 'file' | 'warm' | 'none' = 'file',
): Promise<void> {
  const caches = loaded.get(lake) ?? new Map<string, Cache>();
  if (!lake.isRemote || caches.has(pipeline)) return;
  loaded.set(lake, caches);
  const cache =
    from === 'none'
      ? { etag: (await lake.store.stat(pathOf(pipeline)))?.etag, tables: {} }
      : (from === 'warm' && warm.get(lake.store)?.get(pipeline)) || (await readCache(lake, pipeline));
  caches.set(pipeline, cache);
  for (const [table, { segments = {}, ...log }] of Object.entries(cache.tables)) {
    lake.table(table).offerCached(log);
    offerSegments(lake, segments);
  }
}

async function readCache({ store }: Lake, pipeline: string): Promise<Cache> {
  const stored = await store.get(pathOf(pipeline));
  if (!stored) return { etag: undefined, tables: {} };
  // Gzip's own checksum tells a damaged file.
  const tables = await promisify(gunzip)(stored.bytes)
    .then((bytes) => decodeJson(bytes) as Tables)
    .catch(() => ({}));
  return { etag: stored.etag, tables };
}

/** What is in memory of these tables, confirmed or not: whoever loads a state confirms it. */
function statesOf(lake: Lake, tables: readonly string[], mostRecords: number): Tables {
  const states: Tables = {};
  for (const name of tables) {
    const table = lake.table(name);
    const log = table.toCached();
    if (!log) continue;
    const bronze = layerOf(name) === 'bronze' ? table.inMemory(log.version) : undefined;
    states[name] = { ...log, segments: bronze && knownSegments(lake, bronze, mostRecords) };
  }
  return states;
}

/** Leaves the states in this process, for a function that runs the next step on the same instance. */
export function keepLogCacheWarm(lake: Lake, pipeline: string, tables: readonly string[]): void {
  const before = loaded.get(lake)?.get(pipeline);
  if (!before) return;
  const caches = warm.get(lake.store) ?? new Map<string, Cache>();
  warm.set(lake.store, caches.set(pipeline, { ...before, tables: statesOf(lake, tables, Infinity) }));
  const kept = new WeakRef(caches.get(pipeline) as Cache);
  setTimeout(() => caches.get(pipeline) === kept.deref() && caches.delete(pipeline), WARM_MS).unref();
}

export function dropWarmLogCache({ store }: Lake, pipeline: string): void {
  warm.get(store)?.delete(pipeline);
}

/**
 * Replaces only the file that was loaded, so that a run which began before an erasure cannot bring back what
 * it read. A table is asked for unless the version that the run pinned is in memory.
 */
export async function saveLogCache(
  lake: Lake,
  pipeline: string,
  tables: readonly string[],
  pins: Pins,
): Promise<void> {
  const before = loaded.get(lake)?.get(pipeline);
  if (!before) return;
  // The file gets another ETag, so a further run on this opening of the lake loads it again.
  loaded.get(lake)?.delete(pipeline);
  const unknown = tables.filter((table) => {
    const pin = pins[table];
    return !lake.table(table).isOpened && !(pin && pinnedInMemory(lake, table, pin));
  });
  await eachSettled(unknown, (table) => lake.table(table).latest());
  const bytes = await encode(statesOf(lake, tables, MOST_SEGMENT_RECORDS));
  const { store } = lake;
  await (before.etag
    ? store.replace(pathOf(pipeline), bytes, before.etag)
    : store.create(pathOf(pipeline), bytes));
}

const encode = (tables: Tables): Promise<Uint8Array> => promisify(gzip)(encodeJson(tables));

/**
 * The cache holds each file's least and greatest values, so an erasure must clear it. Each pipeline gets an
 * empty file, since a run that found none could otherwise still create its own.
 */
export async function clearLogCache(lake: Lake, pipelines: readonly { name: string }[]): Promise<void> {
  const { store } = lake;
  const emptied = lake.isRemote ? pipelines.map(({ name }) => pathOf(name)) : [];
  for (const path of emptied) await store.put(path, await encode({}));
  for (const { path } of await store.list(FOLDER)) if (!emptied.includes(path)) await store.delete(path);
  warm.delete(store);
}
