import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { WorkError } from '../base/errors.ts';
import { columnType } from '../catalog/field.ts';
import type { DataFile } from '../delta/data-file.ts';
import type { Snapshot } from '../delta/table.ts';
import { encodeJson } from '../storage/store.ts';
import { damagedRecord, type Lake, readRecord } from './lake.ts';
import { stateOf, type TableState } from './table-state.ts';

/**
 * Only a `loaded` delivery's rows count. `replaced`: the file has since grown. `deferred`: it did not fit
 * the machine, and keeps its place until it does.
 */
export const deliveryStatuses = [
  'loaded',
  'duplicate',
  'refused',
  'retracted',
  'replaced',
  'deferred',
] as const;

const deliverySchema = z.object({
  /** Its place in the source's order, for good: the `_delivery` of its rows. */
  number: z.number(),
  /** Its name, with any subfolders of the source's landing folder: the `_file` of its rows. */
  file: z.string(),
  /** Where it lies below that folder, if a file of its name was in the way. */
  path: z.string().optional(),
  /** As last seen. It only saves hashing the file again: the path and the bytes are its identity. */
  etag: z.string(),
  /** The receipt of the `drop` or upload that brought it. */
  receipt: z.string().optional(),
  size: z.number(),
  /** Empty for a file that was refused by its size alone. */
  sha256: z.string(),
  /** Rises strictly within a source. */
  recordedAt: z.string(),
  status: z.enum(deliveryStatuses),
  /** Why it was refused, or which file it repeats. */
  reason: z.string().optional(),
  /** A fingerprint of the settings that it was last read under. */
  parser: z.string(),
  readAs: z.string().optional(),
  rows: z.number(),
  /** Rows above the header. */
  skipped: z.number(),
  columns: z.array(
    z.object({
      header: z.string(),
      column: z.string(),
      type: columnType.optional(),
      hasStoredNumbers: z.boolean().optional(),
      canonicalAs: columnType.optional(),
    }),
  ),
  /** For CSV and xlsx: the positions, from 1, of columns that bronze leaves out. The others' positions follow from it. */
  emptyColumns: z.array(z.number()).optional(),
  conventions: z.object({
    decimal: z.enum(['.', ',']).optional(),
    dateOrder: z.enum(['dmy', 'mdy', 'ymd']).optional(),
    months: z.record(z.string(), z.number()).optional(),
  }),
  warnings: z.array(z.string()),
  /**
   * The earlier delivery whose bytes this one begins with. That one was `cut` in mid-line, is known to
   * have been `whole`, or ended with a line and may have been either.
   */
  grewFrom: z.object({ number: z.number(), was: z.enum(['cut', 'unsure', 'whole']) }).optional(),
  /** The earlier delivery that this one repeats with its bad rows fixed. Its rows rank where that one's did. */
  corrects: z.number().optional(),
  /** A fingerprint of the limits of the machine that last failed to read it. */
  tooLargeFor: z.string().optional(),
  /** Absent from the retractions of format 1, which also held back the file's copies and still do. */
  retractedAt: z.string().optional(),
  /** For a folder: a fingerprint of the path and bytes of each part that it took in. */
  parts: z.array(z.string()).optional(),
  /** For a poll: whether it was taken as the whole table, so that a row which it lacks had been deleted. */
  isSnapshot: z.boolean().optional(),
  /** How many of its rows were erased. */
  erased: z.number().optional(),
});

export type Delivery = z.output<typeof deliverySchema>;

type Segments = NonNullable<TableState['ledger']>['segments'];

/**
 * The ledger is a source's record of every delivery. It lies in immutable files beside the bronze
 * table, and a commit names them, so the record of a load commits atomically with its rows. A later
 * record of a delivery replaces an earlier one.
 */
export async function readLedger(lake: Lake, bronze: Snapshot | undefined): Promise<Delivery[]> {
  if (!bronze) return [];
  return latestRecords(await readSegments(lake, bronze.root, stateOf(bronze).ledger?.segments ?? []));
}

/**
 * Stores new records, and gives the segments for the commit to name. The newest segments are folded in
 * while they are no larger, like carries in binary addition: 1,000 deliveries leave at most 10 files.
 */
