import { isView } from '../../catalog/table-name.ts';
import type { Lake } from '../../lake/lake.ts';
import { currentRelease, type Release } from '../../lake/releases.ts';
import { commitTable, dataIdentity, pinOf, stateOf } from '../../lake/table-state.ts';

/**
 * Outside readers know no releases: they see a view's own table at its latest version. After a
 * rollback, this commits each view's earlier files again. It gives the views that were not yet restored.
 */
export async function restoreViews(lake: Lake, release: Release): Promise<string[]> {
  const restored: string[] = [];
  for (const table of Object.keys(release.tables).filter(isView)) {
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
    if (
      !latest ||
      dataIdentity(pinOf(latest)) === dataIdentity(pin) ||
      stateOf(latest).recipe?.definition === definition
    )
      return false;
    // Asked after the view was read, so that the rows of a later release are never replaced.
    if ((await currentRelease(lake, release.pipeline))?.number !== release.number) return false;
    const committed = await commitTable(lake, table, latest, {
      contents: pin ? await lake.table(table).at(pin.version) : { ...latest, files: [] },
      state: { recipe: { definition, inputs: {}, runStartedAt: release.createdAt } },
      operation: 'RESTORE',
      info: {
        runId: release.runId,
        pipeline: release.pipeline,
        inputs: { [table]: pin?.version ?? null },
        why: `rolled back to release ${release.restores}`,
      },
    });
    if (committed) return true;
  }
}

/** Completes a rollback that was cut short. Writes nothing otherwise. */
export async function finishRollback(lake: Lake, pipeline: string): Promise<void> {
  const current = await currentRelease(lake, pipeline);
  if (current?.restores !== undefined) await restoreViews(lake, current);
}
