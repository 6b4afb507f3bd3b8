import { rm } from 'node:fs/promises';
import { concurrencyLimit } from '../../base/concurrency.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';

const parallelDownloads = 8;

/** The scratch files of one reading. Each is fetched once, a few at a time. */
export class Downloads {
  private readonly inTurn = concurrencyLimit(parallelDownloads);
  private readonly started = new Map<string, Promise<string>>();
  private readonly files: string[] = [];

  constructor(private readonly duckdb: DuckDb) {}

  scratch(): string {
    const file = this.duckdb.scratchPath();
    this.files.push(file);
    return file;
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
}
