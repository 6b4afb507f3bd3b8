import { setTimeout as sleep } from 'node:timers/promises';
import type { Clock } from '../base/clock.ts';
import { NotFoundError, StorageError } from '../base/errors.ts';
import type { Store } from '../storage/store.ts';
import { type CachedLog, cachedLogOf, readFromCache, stateOfCached } from './cached-log.ts';
import { checkpointActions } from './checkpoint.ts';
import { type Change, commitActions } from './commit.ts';
import { findForeignChange, type HistoryEntry, readHistory } from './history.ts';
import { LogFiles } from './log-files.ts';
import {
  checkpointInterval,
  readLatest,
  readListed,
  readNearby,
  readNewer,
  readWithRemoves,
} from './log-reader.ts';
import { checkWriterVersion } from './protocol.ts';
import { allRemoves, type LogState, replay } from './replay.ts';
import { grownSchema } from './schema.ts';
import { type Snapshot, snapshotOf } from './snapshot.ts';

export type { Change } from './commit.ts';
export type { HistoryEntry } from './history.ts';
export { filePaths, type Snapshot } from './snapshot.ts';

export type CommitOutcome = { kind: 'committed'; snapshot: Snapshot } | { kind: 'conflict' };

type Addition = Omit<Change, 'remove'>;

const rememberedVersions = 4;
const appendAttempts = 100;

/** The log behind each snapshot that was handed out. */
const states = new WeakMap<Snapshot, LogState>();
/** Planning asks for the same version many times. */
const snapshots = new WeakMap<LogState, Snapshot>();

/** A Delta table's log: reads its versions and adds new ones. It never touches a data file. */
export class DeltaTable {
  private readonly log: LogFiles;
  /** The least recently used first. */
  private readonly recent = new Map<number, LogState>();
  private newest: LogState | 'absent' | undefined;
  private offered: CachedLog | undefined;
  private confirming: Promise<unknown> | undefined;
  private isPrefetched = false;

  /** `root` is the table's folder without a final `/`, or empty where the store is that folder. */
  constructor(
    store: Store,
    readonly root: string,
    private readonly clock: Clock,
  ) {
    this.log = new LogFiles(store, root);
  }

  /** Always asks storage, but only for what is new since the last time. */
  async latest(): Promise<Snapshot | undefined> {
    const state = await this.latestState();
    return state && this.snapshot(state);
  }

  /** Reads the latest version now, for the next call of `prefetchedOrLatest`. */
  async prefetch(): Promise<void> {
    if (!this.isPrefetched) await this.latestState();
    this.isPrefetched = true;
  }

  /** A prefetched version is given once, so whoever loses a race and asks again gets a later one. */
  async prefetchedOrLatest(): Promise<Snapshot | undefined> {
    const { isPrefetched } = this;
    this.dropPrefetched();
    return isPrefetched && this.newest ? this.lastSeen() : this.latest();
  }

  dropPrefetched(): void {
    this.isPrefetched = false;
  }

  /** The newest version that was read or committed here. Makes no request. */
  lastSeen(): Snapshot | undefined {
    return typeof this.newest === 'object' ? this.snapshot(this.newest) : undefined;
  }

  /** The first read checks this against the log, and starts from it if it counts. */
  offerCached(cached: CachedLog): void {
    if (this.newest === undefined) this.offered = cached;
  }

  /** Whether the latest version has been asked for. */
  get isOpened(): boolean {
    return this.newest !== undefined;
  }

  /** The newest state that was read, or else the one that was offered. Makes no request. */
  toCached(): CachedLog | undefined {
    return typeof this.newest === 'object' ? cachedLogOf(this.log, this.newest) : this.offered;
  }

  /** A version that was read or offered. Makes no request, so the log may no longer have it. */
  inMemory(version: number): Snapshot | undefined {
    const { offered, newest, log } = this;
    if (offered?.version === version)
      return snapshotOf(stateOfCached(offered, log.table), this.root, log.table);
    const state =
      typeof newest === 'object' && newest.version === version ? newest : this.recent.get(version);
    return state && this.snapshot(state);
  }

  async at(version: number): Promise<Snapshot> {
    return this.snapshot(await this.stateAt(version));
  }

  /** Undefined for a version that never was, or is no longer kept. */
  atIfKept(version: number): Promise<Snapshot | undefined> {
    return this.at(version).catch((error: unknown) =>
      error instanceof NotFoundError ? undefined : Promise.reject(error),
    );
  }

  /** Commits as the very next version after `base`, or not at all. */
  async commit(base: Snapshot | undefined, change: Change): Promise<CommitOutcome> {
    const before = base && (await this.stateOf(base));
    const version = (before?.version ?? -1) + 1;
    const actions = commitActions(before, change, this.clock().getTime(), this.log.table);
    const after = replay(before, actions, version, this.log.table);
    const snapshot = this.snapshot(after);

    if (!(await this.canFollow(before)) || !(await this.log.createEntry(version, actions))) {
      return { kind: 'conflict' };
    }
    this.advanceTo(after);
    // The commit has succeeded. Without this checkpoint, readers only replay a few more entries.
    if (version > 0 && version % checkpointInterval === 0) await this.checkpoint(snapshot).catch(() => {});
    return { kind: 'committed', snapshot };
  }

