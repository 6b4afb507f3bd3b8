import { basename } from 'node:path';
import { UsageError } from '../../shared/base/errors.ts';
import { allFeeds, findFeed } from '../../shared/catalog/project.ts';
import { isIgnoredFile } from '../../shared/lake/ignored-files.ts';
import { dropFile } from '../../shared/lake/landing.ts';
import { requireFile } from '../arguments.ts';
import { dropsIn, filesAt, isFolder } from '../drop-folder.ts';
import { type LocationFlags, withWritableWorkspace } from '../open.ts';
import { print, warn } from '../output/terminal.ts';

export default function drop(source: string, files: string[], options: LocationFlags): Promise<void> {
  return withWritableWorkspace(options, async ({ project, lake, progress }) => {
    if (files.length === 0 && !isFolder(source))
      throw new UsageError(`There is no folder ${source}. Write "drop SOURCE FILE..." or "drop FOLDER".`);
    const drops =
      files.length === 0
        ? dropsIn(source, allFeeds(project))
        : files.flatMap(filesAt).map((file) => ({ feed: findFeed(project, source), file }));
    for (const { file } of drops) requireFile(file);
    for (const { feed, file } of drops) {
      progress(`copying ${file}`);
      print(await dropFile(lake, feed, basename(file), { file }, warn));
      if (isIgnoredFile(basename(file)))
        warn(`${basename(file)} is named like a temporary or hidden file, so it will not be loaded.`);
    }
  });
}
