import { basename } from 'node:path';
import { UsageError } from '../../shared/base/errors.ts';
import { findFeed } from '../../shared/catalog/project.ts';
import { isIgnoredFile } from '../../shared/lake/ignored-files.ts';
import { dropFile, isWaiting } from '../../shared/lake/landing.ts';
import { requireFile } from '../arguments.ts';
import { type LocationFlags, withWorkspace } from '../open.ts';
import { print, warn } from '../output/terminal.ts';

export default function drop(source: string, files: string[], options: LocationFlags): Promise<void> {
  return withWorkspace(options, async ({ project, lake, progress }) => {
    const feed = findFeed(project, source);
    const names = files.map((file) => basename(file));
    for (const [index, file] of files.entries()) {
      requireFile(file);
      if (names.indexOf(basename(file)) < index) {
        throw new UsageError(
          `Two files are named ${basename(file)}, so the second would replace the first before it is loaded. Rename one.`,
        );
      }
    }
    for (const file of files) {
      if (await isWaiting(lake, feed, basename(file)))
        warn(
          `${basename(file)} replaces a file of that name which no run has taken in, so that one's rows are not loaded.`,
        );
      progress(`copying ${file}`);
      print(await dropFile(lake, feed, basename(file), { file }));
      if (isIgnoredFile(basename(file)))
        warn(`${basename(file)} is named like a temporary or hidden file, so it will not be loaded.`);
    }
  });
}
