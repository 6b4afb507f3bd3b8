import { UsageError } from '../../base/errors.ts';
import type { Feed } from '../../catalog/feed.ts';
import { layerOf, tableName } from '../../catalog/table-name.ts';
import type { Graph } from '../../compiler/graph.ts';
import type { Lake } from '../../lake/lake.ts';
import { readLedger } from '../../lake/ledger.ts';
import { stateOf } from '../../lake/table-state.ts';
import { findOrphans } from '../../reconciliation/orphans.ts';
import type { Workspace } from '../../workspace.ts';
import type { Subject } from './subject.ts';

export interface Reach {
  /** Each after those that it reads. */
  reached: string[];
  /** Those of them that no definition owns, and the tables that each was computed from. */
  orphans: Map<string, string[]>;
}

/**
 * The tables that may hold the subject's rows, or hold them in an old version.
 * Today's definitions do not tell all: a table may have been removed, renamed or rewritten since it read them.
 */
export async function reachedTables(
  workspace: Workspace,
  graph: Graph,
  feed: Feed,
  subject: Subject,
): Promise<Reach> {
  const { lake } = workspace;
  const nodes = graph.pipelines.flatMap((each) => each.nodes);
  const orphans = await findOrphans(workspace);
  const reached = new Set([feed.bronze]);
  const own = await readLedger(lake, await lake.table(feed.bronze).latest());
  const files = new Set([...subject.files, ...own.flatMap(({ erased, sha256 }) => (erased ? sha256 : []))]);
  // A renamed source leaves its old bronze table behind, with the same files in it.
  for (const table of orphans.filter((each) => layerOf(each) === 'bronze')) {
    const ledger = await readLedger(lake, await lake.table(table).latest());
    const isFormer = feed.formerNames.some((name) => tableName('bronze', name) === table);
    if (isFormer || ledger.some(({ sha256 }) => files.has(sha256))) reached.add(table);
  }

  const reads = new Map<string, string[]>();
  const ownerInputs = new Map<string | undefined, string[]>();
  for (const table of orphans) {
    const inputs = await pastInputs(lake, table);
    const latest = await lake.table(table).latest();
    const companion = latest && stateOf(latest).companion;
    if (companion) ownerInputs.set(companion.id, inputs);
    reads.set(table, inputs);
  }
  // Only its log says what a companion was computed from, and maintenance or an earlier erasure has cut that.
  for (const table of orphans) {
    const inherited = ownerInputs.get((await lake.table(table).latest())?.id) ?? [];
    reads.set(table, [...(reads.get(table) ?? []), ...inherited]);
  }
  for (const { table, companion, rows } of nodes) {
    const inputs = [...rows.tables, ...(await pastInputs(lake, table))];
    // A companion commits before its owner.
    for (const each of companion ? [companion, table] : [table]) reads.set(each, inputs);
  }
  for (let size = 0; size < reached.size; ) {
    size = reached.size;
    for (const [table, inputs] of reads) if (inputs.some((input) => reached.has(input))) reached.add(table);
  }

  for (const { table, rows } of nodes) {
    const pin = rows.pinned.find((each) => reached.has(each.table));
    if (pin) {
      throw new UsageError(
        `${table} reads version ${pin.version} of ${pin.table}, and erasing deletes that table's old versions. Take the version out of its definition first. Nothing was erased.`,
      );
    }
  }
  const isBronze = (table: string): boolean => layerOf(table) === 'bronze';
  return {
    reached: [
      ...[...reached].filter(isBronze),
      ...[...reads.keys()].filter((table) => reached.has(table) && !isBronze(table)),
    ],
    orphans: new Map([...reads].filter(([table]) => reached.has(table) && orphans.includes(table))),
  };
}

/** Every table that a kept commit of this one was computed from. */
async function pastInputs(lake: Lake, table: string): Promise<string[]> {
  const latest = await lake.table(table).latest();
  const recorded = [
    latest && stateOf(latest).recipe?.inputs,
    ...(await lake.table(table).history()).map(({ info }) => info.inputs),
  ];
  return [...new Set(recorded.flatMap((inputs) => Object.keys(inputs ?? {})))];
}
