// `npm start`: drops generated files into a lake, and lets the five functions take them to a published view.
import { join } from 'node:path';
import { sampleFiles } from '../samples/sample-files.ts';
import { findFeed } from '../shared/catalog/project.ts';
import { dropFile } from '../shared/lake/landing.ts';
import { query } from '../shared/serve/query.ts';
import { Workspace } from '../shared/workspace.ts';
import { startHost } from './host/local-host.ts';
import { rowsTable } from './output/table.ts';
import { logLine, print } from './output/terminal.ts';
import { packageRoot } from './package-root.ts';

// Never MILLRACE_LAKE: that may name a real lake, and these rows are made up.
const where = { project: packageRoot, lake: join(packageRoot, '.lake') };

await Workspace.use(where, async (workspace) => {
  const host = await startHost({
    ...where,
    port: 0,
    log(functionName, level, text) {
      if (level === 'error') process.exitCode = 1;
      logLine(functionName, level, text);
    },
  });
  await host.idle();

  for (const { source, name, text } of await sampleFiles('shipments', { today: new Date() })) {
    print(
      `Dropped .lake/${await dropFile(workspace.lake, findFeed(workspace.project, source), name, Buffer.from(text))}`,
    );
  }
  print();

  await host.idle();
  await host.stop();

  print('\nviews.vw_shipments_summary, the first rows:\n');
  print(
    rowsTable(await query(workspace, 'SELECT * FROM views.vw_shipments_summary ORDER BY order_id LIMIT 8')),
  );
});

print(`
Try next:

  npx millrace status shipments
  npx millrace query "SELECT _file, _line, _reason FROM quarantine.shipments"
  npx millrace dev                    then copy a file into .lake/landing/orders/
  npx millrace init ../my-lakehouse   a project of your own; docs/start/tutorial.md goes on from there`);
