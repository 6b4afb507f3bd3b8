import { UsageError } from '../../base/errors.ts';
import type { Feed } from '../../catalog/feed.ts';
import { layerOf } from '../../catalog/table-name.ts';
import type { Graph } from '../../compiler/graph.ts';
import type { Lake } from '../../lake/lake.ts';
import { readLedger } from '../../lake/ledger.ts';
import { stateOf } from '../../lake/table-state.ts';
import { findOrphans } from '../../reconciliation/orphans.ts';
import type { Workspace } from '../../workspace.ts';
import type { Subject } from './subject.ts';

/**
 * The tables that may hold the subject's rows, or hold them in an old version, each after those that it reads.
 * Today's definitions do not tell all: a table may have been removed, renamed or rewritten since it read them.
 */
export async function reachedTables(
  workspace: Workspace,
  graph: Graph,
  feed: Feed,
  subject: Subject,
): Promise<string[]> {
  const { lake } = workspace;
  const nodes = graph.pipelines.flatMap((each) => each.nodes);
  const orphans = await findOrphans(workspace);
  const reached = new Set([feed.bronze]);
  // A renamed source leaves its old bronze table behind, with the same files in it.
  for (const table of orphans.filter((each) => layerOf(each) === 'bronze')) {
    const ledger = await readLedger(lake, await lake.table(table).latest());
    if (ledger.some(({ sha256 }) => subject.files.includes(sha256))) reached.add(table);
  }

  const reads = new Map<string, string[]>();
  for (const table of orphans) reads.set(table, await pastInputs(lake, table));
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
  return [
    ...[...reached].filter(isBronze),
    ...[...reads.keys()].filter((table) => reached.has(table) && !isBronze(table)),
  ];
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
