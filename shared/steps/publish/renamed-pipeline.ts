import { createRelease, currentRelease, type Release } from '../../lake/releases.ts';
import { stateOf } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';
import { hasSameOrigin } from './release-fingerprint.ts';

/**
 * Releases are kept under a pipeline's name, so a rename would end its rollback and publish the rejected
 * figures again. If the name that last built its tables is rolled back against the same deliveries and
 * definitions, this repeats that release under the new name. True if the release must be planned again.
 */
export async function inheritRollback(context: StepContext, current: Release | undefined): Promise<boolean> {
  const { lake, run, workspace } = context;
  const snapshots = await Promise.all(context.nodes.map(({ table }) => context.inputs.recorded(table)));
  const builders = new Set(snapshots.map((snapshot) => snapshot && stateOf(snapshot).recipe?.pipeline));
  for (const name of builders) {
    if (!name || workspace.project.pipelines.some((pipeline) => pipeline.name === name)) continue;
    const held = await currentRelease(lake, name);
    if (held?.restores === undefined || (current && current.createdAt > held.createdAt)) continue;
    if (!(await hasSameOrigin(context, held))) continue;
    const number = (current?.number ?? 0) + 1;
    const made = { createdAt: run.startedAt, runId: run.id, runStartedAt: run.startedAt };
    await createRelease(lake, { ...held, ...made, pipeline: run.pipeline, number, restores: number });
    return true;
  }
  return false;
}
