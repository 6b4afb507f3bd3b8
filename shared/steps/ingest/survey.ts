import { eachSettled } from '../../base/concurrency.ts';
import type { Feed } from '../../catalog/feed.ts';
import { allFeeds } from '../../catalog/project.ts';
import type { Snapshot } from '../../delta/table.ts';
import type { Lake } from '../../lake/lake.ts';
import { LANDING, type LandedFile, landedFiles } from '../../lake/landing.ts';
import { type Delivery, readLedger } from '../../lake/ledger.ts';
import type { Workspace } from '../../workspace.ts';

/** What a source has loaded, and what lies in its landing folder. */
export interface Survey {
  /** When it began, by `performance.now()`. */
  at: number;
  base: Snapshot | undefined;
  ledger: Delivery[];
  files: LandedFile[];
}

async function readLoaded(lake: Lake, feed: Feed): Promise<Omit<Survey, 'files'>> {
  const at = performance.now();
  const base = await lake.table(feed.bronze).latest();
  return { at, base, ledger: await readLedger(lake, base) };
}

export async function surveyFeed(lake: Lake, feed: Feed): Promise<Survey> {
  const loaded = await readLoaded(lake, feed);
  // Listed after the ledger is read, so that nothing offered here is older than something recorded there.
  return { ...loaded, files: await landedFiles(lake, feed, loaded.ledger) };
}

/**
 * Surveys the sources all at once, where that saves waiting for storage or tells the workers which is largest.
 * It leaves out one that fails, which then meets its fault in its own turn, and one that was renamed, whose
 * bronze may first have to be taken over. Where these are all of the project's sources, one listing of a
 * storage account's landing serves them all.
 */
export async function surveyTogether(workspace: Workspace, feeds: Feed[]): Promise<Map<Feed, Survey>> {
  const { lake, project } = workspace;
  const isWorthIt = lake.isRemote || workspace.workers().length > 1;
  const wanted = isWorthIt ? feeds.filter(({ formerNames }) => formerNames.length === 0) : [];
  const loaded = new Map<Feed, Omit<Survey, 'files'>>();
  await eachSettled(wanted, async (feed) => loaded.set(feed, await readLoaded(lake, feed)));
  const isAll = lake.isRemote && wanted.length > 1 && wanted.length === allFeeds(project).length;
  const landing = isAll ? await lake.store.list(LANDING) : undefined;
  const surveys = new Map<Feed, Survey>();
  await eachSettled([...loaded], async ([feed, known]) =>
    surveys.set(feed, { ...known, files: await landedFiles(lake, feed, known.ledger, landing) }),
  );
  return surveys;
}
