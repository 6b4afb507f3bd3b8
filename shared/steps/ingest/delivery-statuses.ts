import type { Feed } from '../../catalog/feed.ts';
import { isWholeTable } from '../../catalog/source.ts';
import { matchHeaders } from '../../intake/files/headers.ts';
import { type Delivery, isInBronze, isPolled } from '../../lake/ledger.ts';
import { partitionValuesOf } from '../../lake/partition-path.ts';

/** A delivery whose recorded status no longer follows from the rest of the ledger. */
export interface StatusChange {
  delivery: Delivery;
  status: 'loaded' | 'duplicate' | 'replaced';
  reason?: string;
}

const isReadable = ({ status }: Delivery): boolean =>
  status === 'loaded' || status === 'duplicate' || status === 'replaced';

/** Stands for a delivery's rows: its bytes, and the values that `key=value` folders in its path give to fields. */
export function contentOf({ fields }: Feed, { sha256, file }: Pick<Delivery, 'sha256' | 'file'>): string {
  const values = partitionValuesOf(file);
  if (values.length === 0) return sha256;
  const supplied = [
    ...matchHeaders(
      values.map(([key]) => key),
      fields,
    ),
  ].map(([field, at]) => [field, values[at]?.[1]]);
  return supplied.length > 0 ? sha256 + JSON.stringify(supplied.sort()) : sha256;
}

/**
 * Which readable files count depends on nothing but the ledger and today's definition, so it is worked
 * out afresh each time. A retraction, a changed mode or a file that is read late then leaves the same
 * deliveries loaded as a rebuild would.
 */
export function statusChanges(feed: Feed, ledger: Delivery[]): StatusChange[] {
  const isWhole = isWholeTable(feed.newest);
  const replacedBy = replacements(ledger, isWhole);
  const inBronze = new Set(ledger.filter(isInBronze).map((delivery) => contentOf(feed, delivery)));
  const originals = new Map<string, Delivery>();
  const changes: StatusChange[] = [];
  for (const delivery of ledger) {
    const { number } = delivery;
    const content = contentOf(feed, delivery);
    if (delivery.status === 'retracted' && !delivery.retractedAt && !originals.has(content))
      originals.set(content, delivery);
    if (!isReadable(delivery)) continue;
    const found = originals.get(content);
    // Bytes that were loaded again after a retraction of format 1 were meant to be.
    const original = found?.status === 'retracted' && delivery.status !== 'duplicate' ? undefined : found;
    const grown = replacedBy.get(number);
    let change: StatusChange = { delivery, status: 'loaded' };
    if (original) change = { delivery, status: 'duplicate', reason: `It repeats ${original.file}.` };
    else if (grown) change = { delivery, status: 'replaced', reason: `It grew into delivery ${grown}.` };

    // Where each file is the whole table, going back to an earlier state is a change, so only the latest is repeated.
    if (isWhole && change.status === 'loaded') originals.clear();
    if (!original && !(isWhole && grown)) originals.set(content, delivery);
    if (change.status !== delivery.status && !isPolled(delivery) && inBronze.has(content))
      changes.push(change);
  }
  return changes;
}

/** For each delivery that a longer version of its file stands in for, the number of that version. */
function replacements(ledger: Delivery[], isWhole: boolean): Map<number, number> {
  const replacedBy = new Map<number, number>();
  for (const delivery of ledger.toReversed()) {
    const { grewFrom, number } = delivery;
    // Yesterday's complete snapshot is history, even if today's only adds rows to it.
    if (!grewFrom || (isWhole && grewFrom.was === 'whole')) continue;
    // A line that was cut short is wrong whatever becomes of the rest of its file.
    if (grewFrom.was === 'cut' || isReadable(delivery) || replacedBy.has(number))
      replacedBy.set(grewFrom.number, number);
  }
  return replacedBy;
}
