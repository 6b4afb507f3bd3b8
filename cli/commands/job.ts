import { runStandaloneJob } from '../../shared/authoring/standalone-job/run-job.ts';
import { dateIn } from '../../shared/base/clock.ts';
import { counted } from '../../shared/base/wording.ts';
import {
  loadProjectIfAny,
  loadStandaloneCatalog,
  loadStandaloneJob,
} from '../../shared/catalog/standalone-catalog.ts';
import { requireAsOf } from '../arguments.ts';
import { type LocationFlags, withScratchLake, withWorkspace } from '../open.ts';
import { display } from '../output/display.ts';
import { print, printError, warn } from '../output/terminal.ts';

interface Flags extends LocationFlags {
  sourceCatalogPath?: string;
  asOf?: string;
  engine?: string;
}

export default async function job(file: string, flags: Flags): Promise<void> {
  const { asOf = dateIn('UTC', new Date()) } = flags;
  requireAsOf(asOf);
  const project = await loadProjectIfAny(flags.project);
  const definition = loadStandaloneJob(project, file);
  const catalog = await loadStandaloneCatalog(project, process.env, flags.sourceCatalogPath);
  const written = await withWorkspace(
    flags,
    (workspace) =>
      withScratchLake(
        flags,
        (scratch) =>
          runStandaloneJob(definition, {
            workspace,
            scratch,
            catalog,
            asOf,
            warn,
            isOnSpark: flags.engine === 'spark',
          }),
        project,
      ),
    project,
  );

  const rows = counted(written.rows, 'row');
  if (written.kind === 'display') {
    display(written.first, definition.sink.display);
    if (written.first.rows.length < written.rows)
      printError(`The first ${written.first.rows.length} of ${rows}.`);
    return;
  }
  const verb = { overwrite: `Wrote ${rows} to`, append: `Appended ${rows} to`, merge: `Merged ${rows} into` }[
    definition.sink.mode
  ];
  print(
    `${verb} ${written.location}${written.kind === 'delta' ? `, now at version ${written.version}` : ''}.`,
  );
}
