import { findColumn, sameName } from '../../base/columns.ts';
import { fingerprint } from '../../base/fingerprint.ts';
import { listed } from '../../base/wording.ts';
import type { Feed } from '../../catalog/feed.ts';
import { isWholeTable } from '../../catalog/source.ts';
import { type Delivery, isPolled } from '../../lake/ledger.ts';
import type { Arrival } from './arrivals.ts';

/** One piece of ingest's work. */
export type IngestTask =
  | { kind: 'new'; arrival: Arrival }
  /** The definition has changed since this delivery was read. With no arrival, its file is no longer kept. */
  | { kind: 'again'; delivery: Delivery; arrival: Arrival | undefined };

/** Earlier deliveries first, so that a new file is compared with them as they will stand. */
export function planIngest(feed: Feed, ledger: Delivery[], arrivals: Arrival[]): IngestTask[] {
  const identity = ({ file, etag }: Arrival | Delivery): string => `${etag} ${file}`;
  const offered = new Map(arrivals.map((arrival) => [identity(arrival), arrival]));
  const seen = new Set(ledger.map(identity));
  const parser = parserOf(feed);
  const changes = new Set(isWholeTable(feed.newest) ? noLongerDuplicates(ledger) : []);
  const isDue = (delivery: Delivery): boolean =>
    changes.has(delivery)
      ? offered.has(identity(delivery))
      : ['loaded', 'refused'].includes(delivery.status) && delivery.parser !== parser;
  return [
    ...ledger
      .filter((delivery) => !isPolled(delivery) && isDue(delivery))
      .map((delivery): IngestTask => ({ kind: 'again', delivery, arrival: offered.get(identity(delivery)) })),
    ...arrivals
      .filter((arrival) => !seen.has(identity(arrival)))
      .map((arrival): IngestTask => ({ kind: 'new', arrival })),
  ];
}

/**
 * Where each file is the whole table, a duplicate repeats the file loaded just before it. That can stop being
 * so: the mode was another then, or a refused file between the two has since been loaded.
 */
function noLongerDuplicates(ledger: Delivery[]): Delivery[] {
  let repeatable: string[] = [];
  return ledger.filter(({ status, sha256 }) => {
    if (status === 'loaded') repeatable = [sha256];
    // A retracted file must not come back through its copy.
    if (status === 'retracted') repeatable.push(sha256);
    return status === 'duplicate' && !repeatable.includes(sha256);
  });
}

/** The fields whose column a file must have. Versions share their files, so only what all of them need counts. */
export function neededFields({ fields, versions }: Feed): string[] {
  const names = fields.map(({ name }) => name);
  return names.filter((name) =>
    versions.every(({ source }) => {
      const field = findColumn(source.fields, name);
      const isKey = source.key.some((key) => sameName(key, name));
      return field && (field.required || isKey || source.config.missing_columns === 'refuse');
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
  const files = (kind: IngestTask['kind']): string[] =>
    tasks.flatMap((task) =>
      task.kind !== kind ? [] : task.kind === 'new' ? task.arrival.file : task.delivery.file,
    );
  const [fresh, again] = [files('new'), files('again')];
  return [
    again.length > 0 && `read ${listed(again)} again, because the definition changed`,
    fresh.length > 0 && `load ${listed(fresh)}`,
  ]
    .filter(Boolean)
    .join('; ');
}
