import { rowRules } from '../../catalog/access.ts';
import { isView } from '../../catalog/table-name.ts';
import { tableOwners } from '../../catalog/table-owners.ts';
import type { Lake } from '../../lake/lake.ts';
import { areStored, pinnedIfKept } from '../../lake/pinned.ts';
import { currentRelease, type Release } from '../../lake/releases.ts';
import {
  commitTable,
  dataIdentity,
  filesNotIn,
  foreignCommit,
  pinOf,
  stateOf,
} from '../../lake/table-state.ts';
import type { Workspace } from '../../workspace.ts';

/**
 * Outside readers know no releases: they see a view's own table at its latest version. This commits
 * again the files that the release pins, and gives the views that held other rows.
 */
export async function restoreViews({ lake, project }: Workspace, release: Release): Promise<string[]> {
  const owners = tableOwners(project);
  const rules = [...rowRules(project), ...(release.access ?? [])];
  const restored: string[] = [];
  for (const table of Object.keys(release.tables).filter(isView)) {
    // A view that has moved follows the releases of its new pipeline.
    if ((owners.get(table)?.pipeline ?? release.pipeline) !== release.pipeline) continue;
    // Power BI takes its grants from a bridge's own table, and a rollback restores no access.
    if (release.restores !== undefined && rules.some(({ bridge }) => bridge === table)) continue;
    if (await restoreView(lake, release, table)) restored.push(table);
  }
  return restored;
}

async function restoreView(lake: Lake, release: Release, table: string): Promise<boolean> {
  const pin = release.tables[table];
  // No definition has this fingerprint, so the next publish builds the view afresh.
  const definition = `restored:${release.number}`;
  for (;;) {
    const latest = await lake.table(table).latest();
    if (!latest) return false;
    const isReleased =
      dataIdentity(pinOf(latest)) === dataIdentity(pin) || stateOf(latest).recipe?.definition === definition;
    if (isReleased && !(await foreignCommit(lake, table, latest))) return false;
    // Asked after the view was read, so that the rows of a later release are never replaced.
    if ((await currentRelease(lake, release.pipeline))?.number !== release.number) return false;
    const pinned = pin ? await pinnedIfKept(lake, table, pin) : undefined;
    if (pin && !(pinned && (await areStored(lake, pinned, filesNotIn(pinned.files, latest.files)))))
      return false;
    const committed = await commitTable(lake, table, latest, {
      contents: pinned ?? { ...latest, files: [] },
      state: pinned
        ? { ...stateOf(pinned), dataVersion: undefined, rowsId: dataIdentity(pin) }
        : { recipe: { definition, inputs: {}, runStartedAt: release.createdAt } },
      operation: 'RESTORE',
      overridesForeign: true,
      info: {
        runId: release.runId,
        pipeline: release.pipeline,
        inputs: { [table]: pin?.version ?? null },
        why: release.restores
          ? `rolled back to release ${release.restores}`
          : `put back as release ${release.number} has it`,
      },
    });
    if (committed) return true;
  }
}

/** Brings the views' own tables to the current release, after a publish or a rollback that was cut short. */
export async function alignViews(workspace: Workspace, pipeline: string): Promise<void> {
  const current = await currentRelease(workspace.lake, pipeline);
  if (current) await restoreViews(workspace, current);
}
