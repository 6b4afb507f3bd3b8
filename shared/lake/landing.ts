import { stat } from 'node:fs/promises';
import { UsageError } from '../base/errors.ts';
import { naturalOrder } from '../base/natural-order.ts';
import { suggest } from '../base/suggest.ts';
import type { Feed } from '../catalog/feed.ts';
import { isWholeTable } from '../catalog/source.ts';
import type { Content, Entry } from '../storage/store.ts';
import { nextWriteTime } from '../storage/write-time.ts';
import { isIgnoredFile } from './ignored-files.ts';
import type { Lake } from './lake.ts';
import { type Delivery, rawPathOf, readLedger } from './ledger.ts';
import { groupParts, isUnfinished, type PartFolder } from './part-folders.ts';
import {
  deleteReceipt,
  openReceipts,
  type Receipt,
  receiptOf,
  receiptsAt,
  writeReceipt,
} from './receipts.ts';

export const LANDING = 'landing/';

export function landingFolder(feed: Pick<Feed, 'name'>): string {
  return `${LANDING}${feed.name}/`;
}

/** Temporary, marker and empty files are no deliveries. */
function isDelivery({ path, size }: Pick<Entry, 'path' | 'size'>): boolean {
  return size > 0 && !isIgnoredFile(path.slice(LANDING.length));
}

/** A file that is dropped while another of its name awaits loading lies in a folder with this prefix. */
const QUEUED = '_queued-';

/** Below a source's folder: refused files that a later drop displaced. Nothing loads them. */
export const DISPLACED = '.displaced/';

/** A file in a source's landing folder, and what the ledger and the receipts say of it. */
export interface LandedFile extends Entry {
  /** The name that it is delivered under. */
  file: string;
  /** Its path below the source's folder. */
  rawPath: string;
  /** The last delivery from its path. */
  last: Delivery | undefined;
  /** `known`: it is that delivery. `touched`: it is if its bytes are the same, which only reading them tells. */
  state: 'known' | 'touched' | 'new';
  receipt?: Receipt;
  /** Set if it stands for a folder of part files. */
  folder?: PartFolder;
}

/** A source's files, in the order in which to take them. Reads none of them. `landing` is a listing of all sources' files. */
export async function landedFiles(
  lake: Lake,
  feed: Feed,
  ledger: Delivery[],
  landing?: Entry[],
): Promise<LandedFile[]> {
  let files = await filesInFolder(lake, feed, ledger, landing);
  for (const name of feed.formerNames) {
    const way = wayTo(name);
    const theirs = ledger
      .filter((delivery) => rawPathOf(delivery).startsWith(way))
      .map((delivery) => ({ ...delivery, path: rawPathOf(delivery).slice(way.length) }));
    const found = await filesInFolder(lake, { ...feed, name }, theirs);
    files = files.concat(
      found.map((file) => ({
        ...file,
        rawPath: way + file.rawPath,
        last: file.last && ledger[file.last.number - 1],
      })),
    );
  }
  return inArrivalOrder(files);
}

/** A renamed source's raw files stay in the folder of its earlier name. This begins their paths. */
const wayTo = (name: string): string => `../${name}/`;

/** Where a delivery's raw file lies, as seen from the folder of the source's new name. */
export function rawPathAfterRename(delivery: Delivery, from: string, to: string): string {
  const path = rawPathOf(delivery);
  if (path.startsWith(wayTo(to))) return path.slice(wayTo(to).length);
  return path.startsWith('../') ? path : wayTo(from) + path;
}

async function filesInFolder(
  lake: Lake,
  feed: Feed,
  ledger: Delivery[],
  landing?: Entry[],
): Promise<LandedFile[]> {
  const folder = landingFolder(feed);
  const lastAt = new Map(ledger.map((delivery) => [rawPathOf(delivery), delivery]));
  const listed = landing?.filter(({ path }) => path.startsWith(folder)) ?? (await lake.store.list(folder));
  const listing = {
    root: folder,
    listed,
    files: listed.filter(isDelivery),
    ledger,
    isWholeTable: isWholeTable(feed.newest),
  };
  const entries: (Entry & Pick<LandedFile, 'folder'>)[] =
    feed.newest.type === 'events' ? listing.files : groupParts(listing);
  const rawPathAt = (entry: (typeof entries)[number]): string =>
    entry.folder?.name ?? entry.path.slice(folder.length);
  const isKnown = (entry: Entry): boolean => lastAt.get(rawPathAt(entry))?.etag === entry.etag;
  // A receipt is written before its file, so it is listed after it.
  const receipts = entries.every((entry) => isKnown(entry) || isUnfinished(entry))
    ? []
    : await openReceipts(lake, feed, ledger);
  return entries.map((entry): LandedFile => {
    const rawPath = rawPathAt(entry);
    const file = rawPath.replace(new RegExp(`^${QUEUED}\\d+/`), '');
    const last = lastAt.get(rawPath);
    if (isKnown(entry)) return { ...entry, file, rawPath, last, state: 'known' };
    const receipt = receiptOf(receipts, entry);
    const state =
      last?.size === entry.size && !isUnfinished(entry) && receipt?.kind !== 'drop' ? 'touched' : 'new';
    return { ...entry, file, rawPath, last, state, receipt };
  });
}

