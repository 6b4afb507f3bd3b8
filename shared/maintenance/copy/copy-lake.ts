import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { concurrencyLimit } from '../../base/concurrency.ts';
import { WorkError } from '../../base/errors.ts';
import { naturalOrder } from '../../base/natural-order.ts';
import { listed } from '../../base/wording.ts';
import { Lake, readRecord } from '../../lake/lake.ts';
import { LANDING } from '../../lake/landing.ts';
import { findBranchPoint } from '../../storage/branch-point.ts';
import { deleteEmptyFolders } from '../../storage/empty-folders.ts';
import { type Entry, encodeJson, type Store } from '../../storage/store.ts';
import { newTempFolder } from '../../storage/temp-folder.ts';
import { pathsOf } from '../vacuum.ts';
import {
  COPY_RECORD,
  type CopyRecord,
  copyRecordSchema,
  headsOf,
  requireOwnCopy,
  sequenceOf,
} from './copy-target.ts';

export interface LakeCopy {
  copied: number;
  bytes: number;
  deleted: number;
  /** Tables that the lake no longer has. The copy keeps them, since their loss may be why it is needed. */
  keptTables: string[];
}

/** Runs under way, their leases, the log cache and unsent messages belong to the lake that they are in. */
const staysBehind = /^control\/(signals\/|runs\/|outbox\/|leases\/|log-cache\/|heartbeat\.json$|copy\.json$)/;
/** A deployment may have protected the target, which no copy undoes by deleting the record. */
const PROTECTION = 'control/protection.json';
const isRecord = ({ path }: Entry): boolean =>
  path.startsWith('control/') && !path.startsWith('control/releases/');
const isLanded = ({ path }: Entry): boolean => path.startsWith(LANDING);
const tableFolderOf = (path: string): string | undefined => /^tables\/[^/]+\/[^/]+\//.exec(path)?.[0];

/**
 * Makes `target` what the lake was at one moment, while runs go on. Files arrive in the order in which a run
 * writes them, so a repeated copy that is cut short leaves what a crash would, which the next run finishes.
 */
