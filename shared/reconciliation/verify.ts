import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { findPipeline, type Pipeline } from '../catalog/project.ts';
import { AUDIT_TABLE } from '../catalog/table-name.ts';
import { outdatedConventions } from '../steps/ingest/outdated-conventions.ts';
import { openBranch } from '../storage/branches.ts';
import { newTempFolder } from '../storage/temp-folder.ts';
import { Workspace } from '../workspace.ts';
import { sourceAccount } from './source-account.ts';
import type { Row } from './table-diff.ts';
import { verifyFiles } from './verify-files.ts';
import { verifyRows } from './verify-rows.ts';

export interface Finding {
  table: string;
  message: string;
  /** Rows that only the lake holds, and that only a recomputation gives. */
  samples?: { stored: Row[]; recomputed: Row[] };
}

export interface Verification {
  /** The tables that were looked at. */
  tables: string[];
  problems: Finding[];
  /** What could not be compared, or is waiting for a run. Nothing here is known to be wrong. */
  notes: Finding[];
}

/**
 * Checks a lake against its bronze tables and the definitions. It works on a throwaway branch, so it sees
 * the lake as of one moment while runs go on, and has no way to write to it.
 */
export async function verify(workspace: Workspace, pipeline?: string): Promise<Verification> {
  const { project, env, lake, progress } = workspace;
  const chosen = pipeline === undefined ? project.pipelines : [findPipeline(project, pipeline)];
  const scratch = newTempFolder('verify');
  try {
    const branch = await openBranch(join(scratch, 'verify'), lake.store);
    const options = { project, env, lake: branch, clock: lake.clock, onProgress: progress };
    return await Workspace.use(options, (opened) => verifyPipelines(opened, chosen));
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

async function verifyPipelines(workspace: Workspace, pipelines: Pipeline[]): Promise<Verification> {
  const graph = await workspace.graph(pipelines.length === 1 ? pipelines[0] : undefined);
  const isChosen = (name: string): boolean => pipelines.some((pipeline) => pipeline.name === name);
  const tables = [...graph.owners].filter(([, { pipeline }]) => isChosen(pipeline)).map(([table]) => table);
  const files = await verifyFiles(workspace, graph, [...tables, AUDIT_TABLE]);
  const ordered = graph.pipelines.map(({ pipeline }) => pipeline).filter(({ name }) => isChosen(name));
  const rows = await verifyRows(workspace, ordered, files.unreadable);
  const problems = [...files.problems, ...rows.problems];

  for (const feed of pipelines.flatMap(({ feeds }) => feeds)) {
    for (const finding of files.unreadable.has(feed.bronze) ? [] : await outdatedConventions(workspace, feed))
      problems.push({ table: feed.bronze, message: finding.replace(/\.$/, '') });
    for (const version of feed.versions) {
      if ([feed.bronze, version.silver, version.quarantine].some((table) => files.unreadable.has(table)))
        continue;
      for (const { file, discrepancy } of (await sourceAccount(workspace, feed, version)).files) {
        if (!discrepancy) continue;
        problems.push({
          table: version.silver,
          message: `the account of ${file} does not add up: ${discrepancy}`,
        });
      }
    }
  }
  return { tables, problems, notes: rows.notes };
}
