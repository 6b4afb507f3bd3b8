import { readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { UsageError } from '../shared/base/errors.ts';
import { listed } from '../shared/base/wording.ts';
import type { Feed } from '../shared/catalog/feed.ts';
import { isIgnoredFile } from '../shared/lake/ignored-files.ts';

export interface Drop {
  feed: Feed;
  file: string;
}

export function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
}

const stemOf = (name: string): string => name.replace(/(\.[a-z]\w*)+$/i, '');

/** In order of name, with 2 before 10, since a later file's rows replace an earlier one's. */
function entriesOf(folder: string): string[] {
  const names = readdirSync(folder).filter((name) => !isIgnoredFile(name));
  if (names.length === 0) throw new UsageError(`The folder ${folder} has no files.`);
  return names
    .sort((a, b) => stemOf(a).localeCompare(stemOf(b), 'en', { numeric: true }))
    .map((name) => join(folder, name));
}

/** A file, or the files that lie directly in a folder. */
export function filesAt(path: string): string[] {
  if (!isFolder(path)) return [path];
  const files = entriesOf(path);
  const inner = files.find(isFolder);
  if (inner) throw new UsageError(`${inner} is a folder within a folder. Drop it by itself.`);
  return files;
}

/** Gives each file or subfolder to the source that it is named for. Throws, so nothing is dropped, if one has none. */
export function dropsIn(folder: string, feeds: Feed[]): Drop[] {
  const entries = entriesOf(folder).map((path) => ({ path, feed: feedNamedBy(basename(path), feeds) }));
  const strays = entries.filter(({ feed }) => !feed).map(({ path }) => basename(path));
  if (strays.length > 0)
    throw new UsageError(
      `Nothing was dropped: no one source is named by ${listed(strays)}. Name each file for its source, ` +
        `as in ${feeds[0]?.name ?? 'orders'}_2025-01.csv, or put it in a subfolder of that name.`,
    );
  return entries.flatMap(({ path, feed }) => filesAt(path).map((file) => ({ feed: feed as Feed, file })));
}

const words = (name: string): string => name.toLowerCase().replace(/[^\p{L}\d]+/gu, '_');

/** Only a date or a number may follow the name: `orders_returned.csv` is no file of `orders`. */
function feedNamedBy(fileName: string, feeds: Feed[]): Feed | undefined {
  const stem = words(stemOf(fileName));
  const rules = [
    (name: string) => stem === name,
    (name: string) => stem.startsWith(name) && /^_[\d_]+$/.test(stem.slice(name.length)),
    (name: string) => name.endsWith(`_${stem}`),
  ];
  const [only, ...others] =
    rules.map((fits) => feeds.filter(({ name }) => fits(words(name)))).find((found) => found.length > 0) ??
    [];
  return others.length === 0 ? only : undefined;
}
