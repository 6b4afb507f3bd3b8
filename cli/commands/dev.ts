import { mkdirSync } from 'node:fs';
import { allFeeds } from '../../shared/catalog/project.ts';
import { landingFolder } from '../../shared/lake/landing.ts';
import { startHost } from '../host/local-host.ts';
import { type LocationFlags, locationOf, withWritableWorkspace } from '../open.ts';
import { logLine, print } from '../output/terminal.ts';
import { projectEntry } from '../project/entry.ts';

/** Returns once the host is up. The process then lives until it is stopped. */
export default function dev(options: LocationFlags & { port: number }): Promise<void> {
  return withWritableWorkspace(options, async (workspace) => {
    await workspace.graph();
    const { store } = workspace.lake;
    for (const feed of allFeeds(workspace.project)) {
      const folder = store.localPath?.(landingFolder(feed).slice(0, -1));
      if (folder) mkdirSync(folder, { recursive: true });
    }
    const { url, followSchedules } = await startHost({
      project: workspace.project.dir,
      lake: locationOf(options),
      port: options.port,
      log: logLine,
      entry: projectEntry(workspace.project.dir),
    });
    followSchedules();
    print(`Listening on ${url}`);
    print(`The console is at ${url}/api/console`);
    print(`Watching landing/<source>/ in ${store.location}. Stop with Ctrl+C.`);
    if (options.branch) print(`Add files with "millrace drop SOURCE FILE --branch ${options.branch}".`);
  });
}
