import { rm } from 'node:fs/promises';
import { findColumn } from '../../base/columns.ts';
import { messageOf, WorkError } from '../../base/errors.ts';
import { literal } from '../../base/quote.ts';
import type { Feed } from '../../catalog/feed.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { parquetRelation } from '../../engine/duckdb/parquet-relation.ts';
import { TooLargeError } from '../../engine/engine.ts';
import { type ByteSource, hashOf } from '../../intake/files/bytes.ts';
import type { InputFile } from '../../intake/files/formats.ts';
import { defaultLimits, enforce } from '../../intake/files/limits.ts';
import type { Part } from '../../intake/files/parts.ts';
import { readFile, readStreamedFile, type StagedRows } from '../../intake/files/read-file.ts';
import { withNumberTexts } from '../../intake/files/stored-numbers.ts';
import { type Delivery, isInBronze, isLoaded, isPolled } from '../../lake/ledger.ts';
import { settleConventions } from '../../quality/typing/conventions.ts';
import type { DiskBudget } from '../../storage/disk-budget.ts';
import { growthOf } from './appended-files.ts';
import { statusChanges } from './delivery-statuses.ts';
import { type OpenFolder, partsToLoad } from './folder-parts.ts';
import { neededFields } from './plan-ingest.ts';

/** What is known of a delivery before it is read. */
export type DeliveryHeader = Pick<
  Delivery,
  | 'number'
  | 'file'
  | 'path'
  | 'etag'
  | 'receipt'
  | 'size'
  | 'recordedAt'
  | 'parser'
  | 'grewFrom'
  | 'corrects'
  | 'parts'
  | 'isSnapshot'
>;

/** A delivery's record and, if it is loaded, its rows with bronze's columns: a scratch file, or staged parts. */
export interface DeliveryRead {
  delivery: Delivery;
  parquet?: string | undefined;
  staged?: StagedRows | undefined;
}

interface Reader {
  duckdb: DuckDb;
  feed: Feed;
  ledger: Delivery[];
  /** The names of bronze's cell columns. */
  known: string[];
  disk?: DiskBudget | undefined;
}

export async function readDelivery(
  reader: Reader,
  slot: DeliveryHeader,
  path: ByteSource,
  folder?: OpenFolder,
): Promise<DeliveryRead> {
  const earlier = reader.ledger.slice(0, slot.number - 1);
  const recorded = reader.ledger[slot.number - 1];
  const parts = folder && partsToLoad(reader.feed, earlier, slot.file, folder);
  const unread = {
    ...unreadRecord(slot, await hashOf(path)),
    parts: parts?.map(({ id }) => id),
    grewFrom: recorded || folder ? slot.grewFrom : await growthOf(earlier, slot, path),
  };
  if (folder?.kind === 'delta') {
    const reason =
      'It is a Delta table, whose files also hold rows that were replaced or deleted. ' +
      'Move it out of landing, and read it with a source of `type: delta`.';
    return { delivery: { ...unread, status: 'refused', reason } };
  }
  if (parts?.length === 0)
    return { delivery: { ...unread, status: 'duplicate', reason: 'Each of its parts has come before.' } };
  const repeats = recorded && isInBronze(recorded) ? undefined : repeatOf(reader.feed, earlier, unread);
  if (repeats) return { delivery: { ...unread, status: 'duplicate', reason: repeats } };
  try {
    const { parquet, staged, ...found } = await readRows(reader, slot, path, parts);
    const retracted = earlier.findLast(
      ({ status, sha256 }) => status === 'retracted' && sha256 === unread.sha256,
    );
    const echo = retracted ? [`It has the very bytes of ${retracted.file}, which was retracted.`] : [];
    return {
      delivery: { ...unread, ...found, warnings: [...found.warnings, ...echo], status: 'loaded' },
      parquet,
      staged,
    };
  } catch (error) {
    // A remote table's version is not kept, so it cannot wait for a larger machine: its poll fails.
    if (!(error instanceof WorkError) || (error instanceof TooLargeError && isPolled(slot))) throw error;
    const status = error instanceof TooLargeError ? 'deferred' : 'refused';
    return { delivery: { ...unread, status, reason: error.message } };
  }
}

/** The refusal of a file that its listed size alone rules out, so that it is neither downloaded nor hashed. */
export function refusalBySize(slot: DeliveryHeader): DeliveryRead | undefined {
  try {
    if (!isPolled(slot)) enforce(defaultLimits, 'fileBytes', slot.size);
    return undefined;
  } catch (error) {
    return { delivery: { ...unreadRecord(slot, ''), status: 'refused', reason: messageOf(error) } };
  }
}

export function unreadRecord(slot: DeliveryHeader, sha256: string): Omit<Delivery, 'status'> {
  return { ...slot, sha256, rows: 0, skipped: 0, columns: [], conventions: {}, warnings: [] };
}

async function readRows(
  { duckdb, feed, known, disk }: Reader,
  slot: DeliveryHeader,
  path: ByteSource,
  parts: Part<ByteSource>[] | undefined,
): Promise<Omit<Delivery, keyof DeliveryHeader | 'sha256' | 'status'> & Omit<DeliveryRead, 'delivery'>> {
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
  const file = { path, name: slot.file, parts };
  const options = { duckdb, constants, events: type === 'events', disk };
  const reading = await (isLocal(file)
    ? readFile(file, spec, options)
    : readStreamedFile(file, spec, options));
  if (reading.kind === 'refused') throw new WorkError(reading.reason);

  const { kind: _, ...found } = reading;
  // Events that share a batch by chance say nothing about each other, and none may get it refused.
  if (type === 'events') return { ...found, conventions: {} };
  const texts = found.columns.flatMap(({ column, type, canonicalAs }) => {
    const field = findColumn(feed.fields, column);
    return field && !type ? { column, field, isCanonical: canonicalAs === field.type } : [];
  });
  const from = 'staged' in found ? found.staged.from : parquetRelation(found.parquet);
  const settlement = await settleConventions(
    duckdb,
    withNumberTexts(from, found.columns),
    texts,
    config,
    found.readAs,
  );
  if (settlement.kind === 'ambiguous') {
    await ('staged' in found ? found.staged.remove() : rm(found.parquet));
    throw new WorkError(settlement.reason);
  }
  return {
    ...found,
    conventions: settlement.conventions,
    warnings: [...found.warnings, ...settlement.warnings],
  };
}

function isLocal(file: InputFile<ByteSource>): file is InputFile {
  return [file, ...(file.parts ?? [])].every(({ path }) => typeof path === 'string');
}

/** Says which earlier delivery this one repeats, if any. Knowing that now saves reading it. */
function repeatOf(feed: Feed, earlier: Delivery[], unread: Omit<Delivery, 'status'>): string | undefined {
  if (isPolled(unread)) {
    // A polled version is never read again, so under a changed definition its repeat is loaded.
    const last = earlier.findLast(isLoaded);
    // A snapshot ends the rows before it, which an increment with the same bytes did not.
    if (unread.isSnapshot && last?.isSnapshot === false) return undefined;
    return last?.sha256 === unread.sha256 && last.parser === unread.parser
      ? `It repeats ${last.file}.`
      : undefined;
  }
  if (!earlier.some(({ sha256 }) => sha256 === unread.sha256)) return undefined;
  const change = statusChanges(feed, [...earlier, { ...unread, status: 'loaded' }]).at(-1);
  return change?.delivery.number === unread.number && change.status === 'duplicate'
    ? change.reason
    : undefined;
}
