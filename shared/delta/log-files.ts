import { WorkError } from '../base/errors.ts';
import { checksumOf, decodeJson, encodeJson, type Store } from '../storage/store.ts';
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
  /** Of the entries that were read, written or listed. Null for one that was seen with two contents. */
  private readonly checksums = new Map<number, string | null>();

  constructor(
    private readonly store: Store,
    root: string,
  ) {
    this.table = root || store.location;
    this.folder = root ? `${root}/_delta_log/` : '_delta_log/';
  }

  /** Whether states of this log can be cached. */
  get hasChecksums(): boolean {
    return this.store.listChecksums !== undefined;
  }

  checksumOf(version: number): string | undefined {
    return this.checksums.get(version) ?? undefined;
  }

  private noteChecksum(version: number, checksum: string): void {
    const known = this.checksums.get(version);
    this.checksums.set(version, known === undefined || known === checksum ? checksum : null);
  }

  async hasEntry(version: number): Promise<boolean> {
    return (await this.store.stat(this.path(version, 'json'))) !== undefined;
  }

  async readEntry(version: number): Promise<Action[] | undefined> {
    const path = this.path(version, 'json');
    const stored = await this.store.get(path);
    if (stored && this.hasChecksums) this.noteChecksum(version, checksumOf(stored.bytes));
    return stored && decodeEntry(stored.bytes, path);
  }

  /** The commit point. False if the version is another writer's. The actions must hold a unique id. */
  async createEntry(version: number, actions: readonly Action[]): Promise<boolean> {
    const bytes = encodeEntry(actions);
    const isOurs = await this.createOnce(this.path(version, 'json'), bytes);
    if (isOurs && this.hasChecksums) this.noteChecksum(version, checksumOf(bytes));
    return isOurs;
  }

  private async createOnce(path: string, bytes: Buffer): Promise<boolean> {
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

  /** A damaged checkpoint counts as missing, since the log entries may still be there to replay. */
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
    return this.listingOf((await this.store.list(this.folder)).map(({ path }) => path));
  }

  /** Lists the ten versions around one, such as 120 to 129, however long the log is, and notes its checksum. */
  async listDecade(version: number): Promise<LogListing & { first: number; last: number }> {
    const listed = await this.store.listChecksums?.(this.path(version, '').slice(0, -2));
    const checksum = listed?.get(this.path(version, 'json'));
    if (checksum) this.noteChecksum(version, checksum);
    const first = version - (version % 10);
    return { ...this.listingOf([...(listed?.keys() ?? [])].sort()), first, last: first + 9 };
  }

  private listingOf(paths: string[]): LogListing {
    const names = paths.map((path) => path.slice(this.folder.length));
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
