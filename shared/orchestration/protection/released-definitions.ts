import type { Pipeline } from '../../catalog/project.ts';
import type { TableNode } from '../../compiler/graph.ts';
import { isLoaded, isPolled, readLedger } from '../../lake/ledger.ts';
import { currentRelease, type Release } from '../../lake/releases.ts';
import { newRun } from '../../lake/run.ts';
import { type Pins, stateOf } from '../../lake/table-state.ts';
import type { StepContext } from '../../steps/context.ts';
import { parserOf } from '../../steps/ingest/plan-ingest.ts';
import { checksAreDue } from '../../steps/table-build/staleness.ts';
import { stepContext } from '../../steps/table-build/step-context.ts';
import type { Workspace } from '../../workspace.ts';

/** Names what the project defines otherwise than the lake's releases, and the pipelines that have none. */
export async function compareWithReleases(
  workspace: Workspace,
): Promise<{ differing: string[]; unreleased: string[] }> {
  const [differing, unreleased]: [string[], string[]] = [[], []];
  for (const pipeline of workspace.project.pipelines) {
    const release = await currentRelease(workspace.lake, pipeline.name);
    if (release) differing.push(...(await differences(workspace, pipeline, release)));
    else unreleased.push(`the pipeline ${pipeline.name}`);
  }
  return { differing, unreleased };
}

async function differences(workspace: Workspace, pipeline: Pipeline, release: Release): Promise<string[]> {
  const { lake } = workspace;
  const contextAt = (pins: Pins): Promise<StepContext> => {
    const run = { ...newRun(pipeline, 'timer', {}, lake.clock), pins };
    return stepContext({ workspace, lake, pipeline, run, currentFrom: '' }, 'publish');
  };
  const released = await contextAt({ ...release.tables, ...release.inputs });
  const latest = await contextAt({});
  const own = [...released.graph.owners].flatMap(([table, owner]) =>
    owner.pipeline === pipeline.name ? table : [],
  );
  const found = [
    ...own.filter((table) => !(table in release.tables)),
    ...Object.keys(release.tables).filter((table) => !own.includes(table)),
  ];
  // An edit that changes no row is built, but makes no release.
  for (const node of released.nodes)
    if (!(await isBuiltAs(released, node)) && !(await isBuiltAs(latest, node))) found.push(node.table);
  for (const feed of pipeline.feeds) {
    const last = (await readLedger(lake, await latest.inputs.snapshot(feed.bronze))).findLast(isLoaded);
    if (last && !isPolled(last) && last.parser !== parserOf(feed)) found.push(feed.bronze);
  }
  if (found.length === 0 && (await checksAreDue(released, released.releaseChecks, release.checked)))
    found.push(`the checks of ${pipeline.name}`);
  return [...new Set(found)];
}

async function isBuiltAs(context: StepContext, node: TableNode): Promise<boolean> {
  const snapshot = await context.inputs.snapshot(node.table);
  // An optional source may never have delivered.
  if (!snapshot) return node.kind === 'source';
  const { recipe, checked } = stateOf(snapshot);
  return recipe?.definition === node.rows.fingerprint && !(await checksAreDue(context, node.checks, checked));
}
