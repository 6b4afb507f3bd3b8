import { counted, listed } from '../../shared/base/wording.ts';
import { findFeed } from '../../shared/catalog/project.ts';
import { readLedger } from '../../shared/lake/ledger.ts';
import { downstreamOf, retractDelivery, waitingFiles } from '../../shared/reconciliation/retract.ts';
import { runPipelines } from '../../shared/steps/run-pipeline.ts';
import { type LocationFlags, withWritableWorkspace } from '../open.ts';
import { printProblems, printReport } from '../output/run-report.ts';
import { print, printError, warn } from '../output/terminal.ts';

export default function retract(
  source: string,
  file: string,
  options: LocationFlags & { delivery?: number },
): Promise<number> {
  return withWritableWorkspace(options, async (workspace) => {
    const feed = findFeed(workspace.project, source);
    // First, so that invalid definitions stop the command before it has changed anything.
    const { pipelines, accumulating } = downstreamOf(await workspace.graph(), feed);
    const { lake } = workspace;
    const ledger = await readLedger(lake, await lake.table(feed.bronze).latest());
    // A file that has only landed is taken into bronze first, so that it is the one retracted, and never published.
    if ((await waitingFiles(lake, feed, ledger, file)).length > 0)
      for (const report of await runPipelines(workspace, feed.pipeline, { step: 'ingest' }))
        printProblems(report);
    const { delivery, isNew, others, returning } = await retractDelivery(lake, feed, file, options.delivery);
    const which = `${delivery.file} (delivery ${delivery.number}, ${counted(delivery.rows, 'row')})`;
    print(isNew ? `Retracted ${which}.` : `${which} is already retracted.`);
    if (others.length > 0)
      print(
        `That name is still loaded as delivery ${listed(others.toReversed().map(String))}. --delivery N retracts one of those.`,
      );
    for (const { file: name, number } of returning)
      warn(
        `${name} (delivery ${number}) has some or all of the same bytes, and counts in its place. Retract that too if it is wrong.`,
      );
    if (accumulating.length > 0)
      warn(
        `tables written by append or merge keep what these rows gave them: ${listed(accumulating, 20)}. "millrace run --reset TABLE" builds one afresh, without them.`,
      );

    let exitCode = 0;
    for (const pipeline of pipelines) {
      for (const report of await runPipelines(workspace, pipeline)) {
        printProblems(report);
        printReport(report);
        if (report.status === 'failed') exitCode = 1;
      }
    }
    if (exitCode > 0)
      printError('The retraction stands, but a table that failed keeps the rows until it can be built.');
    return exitCode;
  });
}
