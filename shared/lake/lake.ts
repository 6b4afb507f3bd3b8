import { z } from 'zod';
import type { Clock } from '../base/clock.ts';
import { WorkError } from '../base/errors.ts';
import { type Environment, readSettings, resourceSettings } from '../base/settings.ts';
import { DeltaTable } from '../delta/table.ts';
import { type LocalFiles, localFiles } from '../storage/local-files.ts';
import { decodeJson, encodeJson, type Store } from '../storage/store.ts';

/** Rises whenever an older release could misread, or damage, what a newer one writes. */
const FORMAT = 1;
const FORMAT_PATH = 'control/format.json';

/** A store laid out as a lake: landing/, tables/ and control/. */
export class Lake {
  private readonly tables = new Map<string, DeltaTable>();

  private constructor(
    readonly store: Store,
    readonly files: LocalFiles,
    readonly clock: Clock,
    private hasFormat: boolean,
  ) {}

  /** Opening writes nothing. */
  static async open(store: Store, clock: Clock, env: Environment = {}): Promise<Lake> {
    const recorded = await readRecord(store, FORMAT_PATH, z.object({ format: z.number() }));
    if (recorded && recorded.format > FORMAT) {
      throw new WorkError(
        `The lake at ${store.location} has format ${recorded.format}, and this Millrace reads up to ${FORMAT}. Upgrade Millrace.`,
      );
    }
    const cacheBytes = readSettings(resourceSettings, env).MILLRACE_CACHE_MB * 2 ** 20;
    return new Lake(store, localFiles(store, { cacheBytes }), clock, recorded !== undefined);
  }

  /** Called before the first write. */
  async recordFormat(): Promise<void> {
    if (!this.hasFormat) await this.store.create(FORMAT_PATH, encodeJson({ format: FORMAT }));
    this.hasFormat = true;
  }

  table(name: string): DeltaTable {
    const table = this.tables.get(name) ?? new DeltaTable(this.store, tableRoot(name), this.clock);
    this.tables.set(name, table);
    return table;
  }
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
  if (!found) return undefined;
  try {
    return schema.parse(decodeJson(found.bytes));
  } catch {
    throw new WorkError(`${path} in ${store.location} is damaged, or was not written by Millrace.`);
  }
}
