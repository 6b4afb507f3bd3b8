import { DAY_MS } from '../base/clock.ts';
import type { Feed } from '../catalog/feed.ts';
import type { Pipeline } from '../catalog/project.ts';
import type { Lake } from '../lake/lake.ts';
import { DISPLACED, landedFiles, landingFolder } from '../lake/landing.ts';
import { type Delivery, readLedger } from '../lake/ledger.ts';
import { entriesOf, isSuccessMarker } from '../lake/part-folders.ts';
import { RECEIPTS } from '../lake/receipts.ts';
import { readRelease, releaseNumbers, releasePath } from '../lake/releases.ts';
import { startOfRun } from '../lake/run.ts';
import { OUTBOX } from '../monitoring/outbox/outbox.ts';
import { RUNS } from '../orchestration/run-path.ts';
import { parseSignalPath, SIGNALS } from '../orchestration/signal.ts';
import { parserOf } from '../steps/ingest/plan-ingest.ts';
import type { Entry } from '../storage/store.ts';
import { deletion, deletionInOrder, type MaintenanceTask } from './task.ts';

const RECORD_DAYS = 30;

const daysAgo = (lake: Lake, days: number): number => lake.clock().getTime() - days * DAY_MS;

/** Raw files that bronze has taken account of. One that was overwritten since has another ETag, and stays. */
export async function planRawFiles(lake: Lake, feed: Feed, days: number | null): Promise<MaintenanceTask[]> {
  if (days === null) return [];
  const parser = parserOf(feed);
  // A file that was loaded under an earlier definition is about to be read again.
  const isDone = (delivery: Delivery): boolean =>
    delivery.status === 'loaded'
      ? delivery.parser === parser
      : ['duplicate', 'retracted', 'replaced'].includes(delivery.status);
  const isExpired = (delivery: Delivery): boolean =>
    isDone(delivery) && Date.parse(delivery.recordedAt) <= daysAgo(lake, days);
  const ledger = await readLedger(lake, await lake.table(feed.bronze).latest());
  if (!ledger.some(isExpired)) return [];
  const landed = await landedFiles(lake, feed, ledger);
  const displaced = await lake.store.list(landingFolder(feed) + DISPLACED);
  const expired = landed
    .filter(({ state, last }) => state === 'known' && last && isExpired(last))
    .flatMap(entriesOf);
  // A folder that lost some parts but kept its marker would pass for a whole delivery.
  const isMarker = ({ path }: Entry): boolean => isSuccessMarker(path);
  return [
    ...deletion(lake, landingFolder(feed), 'folder marker', expired.filter(isMarker)),
    ...deletion(lake, landingFolder(feed), 'raw file', [
      ...expired.filter((entry) => !isMarker(entry)),
      ...displaced.filter(({ modifiedAt }) => modifiedAt <= daysAgo(lake, days)),
    ]),
  ];
}

export async function planReleases(
  lake: Lake,
  { name, settings: { retention } }: Pipeline,
): Promise<MaintenanceTask[]> {
  const expired: string[] = [];
  for (const number of (await releaseNumbers(lake, name)).slice(0, -retention.releases)) {
    const release = await readRelease(lake, name, number);
    if (release && Date.parse(release.createdAt) >= daysAgo(lake, retention.release_days)) break;
    expired.push(releasePath(name, number));
  }
  return deletionInOrder(lake, name, 'old release', expired);
}

/** The records of runs that have ended, and of messages. */
export async function planRecords(lake: Lake): Promise<MaintenanceTask[]> {
  const cutoff = daysAgo(lake, RECORD_DAYS);
  const running = new Set((await lake.store.list(SIGNALS)).map(({ path }) => parseSignalPath(path)?.id));
  const runs = (await lake.store.list(RUNS)).filter(({ path }) => {
    const [id = ''] = path.slice(RUNS.length).split('/');
    return startOfRun(id) < cutoff && !running.has(id);
  });
  const messages = (await lake.store.list(OUTBOX)).filter(({ modifiedAt }) => modifiedAt < cutoff);
  const receipts = (await lake.store.list(RECEIPTS)).filter(({ modifiedAt }) => modifiedAt < cutoff);
  return [
    ...deletion(lake, RECEIPTS, 'old record', receipts),
    ...deletion(lake, RUNS, 'old record', runs),
    ...deletion(lake, OUTBOX, 'old record', messages),
  ];
}
