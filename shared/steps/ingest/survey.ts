import { eachSettled } from '../../base/concurrency.ts';
import type { Feed } from '../../catalog/feed.ts';
import type { Snapshot } from '../../delta/table.ts';
import type { Lake } from '../../lake/lake.ts';
import { type LandedFile, landedFiles } from '../../lake/landing.ts';
import { type Delivery, readLedger } from '../../lake/ledger.ts';

/** What a source has loaded, and what lies in its landing folder. */
export interface Survey {
  /** When it began, by `performance.now()`. */
  at: number;
  base: Snapshot | undefined;
  ledger: Delivery[];
  files: LandedFile[];
}

export async function surveyFeed(lake: Lake, feed: Feed): Promise<Survey> {
  const at = performance.now();
  const base = await lake.table(feed.bronze).latest();
  const ledger = await readLedger(lake, base);
  // Listed after the ledger is read, so that nothing offered here is older than something recorded there.
  return { at, base, ledger, files: await landedFiles(lake, feed, ledger) };
}

/**
 * In a storage account, surveys the sources all at once. It leaves out one that fails, which then meets its
 * fault in its own turn, and one that was renamed, whose bronze may first have to be taken over.
 */
export async function surveyTogether(lake: Lake, feeds: Feed[]): Promise<Map<Feed, Survey>> {
  const surveys = new Map<Feed, Survey>();
  const wanted = lake.isRemote ? feeds.filter(({ formerNames }) => formerNames.length === 0) : [];
  await eachSettled(wanted, async (feed) => surveys.set(feed, await surveyFeed(lake, feed)));
  return surveys;
}
