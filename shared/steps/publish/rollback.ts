import { WorkError } from '../../base/errors.ts';
import { distinctRules, rowRules } from '../../catalog/access.ts';
import { findPipeline, type Pipeline } from '../../catalog/project.ts';
import { layerOf } from '../../catalog/table-name.ts';
import type { Lake } from '../../lake/lake.ts';
import { pinnedIfKept } from '../../lake/pinned.ts';
import { recordEarlierRules, rulesOfRelease } from '../../lake/release-access.ts';
import { createRelease, currentRelease, type Release, releasesBefore } from '../../lake/releases.ts';
import { newRun } from '../../lake/run.ts';
import { dataIdentity } from '../../lake/table-state.ts';
import { queueRefresh } from '../../monitoring/outbox/power-bi.ts';
import { sendQueued } from '../../monitoring/outbox/send-queued.ts';
import type { Workspace } from '../../workspace.ts';
import { restoreViews } from './restore-views.ts';

export interface Rollback {
  /** The new release, which repeats the one that its `restores` names. */
  release: Release;
  /** An earlier call had made the release, and was cut short before every view was restored. */
  isResumed: boolean;
  warnings: string[];
}

/** Returns a pipeline to its previous release, and a second time to the one before that. */
export async function rollBack(workspace: Workspace, name: string): Promise<Rollback> {
  const { lake } = workspace;
  const pipeline = findPipeline(workspace.project, name);
  const current = await currentRelease(lake, pipeline.name);
  if (!current) throw new WorkError(`${pipeline.name} has no release yet, so there is nothing to roll back.`);

  const isResumed = current.restores !== undefined && (await restoreViews(workspace, current)).length > 0;
  const release = isResumed ? current : await repeatPrevious(lake, pipeline, current);
  await restoreViews(workspace, release);
  await queueRefresh(workspace, pipeline, release.number);
  return { release, isResumed, warnings: await sendQueued(workspace, pipeline) };
}

async function repeatPrevious(lake: Lake, pipeline: Pipeline, current: Release): Promise<Release> {
  const previous = await previousRelease(lake, current);
  const rules = distinctRules(rowRules({ pipelines: [pipeline] }));
  await recordEarlierRules(lake, current, rules);
  await requireTables(lake, previous);
  // A view that is newer than the previous release was not in it, and must be emptied.
  const absent = Object.fromEntries(Object.keys(current.tables).map((table) => [table, null]));
  const { id, startedAt } = newRun(pipeline, 'manual', {}, lake.clock);
  const release: Release = {
    ...previous,
    number: current.number + 1,
    createdAt: startedAt,
    runId: id,
    runStartedAt: startedAt,
    tables: { ...absent, ...previous.tables },
    // Publish holds while the data and definitions stay those of the release that was rejected.
    origin: current.origin,
    origins: current.origins,
    access: distinctRules([...(await rulesOfRelease(lake, previous)), ...rules]),
    restores: previous.restores ?? previous.number,
  };
  // The commit point.
  if (await createRelease(lake, release)) return release;
  throw new WorkError(
    `Release ${release.number} of ${pipeline.name} was made meanwhile, so nothing was rolled back. Look at it, and roll back again if need be.`,
  );
}

/** A table that was deleted and built again has the same version numbers, for other rows. */
async function requireTables(lake: Lake, { number, tables }: Release): Promise<void> {
  for (const [table, pin] of Object.entries(tables)) {
    if (pin && !(await pinnedIfKept(lake, table, pin)))
      throw new WorkError(
        `Release ${number} cannot be restored: ${table} has been deleted or replaced since it was made.`,
      );
  }
}

/** A release that was rolled back is never returned to: of 1, 2, 3 (which repeats 1) and 4, only 1 lies before 4. */
async function previousRelease(lake: Lake, current: Release): Promise<Release> {
  let before = current.restores ?? current.number;
  for await (const release of releasesBefore(lake, current.pipeline, before)) {
    if (release.number >= before) continue;
    if (!holdSameRows(release, current)) return release;
    before = release.restores ?? release.number;
  }
  throw new WorkError(
    `${current.pipeline} has no earlier release with other rows than release ${current.restores ?? current.number}, or none that is still kept.`,
  );
}

/** Rows that went no further than bronze or quarantine make no difference that a rollback could undo. */
function holdSameRows(a: Release, b: Release): boolean {
  return Object.keys({ ...a.tables, ...b.tables })
    .filter((table) => !['bronze', 'quarantine'].includes(layerOf(table)))
    .every((table) => dataIdentity(a.tables[table]) === dataIdentity(b.tables[table]));
}
