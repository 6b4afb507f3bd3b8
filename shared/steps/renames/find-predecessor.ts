import { findColumn } from '../../base/columns.ts';
import { isPermanent } from '../../base/errors.ts';
import { renamedTables } from '../../catalog/renames.ts';
import { isReservedColumn } from '../../catalog/reserved-columns.ts';
import { AUDIT_TABLE, layerOf } from '../../catalog/table-name.ts';
import type { Graph } from '../../compiler/graph.ts';
import type { Snapshot } from '../../delta/table.ts';
import { currentRelease, type Release, releasedPipelines } from '../../lake/releases.ts';
import { stateOf } from '../../lake/table-state.ts';
import { RETIRED_PROPERTY } from '../../sinks/destination.ts';
import type { StepContext } from '../context.ts';

/** Read once for each step. */
const ownRelease = new WeakMap<StepContext['inputs'], Promise<Release | undefined>>();
const otherReleases = new WeakMap<StepContext['inputs'], Promise<Release[]>>();

/** No definition owns the table, and none is renamed from it. */
export function isUnclaimed({ graph, workspace }: StepContext, table: string): boolean {
  return table !== AUDIT_TABLE && !graph.owners.has(table) && !renamedTables(workspace.project).has(table);
}

/**
 * The orphaned history that a new bronze or accumulating table seems to replace: one that its readers were last
 * built from, or one of its pipeline's release with half its columns. `columns` has each column's names.
 */
export async function findPredecessor(
  context: StepContext,
  table: string,
  columns: string[][],
): Promise<string | undefined> {
  const { inputs, lake, run } = context;
  if (!ownRelease.has(inputs)) ownRelease.set(inputs, currentRelease(lake, run.pipeline));
  const own = await ownRelease.get(inputs);
  if (own && table in own.tables) return undefined;
  if (!otherReleases.has(inputs)) otherReleases.set(inputs, releasesOfOthers(context));
  const releases = [...(own ? [own] : []), ...((await otherReleases.get(inputs)) ?? [])];
  const released = releases.flatMap((release) => Object.keys({ ...release.tables, ...release.inputs }));
  if (!released.some((each) => isUnclaimed(context, each))) return undefined;

  const formerInputs = await orphansBehindReaders(context, table);
  const found: { former: string; overlap: number }[] = [];
  for (const former of new Set([...formerInputs, ...Object.keys(own?.tables ?? {})])) {
    if (!isUnclaimed(context, former) || isBronze(former) !== isBronze(table)) continue;
    const stored = await lake.table(former).latest();
    if (!stored?.files.length || !(isBronze(former) || mayHaveAccumulated(former, stored))) continue;
    const overlap = columnOverlap(columns, stored);
    if (formerInputs.has(former) || overlap >= 0.5) found.push({ former, overlap });
  }
  return found.sort((a, b) => b.overlap - a.overlap)[0]?.former;
}

const isBronze = (table: string): boolean => layerOf(table) === 'bronze';

/** A table of format 1 names no pipeline in its recipe, and does not record whether it accumulates. */
function mayHaveAccumulated(table: string, stored: Snapshot): boolean {
  const { recipe, cursor } = stateOf(stored);
  const isJobOfFormat1 = recipe && !recipe.pipeline && !cursor && layerOf(table) !== 'views';
  return RETIRED_PROPERTY in stored.properties || Boolean(isJobOfFormat1);
}

/** The share of the narrower table's columns that the other has too. */
function columnOverlap(columns: string[][], stored: Snapshot): number {
  const theirs = stored.columns.filter(({ name }) => !isReservedColumn(name));
  const alike = columns.filter((names) => names.some((name) => findColumn(theirs, name)));
  const fewest = Math.min(columns.length, theirs.length);
  // A source that declares no fields may be any other.
  return fewest === 0 ? 1 : alike.length / fewest;
}

/** Those of removed pipelines too, since a pipeline may be renamed in the same edit. */
async function releasesOfOthers({ lake, run }: StepContext): Promise<Release[]> {
  const names = (await releasedPipelines(lake)).filter((name) => name !== run.pipeline);
  return (await Promise.all(names.map((name) => currentRelease(lake, name)))).flatMap((each) => each ?? []);
}

/** The orphans that the table's readers were last built from, directly or through other orphans. */
async function orphansBehindReaders(context: StepContext, table: string): Promise<Set<string>> {
  // A step's graph lacks the pipelines that read its own. A mistake in one of those must not stop this one.
  const graph = await context.workspace
    .graph()
    .catch((error: unknown) => (isPermanent(error) ? context.graph : Promise.reject(error)));
  const orphans = new Set<string>();
  // A set's iterator also gives what is added on the way.
  const visited = readersOf(graph, table);
  for (const each of visited) {
    const stored = await context.lake.table(each).latest();
    for (const input of Object.keys((stored && stateOf(stored).recipe?.inputs) ?? {})) {
      if (graph.owners.has(input)) continue;
      orphans.add(input);
      visited.add(input);
    }
  }
  return orphans;
}

/** Every table that is computed from this one, however indirectly. */
function readersOf({ owners, pipelines }: Graph, table: string): Set<string> {
  const readers = new Set<string>();
  const isReached = (input: string): boolean =>
    [input, owners.get(input)?.table ?? input].some((each) => each === table || readers.has(each));
  for (const { nodes } of pipelines)
    for (const node of nodes) if (node.rows.tables.some(isReached)) readers.add(node.table);
  return readers;
}