export async function extendLedger(
  lake: Lake,
  root: string,
  segments: Segments,
  records: Delivery[],
): Promise<Segments> {
  let keep = segments.length;
  for (let size = records.length; (segments[keep - 1]?.records ?? Infinity) <= size; keep--)
    size += segments[keep - 1]?.records ?? 0;
  const merged = latestRecords([...(await readSegments(lake, root, segments.slice(keep))), ...records]);
  const path = `_ledger/${randomUUID()}.json`;
  await lake.store.create(`${root}/${path}`, encodeJson(merged));
  if (lake.isRemote) segmentsOf(lake).set(path, { stored: merged, records: merged });
  return [...segments.slice(0, keep), { path, records: merged.length }];
}

/** Segments as their files hold them, by path. A path is random and its file never changes, so they can be cached. */
export type StoredSegments = Record<string, unknown>;

type Remembered = Map<string, { stored: unknown; records?: Delivery[] }>;

const remembered = new WeakMap<Lake, Remembered>();

function segmentsOf(lake: Lake): Remembered {
  const known: Remembered = remembered.get(lake) ?? new Map();
  remembered.set(lake, known);
  return known;
}

export function offerSegments(lake: Lake, segments: StoredSegments): void {
  const known = segmentsOf(lake);
  for (const [path, stored] of Object.entries(segments)) if (!known.has(path)) known.set(path, { stored });
}

/** Those of a table's segments that are in memory, and have no more than so many records. */
export function knownSegments(lake: Lake, bronze: Snapshot, mostRecords: number): StoredSegments {
  const segments = stateOf(bronze).ledger?.segments ?? [];
  return Object.fromEntries(
    segments.flatMap(({ path, records }) => {
      const known = records <= mostRecords && segmentsOf(lake).get(path);
      return known ? [[path, known.stored]] : [];
    }),
  );
}

const segmentSchema = z.array(deliverySchema);

async function readSegments(lake: Lake, root: string, segments: Segments): Promise<Delivery[]> {
  const known = segmentsOf(lake);
  const read = async ({ path }: Segments[number]): Promise<Delivery[]> => {
    const file = `${root}/${path}`;
    const segment = known.get(path) ?? { stored: await readRecord(lake.store, file, z.unknown()) };
    if (segment.stored === undefined)
      throw new WorkError(`${file} is missing: it records which files were loaded.`);
    segment.records ??= segmentSchema.safeParse(segment.stored).data;
    if (!segment.records) throw damagedRecord(lake.store, file);
    known.set(path, segment);
    return segment.records.map(upgraded);
  };
  return (await Promise.all(segments.map(read))).flat();
}

/** Format 1 recorded a lack of memory as a refusal of the file. */
function upgraded(delivery: Delivery): Delivery {
  return delivery.status === 'refused' && delivery.reason?.startsWith('The work does not fit this machine')
    ? { ...delivery, status: 'deferred' }
    : delivery;
}

function latestRecords(records: Delivery[]): Delivery[] {
  return [...new Map(records.map((record) => [record.number, record])).values()].sort(
    (a, b) => a.number - b.number,
  );
}

export function isLoaded({ status }: Delivery): boolean {
  return status === 'loaded';
}

/** Whether it was read into bronze. Its rows stay there when they stop counting, so that they can count again. */
export function isInBronze({ columns, rows }: Delivery): boolean {
  return columns.length + rows > 0;
}

/** Where its raw file lies, below the source's landing folder. */
export function rawPathOf({ path, file }: Pick<Delivery, 'path' | 'file'>): string {
  return path ?? file;
}

/** Begins the ETag of a version of a remote table, which no file in landing stands for. */
export const POLLED = 'polled:';

export function isPolled({ etag }: Pick<Delivery, 'etag'>): boolean {
  return etag.startsWith(POLLED);
}

/** A SQL condition for the rows of these deliveries, given in order. */
export function deliveryFilter(numbers: readonly number[]): string {
  const [first, last] = [numbers[0], numbers.at(-1)];
  if (first === undefined || last === undefined) return 'FALSE';
  return last - first + 1 === numbers.length
    ? `_delivery BETWEEN ${first} AND ${last}`
    : `_delivery IN (${numbers})`;
}

/** The files that may hold rows of these deliveries. */
export function filesOfDeliveries(files: readonly DataFile[], numbers: readonly number[]): DataFile[] {
  return files.filter(({ stats }) => {
    const { min = -Infinity, max = Infinity } = stats._delivery ?? {};
    return numbers.some((number) => number >= Number(min) && number <= Number(max));
  });
}
