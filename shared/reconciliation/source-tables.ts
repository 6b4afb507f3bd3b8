import type { Feed, FeedVersion } from '../catalog/feed.ts';
import type { Snapshot } from '../delta/table.ts';
import { companionOf } from '../lake/companion.ts';
import type { Lake } from '../lake/lake.ts';
import { type Delivery, isLoaded, readLedger } from '../lake/ledger.ts';
import { stateOf } from '../lake/table-state.ts';

/** The three tables of one version of a source, at versions that belong together. */
export interface SourceTables {
  bronze: Snapshot | undefined;
  silver: Snapshot | undefined;
  quarantine: Snapshot | undefined;
  ledger: Delivery[];
  /** True if the delivery was loaded, read again or retracted after silver was last built. */
  isPending(delivery: Delivery): boolean;
}

export async function sourceTables(lake: Lake, feed: Feed, version: FeedVersion): Promise<SourceTables> {
  // Silver first: a run that commits meanwhile can then only put bronze ahead of it.
  const silver = await lake.table(version.silver).latest();
  const { agreed: quarantine } = await companionOf(lake, version.quarantine, silver);
  const bronze = await lake.table(feed.bronze).latest();
  const ledger = await readLedger(lake, bronze);
  const cleaned = silver && bronze ? await cleanedFrom(lake, feed, silver, bronze) : [];
  const readingOf = ({ parser, erased }: Delivery): string => `${parser} ${erased}`;
  const readings = new Map(
    cleaned.filter(isLoaded).map((delivery) => [delivery.number, readingOf(delivery)]),
  );
  return {
    bronze,
    silver,
    quarantine,
    ledger,
    isPending: (delivery) =>
      readings.get(delivery.number) !== (isLoaded(delivery) ? readingOf(delivery) : undefined),
  };
}

/** A SQL condition that leaves out an SCD2 table's closed periods. */
export function currentRows(silver: Snapshot | undefined): string {
  return silver?.columns.some(({ name }) => name === '_is_current') ? '_is_current' : 'TRUE';
}

/** The ledger as it stood when silver was built. */
async function cleanedFrom(lake: Lake, feed: Feed, silver: Snapshot, bronze: Snapshot): Promise<Delivery[]> {
  const { cursor, recipe } = stateOf(silver);
  const pin = recipe?.inputs[feed.bronze];
  if (!cursor || pin?.id !== bronze.id) return [];
  if (cursor.revision === stateOf(bronze).ledger?.revision)
    return (await readLedger(lake, bronze)).filter(({ number }) => number <= cursor.through);
  return readLedger(lake, await lake.table(feed.bronze).atIfKept(pin.version));
}
