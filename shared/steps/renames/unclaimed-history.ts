/** A table that is released without its history shrinks every total, so a rename that may be undeclared stops. */
import type { Column } from '../../base/columns.ts';
import { WorkError } from '../../base/errors.ts';
import type { Feed } from '../../catalog/feed.ts';
import { layerOf, withoutLayer } from '../../catalog/table-name.ts';
import type { JobNode } from '../../compiler/graph.ts';
import type { Snapshot } from '../../delta/table.ts';
import { isLoaded, readLedger } from '../../lake/ledger.ts';
import { renamedTo, succeeds } from '../../lake/renamed-table.ts';
import { dataIdentity, pinOf } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';
import { findPredecessor, isUnclaimed } from './find-predecessor.ts';

/** Says which orphaned source this one seems to continue, and what to write. `isNew`: it has no silver yet. */
export async function unclaimedHistory(
  context: StepContext,
  feed: Feed,
  isNew: boolean,
): Promise<string | undefined> {
  if (feed.versions.some(({ source }) => source.renamed_from?.length === 0)) return undefined;
  const columns = feed.fields.map(({ name, aliases }) => [name, ...aliases]);
  const table =
    (await laterName(context, feed)) ??
    (isNew ? await findPredecessor(context, feed.bronze, columns) : undefined);
  if (table === undefined) return undefined;
  const name = withoutLayer(table);
  return (
    `The source ${name} is gone, with its history in ${table}, and ${feed.name} has come in its place. ` +
    `If it was renamed, write "renamed_from: ${name}" in ${feed.newest.locate().file}. If ${feed.name} is another source, write "renamed_from: false".`
  );
}

/** For a table that appends or merges. Throws if it seems to continue an orphaned one. */
export async function requireNoUnclaimedRows(
  context: StepContext,
  base: Snapshot | undefined,
  { table, job }: JobNode,
  result: Column[],
): Promise<void> {
  if (job.renamedFrom?.length === 0 || context.run.reset === table) return;
  const columns = result.map(({ name }) => [name]);
  const former = await (base ? laterJobTable(context, base) : findPredecessor(context, table, columns));
  if (former === undefined) return;
  const name = layerOf(former) === layerOf(table) ? withoutLayer(former) : former;
  const file = job.locate().file.replace(/\.sql$/i, '.yaml');
  throw new WorkError(
    `${former} is no longer defined, and this table would take its place without all its rows. ` +
      `If it was renamed, write "renamed_from: ${name}" in ${file}. If this is another table, write "renamed_from: false".`,
  );
}

/** A job's rename has been undone, and its rows changed under the other name meanwhile. */
async function laterJobTable(context: StepContext, base: Snapshot): Promise<string | undefined> {
  let last: { table: string; stored: Snapshot } | undefined;
  for (let table = renamedTo(base); table && isUnclaimed(context, table); ) {
    const stored = await context.lake.table(table).latest();
    if (!stored || !succeeds(stored, last?.stored ?? base)) break;
    last = { table, stored };
    table = renamedTo(stored);
  }
  return last && dataIdentity(pinOf(last.stored)) !== dataIdentity(pinOf(base)) ? last.table : undefined;
}

/** A source's rename has been undone, and files were loaded under the other name meanwhile. */
async function laterName(context: StepContext, feed: Feed): Promise<string | undefined> {
  const { inputs, lake } = context;
  const bronze = await inputs.snapshot(feed.bronze);
  const table = bronze && renamedTo(bronze);
  if (!table || !isUnclaimed(context, table)) return undefined;
  const own = new Map(
    (await readLedger(lake, bronze)).map((delivery) => [delivery.sha256, isLoaded(delivery)]),
  );
  const theirs = new Map(
    (await readLedger(lake, await lake.table(table).latest())).map((delivery) => [
      delivery.sha256,
      isLoaded(delivery),
    ]),
  );
  return [...theirs].some(([bytes, counts]) => counts !== (own.get(bytes) ?? false)) ? table : undefined;
}