export async function copyLake(
  lake: Lake,
  target: Store,
  progress: (message: string) => void,
): Promise<LakeCopy> {
  const source = lake.store;
  // Read first: a record such as a hub's position must not be ahead of the files that the copy has.
  const records = new Map<string, Uint8Array>();
  await eachOf(
    (await source.list('control/')).filter((entry) => isRecord(entry) && !staysBehind.test(entry.path)),
    8,
    async ({ path }) => {
      const stored = await source.get(path);
      if (stored) records.set(path, stored.bytes);
    },
  );
  const { inherited: wanted } = await findBranchPoint(source);
  if (wanted.length === 0)
    throw new WorkError(`There is no lake at ${source.location}, so nothing was copied.`);
  const present = (
    await Promise.all(['control/', 'tables/', LANDING].map((folder) => target.list(folder)))
  ).flat();
  const earlier = await readRecord(target, COPY_RECORD, copyRecordSchema);
  await requireOwnCopy({ source, target, wanted, present, earlier });

  const sizes = new Map(present.map(({ path, size }) => [path, size]));
  const due = wanted.filter(
    (entry) =>
      sizes.get(entry.path) !== entry.size ||
      (isLanded(entry) && earlier?.landing[entry.path]?.etag !== entry.etag),
  );
  const record: CopyRecord = {
    heads: { ...earlier?.heads, ...headsOf(wanted) },
    landing: { ...earlier?.landing },
  };
  for (const { path } of due.filter(isLanded)) record.landing[path] = {};
  // Before anything else, so that a repeat knows a copy that was cut short for its own.
  await target.put(COPY_RECORD, encodeJson(record));

  const done = { copied: 0, bytes: 0 };
  const scratch = newTempFolder('copy');
  let slot = 0;
  const copy = async ({ path }: Entry): Promise<void> => {
    progress(`copying ${slot + 1} of ${due.length}`);
    const file = join(scratch, String(slot++));
    // Maintenance may have deleted it meanwhile. Whether it was needed is checked at the end.
    const read = await source.download(path, file);
    if (read) await target.put(path, { file });
    await rm(file, { force: true });
    if (read && isLanded(read)) record.landing[path] = { etag: read.etag, size: read.size };
    done.copied += Number(Boolean(read));
    done.bytes += read?.size ?? 0;
  };
  try {
    const isCommit = ({ path }: Entry): boolean => sequenceOf(path) !== undefined;
    await eachOf(
      due.filter((entry) => !isCommit(entry) && !isLanded(entry)),
      8,
      copy,
    );
    // A first copy is of no use until it is whole, so its order does not matter.
    await eachOf(inCommitOrder(due.filter(isCommit)), earlier ? 1 : 8, copy);
    // In their order, which their new times then keep, and late, since each may start a run.
    const landed = due
      .filter(isLanded)
      .sort((a, b) => a.modifiedAt - b.modifiedAt || naturalOrder(a.path, b.path));
    const writeRecords = (folder: RegExp): Promise<void> =>
      eachOf(
        [...records].filter(([path]) => folder.test(path)),
        8,
        async ([path, bytes]) => {
          const old = sizes.get(path) === bytes.length ? await target.get(path) : undefined;
          if (!old || Buffer.compare(old.bytes, bytes) !== 0) await target.put(path, bytes);
        },
      );
    await writeRecords(/^control\/(?!events\/)/);
    await eachOf(landed, 1, copy);
    await writeRecords(/^control\/events\//);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }

  // What retention or erase has deleted goes from the copy too. Sorted by path, a log loses its oldest entries first.
  const kept = new Set([...wanted.map(({ path }) => path), ...records.keys(), PROTECTION]);
  const tables = new Set(wanted.map(({ path }) => tableFolderOf(path)));
  const isLost = (path: string): boolean =>
    tableFolderOf(path) !== undefined && !tables.has(tableFolderOf(path));
  const stale = present.filter(({ path }) => !kept.has(path) && !isLost(path) && !staysBehind.test(path));
  await requireWhole(await Lake.open(target, lake.clock), wanted);
  await eachOf(
    stale.filter(({ path }) => sequenceOf(path)),
    1,
    async ({ path }) => void (await target.delete(path)),
  );
  await eachOf(
    stale.filter(({ path }) => !sequenceOf(path)),
    8,
    async ({ path }) => void (await target.delete(path)),
  );
  for (const folder of new Set(stale.flatMap(({ path }) => tableFolderOf(path) ?? [])))
    await deleteEmptyFolders(target, folder);
  await target.clearStaging?.();
  for (const { path } of stale) delete record.landing[path];
  await target.put(COPY_RECORD, encodeJson(record));
  return { ...done, deleted: stale.length, keptTables: tablesIn(present.filter(({ path }) => isLost(path))) };
}

/** By time, but each log in its own order, since a restored lake's times say nothing. */
function inCommitOrder(commits: Entry[]): Entry[] {
  const logs = new Map<string | undefined, Entry[]>();
  for (const entry of commits.toSorted((a, b) => naturalOrder(b.path, a.path))) {
    const folder = sequenceOf(entry.path)?.folder;
    logs
      .set(folder, logs.get(folder) ?? [])
      .get(folder)
      ?.push(entry);
  }
  const byTime = commits.toSorted((a, b) => a.modifiedAt - b.modifiedAt);
  return byTime.map(({ path }) => logs.get(sequenceOf(path)?.folder)?.pop() as Entry);
}

/** Reads the copy back: every table must open, and have each file of its latest version. */
async function requireWhole(copy: Lake, wanted: Entry[]): Promise<void> {
  const stored = new Set((await copy.store.list('tables/')).map(({ path }) => path));
  for (const table of tablesIn(wanted)) {
    const latest = await copy.table(table).latest();
    const missing = latest ? pathsOf(latest).filter((path) => !stored.has(path)) : [];
    if (missing.length > 0) {
      throw new WorkError(
        `The copy is not whole: ${table} lacks ${listed(missing, 3)}. Repeat the command. If that fails too, the lake has lost the file, and "millrace verify" says more.`,
      );
    }
  }
}

function tablesIn(entries: Entry[]): string[] {
  return [
    ...new Set(
      entries.flatMap(
        ({ path }) => /^tables\/([^/]+)\/([^/]+)\/_delta_log\//.exec(path)?.slice(1).join('.') ?? [],
      ),
    ),
  ];
}

async function eachOf<T>(items: T[], width: number, work: (item: T) => Promise<void>): Promise<void> {
  const inTurn = concurrencyLimit(width);
  const results = await Promise.allSettled(items.map((item) => inTurn(() => work(item))));
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}
