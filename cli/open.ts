import { rm } from 'node:fs/promises';
import type { Project } from '../shared/catalog/project.ts';
import { branchLocation } from '../shared/storage/branches.ts';
import { lakeOf } from '../shared/storage/lake-address.ts';
import { newTempFolder } from '../shared/storage/temp-folder.ts';
import { Workspace } from '../shared/workspace.ts';
import { showProgress } from './output/terminal.ts';

/** The flags that every command takes. */
export interface LocationFlags {
  project: string;
  lake?: string;
  /** Only some commands take this one. */
  branch?: string;
}

/** The lake that a command works on, or its branch. */
export function locationOf(where: LocationFlags): string {
  const lake = lakeOf(where, process.env);
  return where.branch === undefined ? lake : branchLocation(where.project, where.branch, lake);
}

export function withWorkspace<T>(
  where: LocationFlags,
  work: (workspace: Workspace) => Promise<T>,
  loaded?: Project,
): Promise<T> {
  return Workspace.use(
    {
      project: loaded ?? where.project,
      lake: locationOf(where),
      env: process.env,
      onProgress: showProgress,
    },
    work,
  );
}

/** For a command that writes to the lake, which a protected lake may refuse. A dry run is always let through. */
export function withWritableWorkspace<T>(
  where: LocationFlags & { dryRun?: boolean },
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  return withWorkspace(where, async (workspace) => {
    const { requireWritable } = await import('../shared/orchestration/protection/protection.ts');
    if (!where.dryRun) await requireWritable(workspace);
    return work(workspace);
  });
}

/** For work that must leave the project's lake alone. */
export async function withScratchLake<T>(
  { project }: LocationFlags,
  work: (workspace: Workspace) => Promise<T>,
  loaded?: Project,
): Promise<T> {
  const lake = newTempFolder('lake');
  try {
    return await withWorkspace({ project, lake }, work, loaded);
  } finally {
    await rm(lake, { recursive: true, force: true });
  }
}
