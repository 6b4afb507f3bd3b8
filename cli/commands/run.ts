import { strayVarSettings } from '../../shared/catalog/macros/vars.ts';
import { allFeeds } from '../../shared/catalog/project.ts';
import { unclaimedFiles, unclaimedWarning } from '../../shared/lake/landing.ts';
import type { RunOptions } from '../../shared/lake/run.ts';
import { describeOrphans, orphansAfterRun } from '../../shared/reconciliation/orphans.ts';
import { runPipelines } from '../../shared/steps/run-pipeline.ts';
import { clearAbandonedFolders } from '../../shared/storage/temp-folder.ts';
import { requireAsOf } from '../arguments.ts';
import { type LocationFlags, withWritableWorkspace } from '../open.ts';
import { displayWritten } from '../output/display.ts';
import { printProblems, printReport } from '../output/run-report.ts';
import { warn, writeJson } from '../output/terminal.ts';

interface Flags extends LocationFlags, RunOptions {
  dryRun?: boolean;
  json?: boolean;
  reset?: string;
  select?: string[];
}

export default async function run(
  pipeline: string | undefined,
  { project, lake, branch, dryRun, json, ...options }: Flags,
): Promise<number> {
  requireAsOf(options.asOf);
  // A killed run may have left scratch files, and an idle run would never start the engine that clears them.
  clearAbandonedFolders();
  return withWritableWorkspace({ project, lake, branch, dryRun }, async (workspace) => {
    // Report a missing setting as a usage error, before any work is done.
    if (options.engine === 'spark' && !dryRun) await workspace.spark();
    for (const line of strayVarSettings(workspace.project.pipelines, workspace.env)) warn(line);
    const reports = await runPipelines(workspace, pipeline, { ...options, dryRun, takesLease: true });
    const feeds = allFeeds(workspace.project);
    const hasWritten = reports.some(({ outcomes }) => outcomes.some(({ status }) => status === 'written'));
    const [unclaimed, orphans] = await Promise.all([
      unclaimedFiles(workspace.lake, feeds),
      orphansAfterRun(workspace, { hasWritten }),
    ]);
    for (const path of unclaimed.slice(0, 10)) warn(unclaimedWarning(path, feeds));
    for (const line of describeOrphans(workspace.project, orphans)) warn(line);
    for (const report of reports) {
      printProblems(report);
      if (json) continue;
      await displayWritten(workspace, report);
      printReport(report);
    }
    if (json) await writeJson(reports);
    return reports.some(({ status }) => status === 'failed') ? 1 : 0;
  });
}
