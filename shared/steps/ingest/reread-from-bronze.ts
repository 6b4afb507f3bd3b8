import { listedInQuotes } from '../../base/wording.ts';
import type { Feed } from '../../catalog/feed.ts';
import { filePaths, type Snapshot } from '../../delta/table.ts';
import { parquetRelation } from '../../engine/duckdb/parquet-relation.ts';
import { withNumberTexts } from '../../intake/files/stored-numbers.ts';
import { tableRoot } from '../../lake/lake.ts';
import { type Delivery, filesOfDeliveries } from '../../lake/ledger.ts';
import { deliveryCells } from '../../quality/delivery-cells.ts';
import { settleConventions } from '../../quality/typing/conventions.ts';
import type { Workspace } from '../../workspace.ts';
import { neededFields } from './plan-ingest.ts';

/**
 * Judges a delivery under today's definition when its raw file is gone. Bronze has every cell as it was
 * written, which is all that the needed columns, the decimal mark and the date order are settled from.
 */
export async function rereadFromBronze(
  workspace: Workspace,
  feed: Feed,
  bronze: Pick<Snapshot, 'files'>,
  delivery: Delivery,
): Promise<Pick<Delivery, 'status' | 'reason' | 'conventions'>> {
  const loaded = { status: 'loaded', reason: undefined, conventions: {} } as const;
  if (feed.newest.type === 'events') return loaded;
  const refused = (reason: string): Pick<Delivery, 'status' | 'reason' | 'conventions'> => ({
    status: 'refused',
    reason,
    conventions: delivery.conventions,
  });

  const cells = deliveryCells(feed.fields, delivery);
  const needed = neededFields(feed);
  const lacking = feed.fields.filter(({ name }, at) => !cells[at] && needed.includes(name));
  if (lacking.length > 0) {
    return refused(
      `The file has no column for ${listedInQuotes(lacking.map(({ name }) => name))}. ` +
        `It has ${listedInQuotes(delivery.columns.map(({ header }) => header))}.`,
    );
  }
  const settlement = await settleFromBronze(workspace, feed, bronze, delivery);
  return settlement.kind === 'ambiguous'
    ? refused(settlement.reason)
    : { ...loaded, conventions: settlement.conventions };
}

/** The conventions that today's rules give for a delivery's cells. */
export async function settleFromBronze(
  workspace: Workspace,
  feed: Feed,
  bronze: Pick<Snapshot, 'files'>,
  delivery: Delivery,
): ReturnType<typeof settleConventions> {
  const cells = deliveryCells(feed.fields, delivery);
  const texts = feed.fields.flatMap((field, at) => {
    const cell = cells[at];
    return cell && !cell.plain ? { column: cell.column, field } : [];
  });
  const files = filesOfDeliveries(bronze.files, [delivery.number]);
  if (delivery.rows === (delivery.erased ?? 0) || texts.length === 0)
    return { kind: 'settled', conventions: {}, warnings: [] };

  const { duckdb } = await workspace.embedded();
  const paths = filePaths({ root: tableRoot(feed.bronze) }, files);
  return duckdb.borrow(workspace.lake.files, paths, (local) => {
    // Files of different ages have different columns.
    const all = local.map((file) => `FROM ${parquetRelation(file)}`).join(' UNION ALL BY NAME ');
    return settleConventions(
      duckdb,
      withNumberTexts(`(FROM (${all}) WHERE _delivery = ${delivery.number})`, delivery.columns),
      texts,
      feed.newest.config,
      delivery.readAs,
    );
  });
}
