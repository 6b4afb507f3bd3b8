import type { Snapshot } from '../delta/table.ts';
import { type Lake, tableRoot } from './lake.ts';
import { type Delivery, extendLedger, isInBronze, isLoaded, readLedger } from './ledger.ts';
import { commitTable, sameContents, stateOf, type TableContents } from './table-state.ts';

export interface BronzeChange {
  contents: TableContents;
  /** New deliveries, and new records of earlier ones. */
  records: Delivery[];
  operation: string;
  info?: Record<string, unknown>;
}

/** Commits rows and their records together. Gives nothing if another writer has committed since `base`. */
export async function commitBronze(
  lake: Lake,
  table: string,
  base: Snapshot | undefined,
  { records, ...change }: BronzeChange,
): Promise<Snapshot | undefined> {
  const state = base && stateOf(base);
  const { segments = [], revision = 0 } = state?.ledger ?? {};
  const earlier = new Map((await readLedger(lake, base)).map((delivery) => [delivery.number, delivery]));
  // What clean takes from a record. A refusal or a duplicate gives it nothing, and so makes nothing stale.
  const meaning = (delivery?: Delivery): string =>
    JSON.stringify(
      delivery?.status === 'loaded' && [
        delivery.columns,
        delivery.conventions,
        delivery.parser,
        delivery.erased,
      ],
    );
  const changed = records.filter((record) => meaning(record) !== meaning(earlier.get(record.number)));
  const next = new Map([...earlier, ...records.map((record) => [record.number, record] as const)]);
  const excluded = [...next.values()].filter((delivery) => isInBronze(delivery) && !isLoaded(delivery));
  await lake.recordFormat();
  return commitTable(lake, table, base, {
    ...change,
    state: {
      dataVersion:
        changed.length === 0 && sameContents(base, change.contents) ? state?.dataVersion : undefined,
      ledger: {
        segments: await extendLedger(lake, tableRoot(table), segments, records),
        revision: revision + Number(changed.some(({ number }) => earlier.has(number))),
        retracted: excluded.map(({ number }) => number),
      },
    },
  });
}
