import { rm, writeFile } from 'node:fs/promises';
import { fingerprint } from '../../base/fingerprint.ts';
import type { Feed } from '../../catalog/feed.ts';
import { isWholeTable } from '../../catalog/source.ts';
import { type ByteSource, hashOf } from '../../intake/files/bytes.ts';
import type { Part } from '../../intake/files/parts.ts';
import { rangesOf } from '../../intake/files/streamed-file.ts';
import type { Delivery } from '../../lake/ledger.ts';
import { type PartFolder, partPath } from '../../lake/part-folders.ts';
import type { Workspace } from '../../workspace.ts';
import { mustStream } from './streaming.ts';

/** A folder's parts, ready to be read. Those of a Delta table are not fetched. */
export interface OpenFolder {
  kind: PartFolder['kind'];
  parts: (Part<ByteSource> & { sha256: string })[];
}

/**
 * Calls `use` with a manifest of the parts' names and hashes, which stands for the folder's bytes, and with the
 * parts. Gives nothing if a part has changed or gone.
 */
export async function openFolder<T>(
  workspace: Workspace,
  { kind, parts: entries }: PartFolder,
  use: (manifest: string, folder: OpenFolder) => Promise<T>,
): Promise<T | undefined> {
  const { store } = workspace.lake;
  const { duckdb } = await workspace.embedded();
  const manifest = duckdb.scratchPath();
  const scratch = [manifest];
  const wanted = kind === 'delta' ? [] : entries;
  const isInPlace = store.localPath !== undefined || mustStream(workspace.lake, wanted);
  const read = async (): Promise<T | undefined> => {
    const parts: OpenFolder['parts'] = [];
    for (const entry of wanted) {
      const { path: stored, etag, name } = entry;
      const copy = isInPlace ? undefined : duckdb.scratchPath();
      if (copy) scratch.push(copy);
      const found = await (copy ? store.download(stored, copy) : store.stat(stored));
      if (found?.etag !== etag) return undefined;
      const path = copy ?? store.localPath?.(stored) ?? rangesOf(store, entry);
      parts.push({ name, path, sha256: await hashOf(path) });
    }
    const contents =
      kind === 'delta'
        ? entries.map(({ name, size }) => [name, size])
        : parts.map(({ name, sha256 }) => [name, sha256]);
    await writeFile(manifest, JSON.stringify(contents));
    return use(manifest, { kind, parts });
  };
  try {
    const reading = read();
    await reading.catch(() => {});
    // Parts that are read in place count only if nobody wrote to them meanwhile.
    for (const { path, etag } of isInPlace ? wanted : [])
      if ((await store.stat(path))?.etag !== etag) return undefined;
    return await reading;
  } finally {
    await Promise.all(scratch.map((path) => rm(path, { force: true })));
  }
}

/**
 * The parts that a folder's delivery takes in, each with the id that the ledger keeps. A writer may append to
 * a folder, so parts that came before are left out, unless each delivery is the whole table. A retracted
 * delivery's parts stay out while all of them are still there; once it is rewritten, it comes whole.
 */
export function partsToLoad(
  feed: Feed,
  earlier: Delivery[],
  folder: string,
  { parts }: OpenFolder,
): (Part<ByteSource> & { id: string })[] {
  const idOf = (file: string, sha256: string): string => fingerprint([file, sha256]);
  const all = parts.map((part) => ({ ...part, id: idOf(partPath(folder, part.name), part.sha256) }));
  if (isWholeTable(feed.newest)) return all;
  const present = new Set(all.map(({ id }) => id));
  const taken = new Set(
    earlier.flatMap(({ status, parts, file, sha256 }) => {
      const ids = parts ?? [idOf(file, sha256)];
      if (status === 'refused' || status === 'deferred') return [];
      return status !== 'retracted' || ids.every((id) => present.has(id)) ? ids : [];
    }),
  );
  return all.filter(({ id }) => !taken.has(id));
}
