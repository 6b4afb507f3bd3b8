import { listed } from '../../base/wording.ts';
import type { Feed } from '../../catalog/feed.ts';
import { isIncremental } from '../../catalog/remote-config.ts';
import { type Delivery, isLoaded } from '../../lake/ledger.ts';

export interface PollStart {
  /** The poll to go on from. With none, the whole table is fetched. */
  after?: Delivery | undefined;
  /** What to say if the poll brings rows. */
  warning?: string | undefined;
}

/** Where a poll starts. `current` holds the polls that were made under today's definition. */
export function pollStart(feed: Feed, ledger: Delivery[], current: Delivery[]): PollStart {
  if (!isIncremental(feed.newest)) return {};
  const last = current.findLast(({ status }) => status === 'loaded' || status === 'duplicate');
  const earlier = ledger.findLast(isLoaded);
  if (!last && earlier && !earlier.isSnapshot) {
    return {
      warning:
        'The definition changed, so the whole table was fetched again. Silver also keeps any row that only ' +
        'earlier deliveries brought. To drop those, run once as a snapshot, without config.incremental.',
    };
  }

  const retracted = current
    .filter(({ retractedAt = '' }) => retractedAt > (last?.recordedAt ?? ''))
    .map(({ number }) => number);
  if (retracted.length === 0) return { after: last };
  // A later poll's cursor has passed the retracted rows, so going on from it would lose the good ones for ever.
  const leavesGap = retracted.some((number) => last && number < last.number);
  return {
    after: leavesGap ? undefined : last,
    warning:
      `The rows of the retracted delivery ${listed(retracted.map(String))} were fetched again, as the other ` +
      'system has them now. Any that are still wrong there count again.',
  };
}
