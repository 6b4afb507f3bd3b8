import { findColumn, sameName } from '../../base/columns.ts';
import { fingerprint } from '../../base/fingerprint.ts';
import { listed } from '../../base/wording.ts';
import type { Feed } from '../../catalog/feed.ts';
import { isWholeTable } from '../../catalog/source.ts';
import { needsColumn } from '../../intake/files/missing-columns.ts';
import { type Delivery, isPolled } from '../../lake/ledger.ts';
import { isUnfinished } from '../../lake/part-folders.ts';
import type { Arrival } from './arrivals.ts';
import { statusChanges } from './delivery-statuses.ts';

/** One piece of ingest's work. */
export type IngestTask =
  | { kind: 'new'; arrival: Arrival }
  /** The file has a new time or ETag, as after a restore. Its bytes tell whether it is its path's last delivery. */
  | { kind: 'compare'; arrival: Arrival; delivery: Delivery }
  /** The definition or the machine has changed since it was read. With no arrival, its file is no longer kept. */
  | { kind: 'again'; delivery: Delivery; arrival: Arrival | undefined }
  /** Its status follows from other deliveries, and they have changed. */
  | { kind: 'status'; delivery: Delivery; arrival?: undefined };

/**
 * Earlier deliveries first, so that a new file is compared with them as they will stand. A file that did not
 * fit a machine is tried again unless `fitsNoBetter` says that this one has already failed on it.
 */
export function planIngest(
  feed: Feed,
  ledger: Delivery[],
  arrivals: Arrival[],
  fitsNoBetter: (delivery: Delivery) => boolean = () => false,
): IngestTask[] {
  const touched = arrivals.flatMap((arrival): IngestTask[] =>
    arrival.state === 'touched' && arrival.last ? [{ kind: 'compare', arrival, delivery: arrival.last }] : [],
  );
  // Until these are known, nobody can say which raw files are still kept.
  if (touched.length > 0) return touched;

  const kept = new Map(
    arrivals.filter(({ state }) => state === 'known').map((each) => [each.last?.number, each]),
  );
  const parser = parserOf(feed);
  const isDue = (delivery: Delivery): boolean => {
    if (isPolled(delivery) || fitsNoBetter(delivery)) return false;
    if (delivery.status === 'deferred') return kept.has(delivery.number);
    // Under another mode, only the parts that were new to its folder were taken in.
    const isPartial = (delivery.parts?.length ?? 0) < (kept.get(delivery.number)?.folder?.parts.length ?? 0);
    if (delivery.status === 'loaded' && isPartial && isWholeTable(feed.newest)) return true;
    return (delivery.status === 'loaded' || delivery.status === 'refused') && delivery.parser !== parser;
  };
  return [
    ...ledger.filter(isDue).map(
      (delivery): IngestTask => ({
        kind: 'again',
        delivery,
        // A raw file that has come back still holds the rows that were erased.
        arrival: delivery.erased ? undefined : kept.get(delivery.number),
      }),
    ),
    ...statusChanges(feed, ledger).map(({ delivery }): IngestTask => ({ kind: 'status', delivery })),
    ...arrivals
      .filter((arrival) => arrival.state === 'new' && !isUnfinished(arrival))
      .map((arrival): IngestTask => ({ kind: 'new', arrival })),
  ];
}

/** The fields whose column a file must have. Versions share their files, so only what all of them need counts. */
export function neededFields({ fields, versions }: Feed): string[] {
  const names = fields.map(({ name }) => name);
  return names.filter((name) =>
    versions.every(({ source }) => {
      const field = findColumn(source.fields, name);
      const isKey = source.key.some((key) => sameName(key, name));
      return field && (field.required || isKey || needsColumn(field, source.config));
    }),
  );
}

/** Stands for all that decides how a file is read, or whether it is refused. */
export function parserOf(feed: Feed): string {
  const { delimiter, encoding, decimal, date_order, header, null_values, sheet } = feed.newest.config;
  const fields = feed.fields.map(({ name, type, aliases, format, member }) => [
    [name, type, aliases, format],
    member && { ...member, requiredIn: null },
  ]);
  const { header_row, records } = feed.newest.config;
  const positions = feed.fields.flatMap(({ name, column }) => (column ? [[name, column]] : []));
  // These count only when set, so that a source which uses none keeps the fingerprint that its lake recorded.
  const optional = { header_row, records, positions: positions.length > 0 ? positions : undefined };
  return fingerprint([
    fields,
    neededFields(feed),
    delimiter,
    encoding,
    decimal,
    date_order,
    header,
    null_values,
    sheet,
    ...(Object.values(optional).some((value) => value !== undefined) ? [optional] : []),
  ]);
}

export function describeTasks(tasks: IngestTask[]): string {
  const phrase = (matches: (task: IngestTask) => boolean, words: (files: string) => string): string[] => {
    const files = tasks
      .filter(matches)
      .map((task) => (task.kind === 'new' ? task.arrival : task.delivery).file);
    return files.length > 0 ? [words(listed(files))] : [];
  };
  const isDeferred = (task: IngestTask): boolean =>
    task.kind === 'again' && task.delivery.status === 'deferred';
  return [
    ...phrase(
      ({ kind }) => kind === 'compare',
      (files) => `compare ${files} with what was loaded before`,
    ),
    ...phrase(
      (task) => task.kind === 'again' && !isDeferred(task),
      (files) => `read ${files} again, because the definition changed`,
    ),
    ...phrase(
      ({ kind }) => kind === 'status',
      (files) => `judge again whether to count ${files}`,
    ),
    ...phrase(
      (task) => task.kind === 'new' || isDeferred(task),
      (files) => `load ${files}`,
    ),
  ].join('; ');
}
