import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { UsageError } from '../../shared/base/errors.ts';
import { isIgnoredFile } from '../../shared/lake/ignored-files.ts';
import { sourceNameOf, UNNAMED_SOURCE } from '../../shared/quality/drafting/names.ts';

/** The files that one source is drafted from. */
export interface SampleGroup {
  source: string;
  files: string[];
  /** They were only found in a folder, so one that is no table is skipped. */
  isFound: boolean;
}

/** Files whose names differ only by a date or a number belong to one source. */
export function groupSamples(paths: string[]): SampleGroup[] {
  const groups = new Map<string, SampleGroup>();
  for (const path of paths) {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) throw new UsageError(`There is no file ${path}.`);
    const isFound = stats.isDirectory();
    for (const file of isFound ? filesIn(path) : [path]) {
      const source = isFound ? sourceInFolder(file) : sourceNameOf(basename(file));
      const group = groups.get(source) ?? { source, files: [], isFound };
      groups.set(source, { source, files: [...group.files, file], isFound: isFound && group.isFound });
    }
  }
  return [...groups.values()];
}

function filesIn(folder: string): string[] {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => !isIgnoredFile(path.replaceAll(sep, '/')))
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    .map((path) => join(folder, path))
    .filter((path) => {
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats?.isFile() && stats.size > 0;
    });
  if (files.length === 0) throw new UsageError(`There are no files in ${folder}.`);
  return files;
}

/** A file such as `2025-01.csv` or `part-0001.parquet` is named by the nearest folder that has a name. */
function sourceInFolder(file: string): string {
  for (let path = resolve(file); path !== dirname(path); path = dirname(path)) {
    const name = sourceNameOf(basename(path));
    if (name !== UNNAMED_SOURCE && !/^part[-_]?\d|=/.test(basename(path))) return name;
    if (basename(path) === UNNAMED_SOURCE) break;
  }
  return UNNAMED_SOURCE;
}
