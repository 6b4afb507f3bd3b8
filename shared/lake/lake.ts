import { z } from 'zod';
import type { Clock } from '../base/clock.ts';
import { WorkError } from '../base/errors.ts';
import { type Environment, readSettings, resourceSettings } from '../base/settings.ts';
import { DeltaTable } from '../delta/table.ts';
import { diskBudget } from '../storage/disk-budget.ts';
import { type LocalFiles, localFiles } from '../storage/local-files.ts';
import { decodeJson, encodeJson, type Store } from '../storage/store.ts';

/** Rises whenever an older release could misread, or damage, what a newer one writes. */
const FORMAT = 2;
const FORMAT_PATH = 'control/format.json';
const formatSchema = z.object({ format: z.number() });

/** A store laid out as a lake: landing/, tables/ and control/. */
export class Lake {
  private readonly tables = new Map<string, DeltaTable>();

  private constructor(
    readonly store: Store,
    readonly files: LocalFiles,
    readonly clock: Clock,
    private format: number | undefined,
  ) {}

  /** Opening writes nothing. */
  static async open(store: Store, clock: Clock, env: Environment = {}): Promise<Lake> {
    const format = await readFormat(store);
    const cacheBytes = readSettings(resourceSettings, env).MILLRACE_CACHE_MB * 2 ** 20;
    return new Lake(store, localFiles(store, { cacheBytes, disk: diskBudget(env) }), clock, format);
  }

  /**
   * Called before the first write. It is also the whole migration from format 1, so there is no halfway
   * state: format 2 only adds fields, each optional on reading, and the number keeps out older releases,
   * which would drop them.
   */
  async recordFormat(): Promise<void> {
    const { store } = this;
    const record = encodeJson({ format: FORMAT });
    while (this.format !== FORMAT) {
      // The ETag is read before the number, so a newer release's number is never overwritten.
      const old = this.format === undefined ? undefined : await store.stat(FORMAT_PATH);
      if (old && (await readFormat(store)) === FORMAT) this.format = FORMAT;
      else if (await (old ? store.replace(FORMAT_PATH, record, old.etag) : store.create(FORMAT_PATH, record)))
        this.format = FORMAT;
      else this.format = await readFormat(store);
    }
  }

  /** Whether each request crosses a network, so that caching logs and reading ahead are worth their cost. */
  get isRemote(): boolean {
    return this.store.listChecksums !== undefined;
  }

  /** A version that was read ahead must not outlast its run, or a wait for another. */
  dropPrefetched(): void {
    for (const table of this.tables.values()) table.dropPrefetched();
  }

  table(name: string): DeltaTable {
    const table = this.tables.get(name) ?? new DeltaTable(this.store, tableRoot(name), this.clock);
    this.tables.set(name, table);
    return table;
  }
}

/** Undefined for a lake that nothing has written to. A format that is too new is refused. */
async function readFormat(store: Store): Promise<number | undefined> {
  const format = (await readRecord(store, FORMAT_PATH, formatSchema))?.format;
  if (format !== undefined && format > FORMAT) {
    throw new WorkError(
      `The lake at ${store.location} has format ${format}, and this Millrace reads up to ${FORMAT}. Upgrade Millrace.`,
    );
  }
  return format;
}

export function tableRoot(table: string): string {
  return `tables/${table.replace('.', '/')}`;
}

/** Reads one of the lake's small JSON records. */
export async function readRecord<Schema extends z.ZodType>(
  store: Store,
  path: string,
  schema: Schema,
): Promise<z.output<Schema> | undefined> {
  const found = await store.get(path);
  return found && parseRecord(store, path, found.bytes, schema);
}

export function parseRecord<Schema extends z.ZodType>(
  store: Store,
  path: string,
  bytes: Uint8Array,
  schema: Schema,
): z.output<Schema> {
  try {
    return schema.parse(decodeJson(bytes));
  } catch {
    throw damagedRecord(store, path);
  }
}

export function damagedRecord(store: Store, path: string): WorkError {
  return new WorkError(`${path} in ${store.location} is damaged, or was not written by Millrace.`);
}
