/** A source that is released without its history shrinks every total, so a rename that may be undeclared stops. */
import { findColumn } from '../../base/columns.ts';
import type { Feed } from '../../catalog/feed.ts';
import { renamedTables } from '../../catalog/renames.ts';
import { isReservedColumn } from '../../catalog/reserved-columns.ts';
import { layerOf, withoutLayer } from '../../catalog/table-name.ts';
import { isLoaded, readLedger } from '../../lake/ledger.ts';
import { currentRelease, type Release } from '../../lake/releases.ts';
import { renamedTo } from '../../lake/renamed-table.ts';
import type { StepContext } from '../context.ts';

/** Read once for each step. */
const releases = new WeakMap<StepContext['inputs'], Promise<Release | undefined>>();

/** Says which orphaned source this one seems to continue, and what to write. `isNew`: it has no silver yet. */
export async function unclaimedHistory(
  context: StepContext,
  feed: Feed,
  isNew: boolean,
): Promise<string | undefined> {
  if (feed.versions.some(({ source }) => source.renamed_from?.length === 0)) return undefined;
  const table =
    (await laterName(context, feed)) ?? (isNew ? await removedLookalike(context, feed) : undefined);
  if (table === undefined) return undefined;
  const name = withoutLayer(table);
  return (
    `The source ${name} is gone, with its history in ${table}, and ${feed.name} has come in its place. ` +
    `If it was renamed, write "renamed_from: ${name}" in ${feed.newest.locate().file}. If ${feed.name} is another source, write "renamed_from: false".`
  );
}

function isUnclaimed({ graph, workspace }: StepContext, table: string): boolean {
  return !graph.owners.has(table) && !renamedTables(workspace.project).has(table);
}

/** A rename has been undone, and files were loaded under the other name meanwhile. */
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

/** A source that the current release has and the project has not, with at least half of this one's columns. */
async function removedLookalike(context: StepContext, feed: Feed): Promise<string | undefined> {
  const { inputs, lake, run } = context;
  if (!releases.has(inputs)) releases.set(inputs, currentRelease(lake, run.pipeline));
  const released = Object.keys((await releases.get(inputs))?.tables ?? {});
  if (released.includes(feed.bronze)) return undefined;
  for (const table of released.filter((each) => layerOf(each) === 'bronze' && isUnclaimed(context, each))) {
    const bronze = await lake.table(table).latest();
    if (!bronze?.files.length) continue;
    const columns = bronze.columns.filter(({ name }) => !isReservedColumn(name));
    const alike = feed.fields.filter(({ name, aliases }) =>
      [name, ...aliases].some((each) => findColumn(columns, each)),
    );
    if (2 * alike.length >= Math.min(feed.fields.length, columns.length)) return table;
  }
  return undefined;
}
