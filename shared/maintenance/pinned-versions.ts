import type { Graph } from '../compiler/graph.ts';
import { type Lake, readRecord } from '../lake/lake.ts';
import { allReleases } from '../lake/releases.ts';
import { runSchema } from '../lake/run.ts';
import { type Pins, stateOf } from '../lake/table-state.ts';
import { parseSignalPath, SIGNALS } from '../orchestration/signal.ts';

/** A table's earlier versions that must stay readable however old they are, rising. */
export type PinnedVersions = (table: string) => Promise<number[]>;

/** Reads nothing until it is first asked, since most passes find nothing old enough to delete. */
export function pinnedVersions(lake: Lake, graph: Graph): PinnedVersions {
  let found: Promise<Map<string, Set<number>>> | undefined;
  return async (table) => {
    found ??= findAll(lake, graph);
    return [...((await found).get(table) ?? [])].sort((a, b) => a - b);
  };
}

async function findAll(lake: Lake, graph: Graph): Promise<Map<string, Set<number>>> {
  const needed = new Map<string, Set<number>>();
  const keep = (table: string, version: number): unknown =>
    needed.set(table, (needed.get(table) ?? new Set<number>()).add(version));
  const keepAll = (pins: Pins = {}): void => {
    for (const [table, pin] of Object.entries(pins)) if (pin) keep(table, pin.version);
  };

  // Runs come first: one that ends meanwhile has left its pins in a table or a release.
  for (const pins of await pinsOfRunningRuns(lake)) keepAll(pins);
  for (const node of graph.pipelines.flatMap(({ nodes }) => nodes)) {
    for (const { table, version } of node.rows.pinned) keep(table, version);
    const latest = await lake.table(node.table).latest();
    const state = latest && stateOf(latest);
    // The next incremental run compares with these.
    keepAll(state?.recipe?.inputs);
    if (node.companion && state?.companion) keep(node.companion, state.companion.version);
  }
  for (const { tables, inputs } of await allReleases(lake)) keepAll({ ...tables, ...inputs });
  return needed;
}

async function pinsOfRunningRuns(lake: Lake): Promise<Pins[]> {
  const pins: Pins[] = [];
  for (const { path } of await lake.store.list(SIGNALS)) {
    if (!parseSignalPath(path)) continue;
    const run = await readRecord(lake.store, path, runSchema);
    // Its run has moved on, to a signal that this listing may have missed.
    if (!run) return [...pins, ...(await pinsOfRunningRuns(lake))];
    pins.push(run.pins);
  }
  return pins;
}