  /**
   * Adds files that do not depend on the table's rows, whatever else commits meanwhile. A function is asked
   * anew for each version that the commit would follow, and may answer that there is nothing to add.
   */
  async append(
    addition: Addition | ((base?: Snapshot) => Promise<Addition | undefined>),
  ): Promise<Snapshot | undefined> {
    for (let attempt = 0; attempt < appendAttempts; attempt++) {
      // Where requests are slow, the first try assumes no commit since the last that was seen.
      const isAssumed = attempt === 0 && this.log.hasChecksums;
      const base = (isAssumed && this.lastSeen()) || (await this.latest());
      const change = typeof addition === 'function' ? await addition(base) : addition;
      if (!change) return base;
      const columns = grownSchema(base?.columns ?? [], change.columns);
      const outcome = await this.commit(base, { ...change, columns, remove: [] });
      if (outcome.kind === 'committed') return outcome.snapshot;
      await sleep(Math.random() * Math.min(500, 5 * 2 ** attempt));
    }
    throw new StorageError(`Could not append to ${this.log.table}: other writers kept getting there first.`);
  }

  /** Newest first. */
  async history(limit = Infinity): Promise<HistoryEntry[]> {
    const state = await this.latestState();
    return state ? readHistory(this.log, state.version, limit) : [];
  }

  /** The commits after one version and up to another, newest first, as far as they are kept. */
  async *historyBetween(after: number, upTo: number): AsyncGenerator<HistoryEntry> {
    for (let version = upTo; version > after; version--) {
      const [entry] = await readHistory(this.log, version, 1);
      if (!entry) return;
      yield entry;
    }
  }

  foreignChange({ version }: Snapshot): ReturnType<typeof findForeignChange> {
    return findForeignChange(this.log, version);
  }

  /** When each file left the table, in milliseconds since 1970. A checkpoint forgets those older than 30 days. */
  async tombstones(snapshot: Snapshot): Promise<Map<string, number>> {
    const removes = await allRemoves(await this.withRemoves(snapshot));
    return new Map(Array.from(removes, ([path, { deletionTimestamp }]) => [path, deletionTimestamp ?? 0]));
  }

  async checkpoint(snapshot: Snapshot): Promise<void> {
    const state = await this.withRemoves(snapshot);
    checkWriterVersion(state, this.log.table);
    await this.log.writeCheckpoint(state.version, await checkpointActions(state, this.clock().getTime()));
    // The cache need hold only the tombstones that come after this checkpoint.
    if (this.log.hasChecksums && this.newest === states.get(snapshot)) {
      const rebased = { removes: new Map(), earlierRemoves: undefined, removesAfter: state.version };
      this.newest = { ...state, ...rebased, lacksRemoves: true };
    }
  }

  /**
   * A free name does not prove that a version is next: the table may have been deleted, or its old
   * entries cleaned up. A commit into such a hole would report success and never be read.
   */
  private async canFollow(base: LogState | undefined): Promise<boolean> {
    if (base && (await this.log.hasEntry(base.version))) return true;
    if (this.newest !== 'absent') this.newest = undefined;
    this.recent.clear();
    const current = await this.latestState();
    return current?.version === base?.version && current?.metadata.id === base?.metadata.id;
  }

  private async latestState(): Promise<LogState | undefined> {
    const confirmed = await this.confirmOffered();
    if (confirmed) return confirmed;
    const known = this.newest;
    let state: LogState | undefined;
    if (known === undefined) state = await readLatest(this.log);
    else state = await (known === 'absent' ? readListed(this.log) : readNewer(this.log, known));
    if (state) this.advanceTo(state);
    else this.newest = 'absent';
    return state;
  }

  /** Gives the latest state to the one caller that has just read it by way of the cache. Others wait for that. */
  private async confirmOffered(): Promise<LogState | undefined> {
    const { offered } = this;
    if (!offered) return void (await this.confirming);
    this.offered = undefined;
    const reading = readFromCache(this.log, offered).then((found) => {
      if (found) for (const state of [found.cached, found.latest]) this.advanceTo(state);
      return found?.latest;
    });
    this.confirming = reading.catch(() => {});
    return reading;
  }

  private async withRemoves(snapshot: Snapshot): Promise<LogState> {
    return readWithRemoves(this.log, await this.stateOf(snapshot));
  }

  private async stateAt(version: number): Promise<LogState> {
    const { log } = this;
    await this.confirmOffered();
    if (Number.isSafeInteger(version) && version >= 0) {
      const earlier = [...this.recent.values()].filter((state) => state.version <= version);
      const nearby = await readNearby(log, version, earlier.sort((a, b) => b.version - a.version)[0]);
      if (nearby) return this.remember(nearby);
    }
    const latest = await this.latestState();
    if (!latest) throw new NotFoundError(`There is no table at ${log.table}.`);
    const couldExist = Number.isInteger(version) && version >= 0 && version <= latest.version;
    const listed = couldExist ? await readListed(log, version) : undefined;
    if (listed) return this.remember(listed);
    throw new NotFoundError(`${log.table} has no version ${version}. Its latest is ${latest.version}.`);
  }

  private async stateOf(snapshot: Snapshot): Promise<LogState> {
    if (snapshot.root !== this.root)
      throw new Error(`A snapshot of ${snapshot.root} was given to ${this.root}.`);
    return states.get(snapshot) ?? this.stateAt(snapshot.version);
  }

  private snapshot(state: LogState): Snapshot {
    const snapshot = snapshots.get(state) ?? snapshotOf(state, this.root, this.log.table);
    snapshots.set(state, snapshot);
    states.set(snapshot, state);
    return snapshot;
  }

  private advanceTo(state: LogState): void {
    if (typeof this.newest !== 'object' || this.newest.version < state.version) this.newest = state;
    this.remember(state);
  }

  private remember(state: LogState): LogState {
    this.recent.delete(state.version);
    this.recent.set(state.version, state);
    for (const version of [...this.recent.keys()].slice(0, -rememberedVersions)) this.recent.delete(version);
    return state;
  }
}