/** By time, then by name with day9 before day11. Dropped files keep their own order, whatever became of their times. */
function inArrivalOrder(files: LandedFile[]): LandedFile[] {
  const byTime = files.toSorted((a, b) => a.modifiedAt - b.modifiedAt || naturalOrder(a.path, b.path));
  const isDropped = ({ receipt }: LandedFile): boolean => receipt?.kind === 'drop';
  const dropped = byTime
    .filter(isDropped)
    .sort((a, b) => naturalOrder(a.receipt?.id ?? '', b.receipt?.id ?? ''));
  let next = 0;
  return byTime.map((file) => (isDropped(file) ? (dropped[next++] as LandedFile) : file));
}

export function feedOfPath(feeds: Feed[], path: string): Feed | undefined {
  return feeds.find((feed) =>
    [feed.name, ...feed.formerNames].some((name) => path.startsWith(landingFolder({ name }))),
  );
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

/** Puts a file into a source's landing folder, and gives its path. It never overwrites a file that has not been loaded. */
export async function dropFile(
  lake: Lake,
  feed: Feed,
  fileName: string,
  content: Content,
  warn: (message: string) => void = () => {},
): Promise<string> {
  if (/^\.*$|[/\\\p{Cc}]/u.test(fileName))
    throw new UsageError(`${JSON.stringify(fileName)} cannot be a file's name.`);
  const size = content instanceof Uint8Array ? content.length : (await stat(content.file)).size;
  let path = landingFolder(feed) + fileName;
  if (!isDelivery({ path, size })) {
    if (size === 0 && (await lake.store.stat(path))?.size)
      throw new UsageError(`${fileName} is empty, so it does not replace the file of that name in landing.`);
    await lake.recordFormat();
    await lake.store.put(path, content);
    return path;
  }

  let receipt = await writeReceipt(lake, feed, 'drop', path, size);
  try {
    if (!(await makeRoom(lake, feed, fileName, receipt, warn))) {
      await deleteReceipt(lake, feed, receipt);
      path = `${landingFolder(feed)}${QUEUED}${nextWriteTime()}/${fileName}`;
      receipt = await writeReceipt(lake, feed, 'drop', path, size);
      warn(
        `${fileName} is queued behind a file of that name which no run has taken in. Both will be loaded.`,
      );
    }
    await lake.store.put(path, content);
  } catch (error) {
    await deleteReceipt(lake, feed, receipt);
    throw error;
  }
  return path;
}

/** Whether a drop may write to its file's own name. Of two drops at once, at least one sees the other's receipt. */
async function makeRoom(
  lake: Lake,
  feed: Feed,
  fileName: string,
  own: string,
  warn: (message: string) => void,
): Promise<boolean> {
  const path = landingFolder(feed) + fileName;
  const rivals = receiptsAt(await openReceipts(lake, feed, []), path).filter(({ id }) => id !== own);
  const present = await lake.store.stat(path);
  if (rivals.length === 0 && !present?.size) return true;
  const ledger = await readLedger(lake, await lake.table(feed.bronze).latest());
  if (rivals.some(({ id, kind }) => kind === 'drop' && !ledger.some(({ receipt }) => receipt === id)))
    return false;
  if (!present?.size) return true;
  const last = ledger.findLast((delivery) => rawPathOf(delivery) === fileName);
  if (last?.etag !== present.etag || last.status === 'deferred') return false;
  if (last.status === 'refused') {
    // Left in place, it could load beside its own correction once the definition changes.
    const aside = `${landingFolder(feed)}${DISPLACED}${last.number}/${fileName}`;
    await lake.store.move(path, aside);
    warn(`${fileName} takes the place of a refused file of that name, which is kept as ${aside}.`);
  }
  return true;
}
