import { rm } from 'node:fs/promises';
import type { Feed } from '../../catalog/feed.ts';
import { layerOf, withoutLayer } from '../../catalog/table-name.ts';
import { chunksOf } from '../../intake/files/bytes.ts';
import { landedFiles, landingFolder } from '../../lake/landing.ts';
import { isInBronze, readLedger } from '../../lake/ledger.ts';
import { entriesOf, partPath } from '../../lake/part-folders.ts';
import type { Entry } from '../../storage/store.ts';
import type { Workspace } from '../../workspace.ts';
import type { Subject } from './subject.ts';

export interface RawFiles {
  /** Files that held one of the rows. Bronze has all their other rows, so they can go whole. */
  holding: Entry[];
  /** Files that were never read into bronze. Deleting one would lose its other rows. */
  unread: Entry[];
}

/** What lies in landing for the source, and for its earlier names among the `reached` tables. */
export async function findRawFiles(
  { lake }: Workspace,
  feed: Feed,
  reached: string[],
  subject: Subject,
): Promise<RawFiles> {
  const found: RawFiles = { holding: [], unread: [] };
  const accounted = new Set<string>();
  const folders = new Set([feed.name, ...feed.formerNames]);
  for (const bronze of reached.filter((table) => layerOf(table) === 'bronze')) {
    const named =
      bronze === feed.bronze ? feed : { ...feed, bronze, name: withoutLayer(bronze), formerNames: [] };
    folders.add(named.name);
    const ledger = await readLedger(lake, await lake.table(bronze).latest());
    const read = new Set(ledger.filter(isInBronze).map(({ sha256 }) => sha256));
    // A file may have been sent again since its rows were erased.
    const erased = new Set([...subject.files, ...ledger.flatMap((each) => (each.erased ? each.sha256 : []))]);
    for (const file of await landedFiles(lake, named, ledger)) {
      const { state, last } = file;
      if (state !== 'known' || !last || !read.has(last.sha256)) continue;
      for (const { path } of entriesOf(file)) accounted.add(path);
      // A folder still holds the parts that earlier deliveries took from it, together or one by one.
      const { folder } = file;
      const names = folder
        ? [folder.name, ...folder.parts.map(({ name }) => partPath(folder.name, name))]
        : [];
      const isHeld = folder && ledger.some((each) => erased.has(each.sha256) && names.includes(each.file));
      if (erased.has(last.sha256) || isHeld) found.holding.push(...entriesOf(file));
    }
  }
  for (const name of folders) {
    const all = await lake.store.list(landingFolder({ name }));
    found.unread.push(...all.filter(({ path, size }) => size > 0 && !accounted.has(path)));
  }
  // A renamed source's ledger and that of its earlier name may both know a file.
  return { ...found, holding: [...new Map(found.holding.map((entry) => [entry.path, entry])).values()] };
}

/** Whether a file has the value as plain text. `unknown` for one that is packed, such as gzip, xlsx or Parquet. */
export async function searchFile(
  workspace: Workspace,
  { path }: Entry,
  value: string,
): Promise<'found' | 'absent' | 'unknown'> {
  const copy = (await workspace.embedded()).duckdb.scratchPath();
  const spellings = (['utf8', 'latin1', 'utf16le'] as const).map((encoding) => Buffer.from(value, encoding));
  try {
    if (!(await workspace.lake.store.download(path, copy))) return 'absent';
    let tail: Buffer | undefined;
    let isPacked = false;
    for await (const chunk of chunksOf(copy)) {
      isPacked ||= !tail && (chunk[0] === 0x1f || /^(PK|PAR1|\xd0\xcf)/.test(chunk.toString('latin1', 0, 4)));
      const bytes = tail ? Buffer.concat([tail, chunk]) : chunk;
      if (spellings.some((spelling) => bytes.includes(spelling))) return 'found';
      tail = bytes.subarray(-4 * value.length);
    }
    return isPacked ? 'unknown' : 'absent';
  } finally {
    await rm(copy, { force: true });
  }
}
