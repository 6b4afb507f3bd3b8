import type { Feed } from '../../catalog/feed.ts';
import { isLoaded, isPolled, readLedger } from '../../lake/ledger.ts';
import { hasFormat1Rows, stateOf } from '../../lake/table-state.ts';
import type { Conventions } from '../../quality/typing/conventions.ts';
import type { Workspace } from '../../workspace.ts';
import { parserOf } from './plan-ingest.ts';
import { settleFromBronze } from './reread-from-bronze.ts';

/**
 * Names each loaded file whose date order or decimal mark today's rules would not settle as the ledger has it.
 * A rebuild goes by the ledger, so it would repeat a misreading, such as format 1's of 25-01-13 as a day in 2013.
 */
export async function outdatedConventions(workspace: Workspace, feed: Feed): Promise<string[]> {
  const bronze = await workspace.lake.table(feed.bronze).latest();
  if (!bronze || feed.newest.type === 'events') return [];
  const parser = parserOf(feed);
  const findings: string[] = [];
  for (const delivery of await readLedger(workspace.lake, bronze)) {
    // Bronze may lack the very cell that settled it: one that was erased, or that an earlier poll had brought.
    if (!isLoaded(delivery) || delivery.parser !== parser || delivery.erased || isPolled(delivery)) continue;
    const today = await settleFromBronze(workspace, feed, bronze, delivery);
    const doubt =
      today.kind === 'ambiguous' ? today.reason : disagreement(delivery.conventions, today.conventions);
    if (doubt)
      findings.push(
        `${delivery.file} was read by an earlier rule, and may be misread, even after a rebuild. ${doubt}`,
      );
  }
  return findings;
}

/** As `outdatedConventions`, while silver still holds rows that format 1 computed. */
export async function outdatedSinceUpgrade(workspace: Workspace, feed: Feed): Promise<string[]> {
  for (const { silver } of feed.versions) {
    const snapshot = await workspace.lake.table(silver).latest();
    if (snapshot && hasFormat1Rows(stateOf(snapshot))) return outdatedConventions(workspace, feed);
  }
  return [];
}

function disagreement(recorded: Conventions, today: Conventions): string | undefined {
  const settings = [
    today.dateOrder && today.dateOrder !== recorded.dateOrder && `date_order: ${today.dateOrder}`,
    today.decimal && today.decimal !== (recorded.decimal ?? '.') && `decimal: "${today.decimal}"`,
  ].filter(Boolean);
  return settings.length > 0
    ? `Its cells call for ${settings.join(' and ')} in the source's config.`
    : undefined;
}
