import { rm } from 'node:fs/promises';
import { MINUTE_MS } from '../../base/clock.ts';
import type { Feed } from '../../catalog/feed.ts';
import { type ByteSource, hashOf } from '../../intake/files/bytes.ts';
import { rangesOf } from '../../intake/files/streamed-file.ts';
import { type LandedFile, landedFiles } from '../../lake/landing.ts';
import type { Delivery } from '../../lake/ledger.ts';
import { isUnfinished } from '../../lake/part-folders.ts';
import { writeReceipt } from '../../lake/receipts.ts';
import type { Entry } from '../../storage/store.ts';
import type { Workspace } from '../../workspace.ts';
import type { RunContext } from '../context.ts';
import { type OpenFolder, openFolder } from './folder-parts.ts';
import { mustStream } from './streaming.ts';

/** How long a blob must stay unchanged to count as whole without its close event. */
const REST_MS = 2 * MINUTE_MS;

/** Something that a source offers to deliver: a landed file, or a version of a remote table. */
export interface Arrival
  extends Pick<LandedFile, 'file' | 'etag' | 'size' | 'state'>,
    Partial<Omit<LandedFile, 'file' | 'etag' | 'size' | 'state'>> {
  /** Recorded and shown with its rows, if they are loaded. */
  warning?: string | undefined;
  /** For an incremental poll: the last delivery, some of whose rows it may have fetched again. */
  overlaps?: Delivery | undefined;
  /** Calls `use` with these very bytes. Gives nothing if they have changed or gone. */
  open<T>(use: (path: ByteSource, folder?: OpenFolder) => Promise<T>): Promise<T | undefined>;
}

export type LandedArrival = Arrival & LandedFile;

/** All that lies in a source's landing folder, seen or not, in the order in which to take it. */
export async function arrivalsOf(
  workspace: Workspace,
  feed: Feed,
  ledger: Delivery[],
): Promise<LandedArrival[]> {
  return openable(workspace, await landedFiles(workspace.lake, feed, ledger));
}

/** Landed files, as this worker can open them. */
export function openable(workspace: Workspace, files: LandedFile[]): LandedArrival[] {
  return files.map((file) => ({
    ...file,
    open: (use) => (file.folder ? openFolder(workspace, file.folder, use) : openLanded(workspace, file, use)),
  }));
}

/** Whether a touched file is its path's last delivery after all. Gives nothing if it changed while it was read. */
export async function hasSameBytes({ last, open }: Arrival): Promise<boolean | undefined> {
  // A file that was too large to hash is known by its size.
  return last?.sha256 === '' || open(async (path) => (await hashOf(path)) === last?.sha256);
}

/** For a report that writes nothing: reads each touched file, to say whether it is known or new. */
export async function compareTouched<T extends Arrival>(arrivals: T[]): Promise<T[]> {
  const compared: T[] = [];
  for (const arrival of arrivals) {
    if (arrival.state !== 'touched') compared.push(arrival);
    else compared.push({ ...arrival, state: (await hasSameBytes(arrival)) ? 'known' : 'new' });
  }
  return compared;
}

/**
 * Leaves out a blob that its writer may not have finished, and the new files after it, which must not
 * overtake it. A Data Lake writer can flush half a file, and only the close event tells the difference.
 */
export async function withoutUnfinished(
  { lake, run, dryRun }: RunContext,
  feed: Feed,
  offered: LandedArrival[],
): Promise<Record<'ready' | 'held' | 'unmarked', LandedArrival[]>> {
  // A folder's job may have died, so a folder that lacks its marker holds up no other file.
  const arrivals = offered.filter((file) => !isUnfinished(file));
  const isClosed = ({ path }: Entry): boolean => run.closed?.includes(path) ?? false;
  // A person who has just uploaded a file and asks for a run waits only where half a file can really be seen.
  const isInDoubt = (file: LandedFile): boolean =>
    file.state !== 'known' &&
    !file.receipt &&
    (file.writer === 'flushing' || (file.writer === 'outside' && run.trigger !== 'manual')) &&
    Math.abs(lake.clock().getTime() - file.modifiedAt) < REST_MS;
  const first = arrivals.findIndex((file) => isInDoubt(file) && !isClosed(file));
  const held = first < 0 ? [] : arrivals.slice(first).filter(({ state }) => state !== 'known');
  // This run's events are spent, so the run that takes these files needs another way to know of them.
  for (const file of dryRun ? [] : held)
    if (isInDoubt(file) && isClosed(file)) await writeReceipt(lake, feed, 'close', file.path, file.etag);
  const waiting = new Set(held);
  return {
    ready: arrivals.filter((file) => !waiting.has(file)),
    held,
    unmarked: offered.filter(isUnfinished),
  };
}

async function openLanded<T>(
  workspace: Workspace,
  { path, etag, size }: Entry,
  use: (path: ByteSource) => Promise<T>,
): Promise<T | undefined> {
  const { store } = workspace.lake;
  if (store.localPath || mustStream(workspace.lake, [{ path, size }])) {
    // It is read in place, so whatever came of reading counts only if nobody wrote to it meanwhile.
    const reading = use(store.localPath?.(path) ?? rangesOf(store, { path, size }));
    await reading.catch(() => {});
    return (await store.stat(path))?.etag === etag ? reading : undefined;
  }
  const copy = (await workspace.embedded()).duckdb.scratchPath();
  try {
    return (await store.download(path, copy))?.etag === etag ? await use(copy) : undefined;
  } finally {
    await rm(copy, { force: true });
  }
}
