import { basename } from 'node:path';
import { findFeed } from '../../shared/catalog/project.ts';
import { isIgnoredFile } from '../../shared/lake/ignored-files.ts';
import { dropFile } from '../../shared/lake/landing.ts';
import { requireFile } from '../arguments.ts';
import { type LocationFlags, withWritableWorkspace } from '../open.ts';
import { print, warn } from '../output/terminal.ts';

export default function drop(source: string, files: string[], options: LocationFlags): Promise<void> {
  return withWritableWorkspace(options, async ({ project, lake, progress }) => {
    const feed = findFeed(project, source);
    for (const file of files) requireFile(file);
    for (const file of files) {
      progress(`copying ${file}`);
      print(await dropFile(lake, feed, basename(file), { file }, warn));
      if (isIgnoredFile(basename(file)))
        warn(`${basename(file)} is named like a temporary or hidden file, so it will not be loaded.`);
    }
  });
}
