import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { allFeeds, findPipeline } from '../../catalog/project.ts';
import { isRemote } from '../../catalog/remote-config.ts';
import { ColumnGraph } from '../../compiler/lineage/column-graph.ts';
import { readLedger } from '../../lake/ledger.ts';
import type { Outcome } from '../../lake/outcome.ts';
import { isRedefinedSincePoll } from '../../steps/ingest/poll.ts';
import { type RunReport, runPipelines } from '../../steps/run-pipeline.ts';
import { openBranch } from '../../storage/branches.ts';
import { ExpiredBranchError } from '../../storage/overlay-store.ts';
import { newTempFolder } from '../../storage/temp-folder.ts';
import { Workspace } from '../../workspace.ts';
import { readableTables } from './readable-tables.ts';
import { type TableChange, tableChanges } from './table-changes.ts';

export interface Plan {
  /** The tables that would differ, those that readers see first. */
  changes: TableChange[];
  /** The runs on the branch, with any failed check. */
  reports: RunReport[];
  /** Remote sources whose definitions changed. A plan polls none, so it cannot show what they would now fetch. */
  unpolled: string[];
}

interface PlanRequest {
  /** Default: every pipeline. */
  pipeline?: string;
  asOf?: string;
}

/** Production may replace a raw file while a plan reads it, and a new branch then sees the new state. */
const ATTEMPTS = 3;

/** Runs the project on a throwaway branch of its lake, and compares the tables. It only reads the lake. */
export async function plan(production: Workspace, request: PlanRequest = {}): Promise<Plan> {
  const { project, lake, env, progress } = production;
  for (let attempt = 1; ; attempt++) {
    const scratch = newTempFolder('plan');
    try {
      const branch = await openBranch(join(scratch, 'plan'), lake.store);
      return await Workspace.use(
        { project, lake: branch, env, clock: lake.clock, onProgress: progress },
        (workspace) => runAndCompare(workspace, request),
      );
    } catch (error) {
      if (!(error instanceof ExpiredBranchError)) throw error;
      if (attempt === ATTEMPTS)
        throw new ExpiredBranchError(`${error.path} keeps changing under the plan. Try again.`, error.path);
    } finally {
      await rm(scratch, { recursive: true, force: true });
    }
  }
}

async function runAndCompare(workspace: Workspace, { pipeline, asOf }: PlanRequest): Promise<Plan> {
  const only = pipeline === undefined ? undefined : findPipeline(workspace.project, pipeline);
  const before = await readableTables(workspace, { only, isDeployed: false });
  const reports = await runPipelines(workspace, pipeline, { asOf, loadedOnly: true });
  const after = await readableTables(workspace, { only, isDeployed: true });
  const outcomes: Outcome[] = reports.flatMap((report) => report.outcomes);
  const lineage = new ColumnGraph(await workspace.graph(only));
  const changes = await tableChanges(workspace, { before, after, outcomes, lineage });
  const unpolled: string[] = [];
  for (const feed of only?.feeds ?? allFeeds(workspace.project)) {
    if (!isRemote(feed.newest)) continue;
    const ledger = await readLedger(workspace.lake, after.get(feed.bronze));
    if (isRedefinedSincePoll(feed, ledger)) unpolled.push(feed.name);
  }
  return { changes, reports, unpolled };
}
