import type { Pipeline } from '../../catalog/project.ts';
import { isView } from '../../catalog/table-name.ts';
import { tableOwners } from '../../catalog/table-owners.ts';
import type { Snapshot } from '../../delta/table.ts';
import { pinnedIfKept } from '../../lake/pinned.ts';
import { currentRelease, releasedPipelines } from '../../lake/releases.ts';
import type { Pin } from '../../lake/table-state.ts';
import type { Workspace } from '../../workspace.ts';

/**
 * Each table as a query would find it: a view through its release, and any other as it stands. Until the
 * project `isDeployed`, the tables of the current releases count too, though it may define them no longer.
 */
export async function readableTables(
  { project, lake }: Workspace,
  { only, isDeployed }: { only: Pipeline | undefined; isDeployed: boolean },
): Promise<Map<string, Snapshot>> {
  const owners = tableOwners(project);
  const defined = project.pipelines.map(({ name }) => name);
  const pipelines = only ? [only.name] : isDeployed ? defined : await releasedPipelines(lake);
  // By table, the version to read. Undefined stands for the latest.
  const versions = new Map<string, Pin | undefined>();
  for (const [table, { pipeline }] of owners)
    if (!isView(table) && (!only || pipeline === only.name)) versions.set(table, undefined);
  for (const pipeline of pipelines) {
    for (const [table, pin] of Object.entries((await currentRelease(lake, pipeline))?.tables ?? {})) {
      const owner = owners.get(table);
      const hasMoved = only && owner && owner.pipeline !== only.name;
      if (pin && !hasMoved && (owner || !isDeployed)) versions.set(table, isView(table) ? pin : undefined);
    }
  }
  const found = await Promise.all(
    Array.from(versions, async ([table, pin]) => {
      const snapshot = await (pin ? pinnedIfKept(lake, table, pin) : lake.table(table).latest());
      return snapshot ? [[table, snapshot] as const] : [];
    }),
  );
  return new Map(found.flat());
}
