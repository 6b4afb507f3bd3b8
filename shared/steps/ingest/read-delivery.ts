import { findColumn } from '../../base/columns.ts';
import { WorkError } from '../../base/errors.ts';
import { literal } from '../../base/quote.ts';
import type { Feed } from '../../catalog/feed.ts';
import { isWholeTable } from '../../catalog/source.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { parquetRelation } from '../../engine/duckdb/parquet-relation.ts';
import { hashOf } from '../../intake/files/bytes.ts';
import { readFile } from '../../intake/files/read-file.ts';
import { type Delivery, isPolled } from '../../lake/ledger.ts';
import { settleConventions } from '../../quality/typing/conventions.ts';
import { neededFields } from './plan-ingest.ts';

/** What is known of a delivery before it is read. */
export type DeliveryHeader = Pick<Delivery, 'number' | 'file' | 'etag' | 'size' | 'recordedAt' | 'parser'>;

/** A delivery's record and, if it is loaded, its rows as a scratch file with bronze's columns. */
export interface DeliveryRead {
  delivery: Delivery;
  parquet?: string;
}

interface Reader {
  duckdb: DuckDb;
  feed: Feed;
  ledger: Delivery[];
  /** The names of bronze's cell columns. */
  known: string[];
}

export async function readDelivery(
  reader: Reader,
  slot: DeliveryHeader,
  path: string,
): Promise<DeliveryRead> {
  const sha256 = await hashOf(path);
  const unread = { ...slot, sha256, rows: 0, skipped: 0, columns: [], conventions: {}, warnings: [] };
  const original = originalOf(reader, { ...slot, sha256 });
  if (original)
    return { delivery: { ...unread, status: 'duplicate', reason: `It repeats ${original.file}.` } };
  try {
    const { parquet, ...found } = await readRows(reader, slot, path);
    const warnings = [...found.warnings, ...(await echoesOf(reader, { ...slot, sha256 }, path))];
    return { delivery: { ...unread, ...found, warnings, status: 'loaded' }, parquet };
  } catch (error) {
    // A file that does not fit this machine is refused too, so that it holds up no other.
    if (!(error instanceof WorkError)) throw error;
    return { delivery: { ...unread, status: 'refused', reason: error.message } };
  }
}

async function readRows(
  { duckdb, feed, known }: Reader,
  slot: DeliveryHeader,
  path: string,
): Promise<Omit<Delivery, keyof DeliveryHeader | 'sha256' | 'status'> & { parquet: string }> {
  const { config, type } = feed.newest;
  const constants = {
    _file: literal(slot.file, 'string'),
    _delivery: literal(String(slot.number), 'long'),
    _ingested_at: literal(slot.recordedAt, 'timestamp'),
  };
  const spec = {
    fields: feed.fields,
    needed: neededFields(feed),
    config: { ...config, missing_columns: 'warn' as const },
    known,
  };
  const reading = await readFile({ path, name: slot.file }, spec, {
    duckdb,
    constants,
    events: type === 'events',
  });
  if (reading.kind === 'refused') throw new WorkError(reading.reason);

  const { kind: _, ...found } = reading;
  // Events that share a batch by chance say nothing about each other, and none may get it refused.
  if (type === 'events') return { ...found, conventions: {} };
  const texts = found.columns.flatMap(({ column, type }) => {
    const field = findColumn(feed.fields, column);
    return field && !type ? { column, field } : [];
  });
  const settlement = await settleConventions(duckdb, parquetRelation(found.parquet), texts, config);
  if (settlement.kind === 'ambiguous') throw new WorkError(settlement.reason);
  return { ...found, conventions: settlement.conventions };
}

/** Where each file is the whole table, going back to an earlier state is a change, so only the latest counts. */
function originalOf(
  { feed, ledger }: Reader,
  { number, sha256, etag, parser }: DeliveryHeader & Pick<Delivery, 'sha256'>,
): Delivery | undefined {
  const loaded = ledger.filter(({ status }) => status === 'loaded');
  if (loaded.some((other) => other.number === number)) return undefined;
  const isWhole = isPolled({ etag }) || isWholeTable(feed.newest);
  const before = isWhole ? loaded.filter((other) => other.number < number).slice(-1) : loaded;
  // A polled version is never read again, so under a changed definition its repeat is loaded.
  return before.find((other) => other.sha256 === sha256 && (!isPolled(other) || other.parser === parser));
}

/** Warnings for a file that is loaded although its rows have come before. */
async function echoesOf(
  { feed, ledger }: Reader,
  { number, file, size, sha256 }: DeliveryHeader & Pick<Delivery, 'sha256'>,
  path: string,
): Promise<string[]> {
  const earlier = ledger.filter((other) => other.number < number);
  const retracted = earlier.findLast((other) => other.status === 'retracted' && other.sha256 === sha256);
  if (retracted) return [`It has the very bytes of ${retracted.file}, which was retracted.`];
  const last = earlier.findLast((other) => other.status === 'loaded' && other.file === file);
  if (
    feed.newest.mode !== 'append' ||
    !last ||
    last.size >= size ||
    (await hashOf(path, last.size)) !== last.sha256
  )
    return [];
  return [
    `It has grown since it was loaded as delivery ${last.number}, whose rows it now adds again. ` +
      `"millrace retract ${feed.name} FILE --delivery ${last.number}" takes those out.`,
  ];
}
