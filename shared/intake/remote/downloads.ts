import { rm, statfs } from 'node:fs/promises';
import { dirname } from 'node:path';
import { concurrencyLimit } from '../../base/concurrency.ts';
import { messageOf } from '../../base/errors.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { TooLargeError } from '../../engine/engine.ts';
import { enforce, type Limits } from '../files/limits.ts';

const parallelDownloads = 8;

const DISK_ADVICE =
  "The table's files and one copy of its rows must fit there together. Read less of it, or poll on a machine with more disk.";

/** The scratch files of one reading. Each is fetched once, a few at a time, within the size limit and the disk. */
export class Downloads {
  private readonly inTurn = concurrencyLimit(parallelDownloads);
  private readonly started = new Map<string, Promise<string>>();
  private readonly files: string[] = [];
  private readonly sizes = new Map<string, number>();
  private received = 0;
  private freeBytes = Infinity;
  private isWhole = true;

  constructor(
    private readonly duckdb: DuckDb,
    private readonly limits: Limits,
    private readonly freeBytesIn = freeDiskBytes,
  ) {}

  scratch(): string {
    const file = this.duckdb.scratchPath();
    this.files.push(file);
    return file;
  }

  /**
   * Judges a table by the size that it states, before any of its rows are fetched. Where only some rows are
   * wanted, the files may be far larger than the copy, so only the disk limits them.
   */
  async expect(
    bytes: number,
    { isWhole, isLocal }: { isWhole: boolean; isLocal?: boolean | undefined },
  ): Promise<void> {
    if (!isLocal) this.freeBytes = await this.freeBytesIn(dirname(this.duckdb.scratchPath()));
    [this.isWhole, this.received] = [isWhole, 0];
    this.requireRoom(bytes);
  }

  /** Notes how large a file has grown, whatever was stated. A second attempt starts again from nothing. */
  count(file: string, bytes: number): void {
    this.received += bytes - (this.sizes.get(file) ?? 0);
    this.sizes.set(file, bytes);
    this.requireRoom(this.received);
  }

  once(key: string, download: (toFile: string) => Promise<void>): Promise<string> {
    const known = this.started.get(key);
    if (known) return known;
    const file = this.scratch();
    const started = this.inTurn(() => download(file)).then(() => file);
    this.started.set(key, started);
    return started;
  }

  /** After one download has failed, others may still be writing. */
  async discard(): Promise<void> {
    await Promise.allSettled(this.started.values());
    await Promise.all(this.files.map((file) => rm(file, { force: true })));
  }

  private requireRoom(bytes: number): void {
    if (this.isWhole) enforce(this.limits, 'remoteBytes', bytes);
    if (bytes > this.freeBytes)
      throw new TooLargeError(
        `The table needs at least ${Math.ceil(bytes / 1e6)} MB of the temporary disk, which has ${Math.floor(this.freeBytes / 1e6)} MB free. ${DISK_ADVICE}`,
      );
  }
}

async function freeDiskBytes(folder: string): Promise<number> {
  const disk = await statfs(folder).catch(() => undefined);
  // Some network drives report no size at all.
  return disk?.blocks ? disk.bavail * disk.bsize : Infinity;
}

/** A full disk would pass for an outage, and the table would be fetched again at every tick of the timer. */
export function explainFullDisk(error: unknown): unknown {
  return /\bENOSPC\b|No space left on device|not enough space on the disk/.test(messageOf(error))
    ? new TooLargeError(`The temporary disk is full. ${DISK_ADVICE}`)
    : error;
}
