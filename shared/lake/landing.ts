import { UsageError } from '../base/errors.ts';
import { suggest } from '../base/suggest.ts';
import type { Feed } from '../catalog/feed.ts';
import type { Content, Entry } from '../storage/store.ts';
import { isIgnoredFile } from './ignored-files.ts';
import type { Lake } from './lake.ts';
import { readLedger } from './ledger.ts';

export const LANDING = 'landing/';

export function landingFolder(feed: Pick<Feed, 'name'>): string {
  return `${LANDING}${feed.name}/`;
}

/** Temporary, marker and empty files are no deliveries. */
function isDelivery({ path, size }: Entry): boolean {
  return size > 0 && !isIgnoredFile(path.slice(LANDING.length));
}

/** A source's files, by modification time and then path. */
export async function landedFiles(lake: Lake, feed: Feed): Promise<Entry[]> {
  const entries = await lake.store.list(landingFolder(feed));
  return entries.filter(isDelivery).sort((a, b) => a.modifiedAt - b.modifiedAt);
}

/** Whether a file of this name has landed, and is not yet in the source's ledger. */
export async function isWaiting(lake: Lake, feed: Feed, fileName: string): Promise<boolean> {
  const landed = await lake.store.stat(landingFolder(feed) + fileName);
  if (!landed || !isDelivery(landed)) return false;
  const ledger = await readLedger(lake, await lake.table(feed.bronze).latest());
  return !ledger.some(({ file, etag }) => file === fileName && etag === landed.etag);
}

export function feedOfPath(feeds: Feed[], path: string): Feed | undefined {
  return feeds.find((feed) => path.startsWith(landingFolder(feed)));
}

/** Files that lie under no source, which nothing will load. */
export async function unclaimedFiles(lake: Lake, feeds: Feed[]): Promise<string[]> {
  const entries = await lake.store.list(LANDING);
  return entries
    .filter((entry) => isDelivery(entry) && !feedOfPath(feeds, entry.path))
    .map(({ path }) => path);
}

export function unclaimedWarning(path: string, feeds: Feed[]): string {
  const [, folder = ''] = path.split('/');
  const hint = suggest(
    folder,
    feeds.map(({ name }) => name),
  );
  return `${path} lies in no source's folder, so it is not loaded. ${hint}`;
}

/** Puts a file into a source's landing folder, and gives its path. */
export async function dropFile(lake: Lake, feed: Feed, fileName: string, content: Content): Promise<string> {
  if (/^\.*$|[/\\\p{Cc}]/u.test(fileName))
    throw new UsageError(`${JSON.stringify(fileName)} cannot be a file's name.`);
  const path = landingFolder(feed) + fileName;
  await lake.recordFormat();
  await lake.store.put(path, content);
  return path;
}
