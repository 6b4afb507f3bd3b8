import { DAY_MS } from '../base/clock.ts';
import { isPermanent } from '../base/errors.ts';
import { AUDIT_TABLE } from '../catalog/table-name.ts';
import { LogFiles } from '../delta/log-files.ts';
import { checkpointInterval } from '../delta/log-reader.ts';
import type { Lake } from '../lake/lake.ts';
import { RUNS } from '../orchestration/run-path.ts';
import type { Workspace } from '../workspace.ts';
import { planCompaction } from './compact.ts';
import { chooseOrphans, planOrphanDeletion } from './delete-orphans.ts';
import { pinnedVersions } from './pinned-versions.ts';
import { planRawFiles, planRecords, planReleases } from './retention.ts';
import type { MaintenanceTask } from './task.ts';
import { planVacuum } from './vacuum.ts';

/** Well within the 30 days for which a log remembers when a file was removed. */
const LONGEST_GRACE_DAYS = 7;

interface MaintenanceOptions {
  dryRun?: boolean;
  /** The orphans to delete. An empty list stands for all but bronze. */
  orphans?: string[];
}

export interface MaintenanceReport {
  /** What was done, or would be. */
  tasks: Pick<MaintenanceTask, 'subject' | 'action'>[];
  problems: string[];
}

/** Keeps the project's part of the lake small and quick. It is safe beside runs, and may stop at any point. */
export async function maintain(
  workspace: Workspace,
  { dryRun = false, orphans }: MaintenanceOptions = {},
): Promise<MaintenanceReport> {
  const { lake, project } = workspace;
  // The graph tells which versions jobs pin, so nothing is deleted while a definition is wrong.
  const graph = await workspace.graph();
  const tables = [...graph.owners.keys(), AUDIT_TABLE];
  const report: MaintenanceReport = { tasks: [], problems: [] };

  /** A damaged table holds up no other. */
  async function attend(subject: string, plan: () => Promise<MaintenanceTask[]>): Promise<void> {
    try {
      for (const { execute, ...task } of await plan())
        if (dryRun || (await execute())) report.tasks.push(task);
    } catch (error) {
      if (!isPermanent(error)) throw error;
      const problem = `${subject}: ${error.message}`;
      if (!report.problems.includes(problem)) report.problems.push(problem);
    }
  }

  for (const table of orphans ? await chooseOrphans(workspace, orphans) : [])
    await attend(table, () => planOrphanDeletion(workspace, table));
  for (const table of tables) {
    await attend(table, () => planCompaction(workspace, table, graph.owners.get(table)?.table ?? table));
    await attend(table, () => planCheckpoint(lake, table));
  }
  const survey = { lake, stored: await lake.store.list('tables/'), needed: pinnedVersions(lake, graph) };
  for (const table of tables) {
    const pipeline = project.pipelines.find(({ name }) => name === graph.owners.get(table)?.pipeline);
    const days = Math.min(pipeline?.settings.retention.release_days ?? Infinity, LONGEST_GRACE_DAYS);
    await attend(table, () => planVacuum(survey, table, days * DAY_MS));
  }
  // After the vacuum, so that a release's files outlive it by one pass: a query or a rollback may just have read it.
  for (const pipeline of project.pipelines) {
    await attend(pipeline.name, () => planReleases(lake, pipeline));
    for (const feed of pipeline.feeds)
      await attend(feed.bronze, () => planRawFiles(lake, feed, pipeline.settings.retention.raw_days));
  }
  await attend('control/', () => planRecords(lake));
  // A hierarchical account keeps the directory of each run and partition after its files have gone.
  for (const folder of !dryRun && report.tasks.length > 0 ? [RUNS, 'tables/'] : [])
    await lake.store.pruneFolders?.(folder, lake.clock().getTime() - DAY_MS);
  return report;
}

/** Every tenth commit writes a checkpoint. This makes up for one that a crash left out. */
async function planCheckpoint(lake: Lake, table: string): Promise<MaintenanceTask[]> {
  const latest = await lake.table(table).latest();
  if (!latest) return [];
  const hint = (await new LogFiles(lake.store, latest.root).readHint()) ?? 0;
  if (latest.version - hint < checkpointInterval) return [];
  const execute = (): Promise<boolean> =>
    lake
      .table(table)
      .checkpoint(latest)
      .then(() => true);
  return [{ subject: table, action: `write a checkpoint of version ${latest.version}`, execute }];
}
