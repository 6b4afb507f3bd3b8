import { WorkError } from '../base/errors.ts';
import { decodeJson, encodeJson, type Store } from '../storage/store.ts';
import { type Action, decodeEntry, encodeEntry } from './actions.ts';
import { type Checkpoint, decodeCheckpoint, encodeCheckpoint } from './checkpoint.ts';

export interface LogListing {
  /** Versions, rising. */
  entries: number[];
  checkpoints: number[];
  /** Whether there are multi-part or V2 checkpoints. */
  hasOtherCheckpoints: boolean;
}

/** The files in a table's `_delta_log`. */
export class LogFiles {
  /** The table's name in messages. */
  readonly table: string;
  private readonly folder: string;

  constructor(
    private readonly store: Store,
    root: string,
  ) {
    this.table = root || store.location;
    this.folder = root ? `${root}/_delta_log/` : '_delta_log/';
  }

  async hasEntry(version: number): Promise<boolean> {
    return (await this.store.stat(this.path(version, 'json'))) !== undefined;
  }

  async readEntry(version: number): Promise<Action[] | undefined> {
    const path = this.path(version, 'json');
    const stored = await this.store.get(path);
    return stored && decodeEntry(stored.bytes, path);
  }

  /** The commit point. False if the version is another writer's. The actions must hold a unique id. */
  async createEntry(version: number, actions: readonly Action[]): Promise<boolean> {
    const path = this.path(version, 'json');
    const bytes = encodeEntry(actions);
    // After a lost reply, a retry collides with our own entry, or the call fails although it is stored.
    try {
      if (await this.store.create(path, bytes)) return true;
    } catch (error) {
      const stored = await this.store.get(path).catch(() => undefined);
      if (!stored) throw error;
      return bytes.equals(stored.bytes);
    }
    const stored = await this.store.get(path);
    return stored !== undefined && bytes.equals(stored.bytes);
  }

  /** A damaged checkpoint counts as missing, since the entries may still tell the same. */
  async readCheckpoint(version: number): Promise<Checkpoint | undefined> {
    const path = this.path(version, 'checkpoint.parquet');
    const stored = await this.store.get(path);
    const checkpoint = stored && (await decodeCheckpoint(stored.bytes).catch(() => undefined));
    if (!checkpoint?.actions.some(({ metaData }) => metaData)) return undefined;
    const damaged = (): never => {
      throw new WorkError(`${path} is damaged. Delete it, and the table is read from its other log files.`);
    };
    return { ...checkpoint, tombstones: () => checkpoint.tombstones().catch(damaged) };
  }

  async writeCheckpoint(version: number, actions: readonly Action[]): Promise<void> {
    await this.store.create(this.path(version, 'checkpoint.parquet'), await encodeCheckpoint(actions));
    await this.store.put(`${this.folder}_last_checkpoint`, encodeJson({ version, size: actions.length }));
  }

  /** The version that `_last_checkpoint` names, which may be stale or wrong. */
  async readHint(): Promise<number | undefined> {
    const stored = await this.store.get(`${this.folder}_last_checkpoint`);
    if (!stored) return undefined;
    try {
      const { version } = decodeJson(stored.bytes) as { version: number };
      return Number.isSafeInteger(version) && version >= 0 ? version : undefined;
    } catch {
      return undefined;
    }
  }

  async list(): Promise<LogListing> {
    const names = (await this.store.list(this.folder)).map(({ path }) => path.slice(this.folder.length));
    const versions = (pattern: RegExp): number[] =>
      names.filter((name) => pattern.test(name)).map((name) => Number(name.slice(0, 20)));
    return {
      entries: versions(/^\d{20}\.json$/),
      checkpoints: versions(/^\d{20}\.checkpoint\.parquet$/),
      hasOtherCheckpoints: versions(/^\d{20}\.checkpoint\..+\.(parquet|json)$/).length > 0,
    };
  }

  path(version: number, ending: string): string {
    return `${this.folder}${String(version).padStart(20, '0')}.${ending}`;
  }
}
