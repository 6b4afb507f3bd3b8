/**
 * Opening a table in a storage account takes 3 to 14 requests. So a run that has written leaves the states of
 * its pipeline's tables in one file, and the next run confirms each with one request (delta/cached-log.ts).
 * It is only a cache: if it is missing, damaged or behind, the logs are read.
 */
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { eachSettled } from '../base/concurrency.ts';
import type { CachedLog } from '../delta/cached-log.ts';
import { decodeJson, encodeJson } from '../storage/store.ts';
import type { Lake } from './lake.ts';

const FOLDER = 'control/log-cache/';

/** A release that stores another shape uses another name. */
const pathOf = (pipeline: string): string => `${FOLDER}${pipeline}.v1.json.gz`;

const loaded = new WeakMap<Lake, Set<string>>();

/** Reads the file once for each opening of the lake. */
export async function loadLogCache(lake: Lake, pipeline: string): Promise<void> {
  const pipelines = loaded.get(lake) ?? new Set();
  if (!lake.isRemote || pipelines.has(pipeline)) return;
  loaded.set(lake, pipelines.add(pipeline));
  const stored = await lake.store.get(pathOf(pipeline));
  if (!stored) return;
  // Gzip's own checksum tells a damaged file.
  const logs = await promisify(gunzip)(stored.bytes)
    .then((bytes) => Object.entries(decodeJson(bytes) as Record<string, CachedLog>))
    .catch(() => []);
  for (const [table, log] of logs) lake.table(table).offerCached(log);
}

/** Of two writers at once, either may win. */
export async function saveLogCache(lake: Lake, pipeline: string, tables: readonly string[]): Promise<void> {
  if (!lake.isRemote) return;
  const logs: Record<string, CachedLog | undefined> = {};
  await eachSettled(tables, async (table) => {
    logs[table] = await lake.table(table).toCached();
  });
  const bytes = await promisify(gzip)(encodeJson(logs));
  await lake.store.put(pathOf(pipeline), bytes);
}

/** The cache holds each file's least and greatest values, so an erasure must delete it. */
export function deleteLogCache({ store }: Lake): Promise<void> {
  return store.deleteFolder(FOLDER);
}
