import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../samples/random.ts';
import { StorageError } from '../../shared/base/errors.ts';
import { maintainOnTimer } from '../../shared/maintenance/on-timer.ts';
import { onLanded, onSignal } from '../../shared/orchestration/handlers.ts';
import { onTimer } from '../../shared/orchestration/timer.ts';
import { runPipelines } from '../../shared/steps/run-pipeline.ts';
import { decodeJson, encodeJson, type Store } from '../../shared/storage/store.ts';
import { asRemote, storeWith } from '../support/stores.ts';
import { TimedProject } from '../support/timed-project.ts';
import { LeaseWaits } from './lease-waits.ts';
import { definitions, differences, earlier, mixedRelease } from './scenario.ts';
import { Turns } from './turns.ts';

/** After a crash the instance can do nothing more, not even clean up. After a lost reply the write stands. */
export type Fault = 'crash before' | 'crash after' | 'reply lost' | 'reply lost, and the client retries';

/** A blob's path, one of the two timers, or `run` for a `millrace run`. */
export type CloudEvent = string;

export const RUN_LEASE = 'control/leases/main/run.json';

const runCommand = (workspace) => runPipelines(workspace, undefined, { takesLease: true });

/** Stands in for Event Grid and the Functions host around the real handlers, and watches what readers see. */
export class Cloud {
  /** One thread, as a 2 GB function has. It works on one table at a time, so a seed decides the order of all writes. */
  readonly project = new TimedProject(definitions, { env: { MILLRACE_THREADS: '1' } });
  events: CloudEvent[] = [];
  violations: string[] = [];
  writes = 0;
  random = new Random(0);
  /** Says what befalls each write, by its number. */
  faultAt: (write: number) => Fault | undefined = () => undefined;
  /** Comes before each write, while its instance has the turn. */
  beforeWrite = async (_write: number) => {};
  leasePolls = 0;
  private turns = new Turns(this.random);
  private waits: LeaseWaits;
  /** Instances between invocations. They keep what they have read, even when the lake is put back. */
  private readonly warm = [];
  private committed = new Map<string, string>();

  /** `tamper` changes the store that the functions get. */
  constructor(private readonly tamper = (store: Store) => store) {}

  private get template() {
    return join(this.project.dir, '.template');
  }

  /** Publishes the earlier files, and lets enough time pass for maintenance to have work. */
  async prepare() {
    const { project } = this;
    for (const drop of earlier) await project.drop(...drop);
    await project.mustRun();
    await project.mustRun({ full: true });
    // A copy would have another ETag, and so be a new delivery.
    await project.store.deleteFolder('landing/');
    cpSync(project.lakeDir, this.template, { recursive: true, preserveTimestamps: true });
    project.pass({ days: 8 });
    return this;
  }

  reset(seed: number) {
    rmSync(this.project.lakeDir, { recursive: true });
    cpSync(this.template, this.project.lakeDir, { recursive: true, preserveTimestamps: true });
    this.random = new Random(seed);
    this.turns = new Turns(this.random);
    this.waits = new LeaseWaits(this.turns, (seconds) => this.project.pass({ minutes: seconds / 60 }));
    Object.assign(this, {
      events: [],
      violations: [],
      writes: 0,
      faultAt: () => undefined,
      beforeWrite: async () => {},
      leasePolls: 0,
      committed: new Map(),
    });
  }

  /** Runs each event's function on an instance of its own, all at once. Gives the events whose function threw. */
  async deliver(...events: CloudEvent[]) {
    const instances = events.map((event) =>
      Object.assign((event !== 'run' && this.warm.shift()) || this.newInstance(), { event }),
    );
    for (const instance of instances) this.waits.join(instance);
    const invoke = async (instance) => {
      const { event } = instance;
      const handler =
        { timer: onTimer, maintain: maintainOnTimer, run: runCommand }[event] ??
        (event.startsWith('landing/') ? onLanded : onSignal);
      try {
        await this.project.use((workspace) => handler(workspace, event), instance.store);
        return [];
      } catch (error) {
        if (!(error instanceof StorageError)) this.violations.push(`${event} threw ${error.stack}`);
        return [event];
      } finally {
        this.waits.leave(instance);
        if (event !== 'run' && !instance.isDead) this.warm.push(instance);
      }
    };
    return (await Promise.all(instances.map(invoke))).flat();
  }

  /** Delivers events one by one until there is none. One whose function threw is not tried again. */
  async drain() {
    for (let event = this.events.shift(); event; event = this.events.shift()) await this.deliver(event);
  }

  /** With the faults over, lets the timer finish the work. Gives all that went wrong, then or before. */
  async recover() {
    this.faultAt = () => undefined;
    for (let round = 0; ; round++) {
      await this.drain();
      this.project.pass({ minutes: 61 });
      await this.deliver('timer');
      if (this.events.length === 0) break;
      if (round === 5) return ['the timer never came to rest', ...this.violations];
    }
    const left = (await this.project.store.list('control/signals/')).map(
      ({ path }) => `${path} was left behind`,
    );
    return [
      ...this.violations,
      ...left,
      ...(await differences(this.project).catch((error) => [String(error)])),
    ];
  }

  private newInstance() {
    const instance = { isDead: false, leaseReads: 0, store: undefined };
    instance.store = this.storeOf(instance);
    return instance;
  }

  /** A run reads the lease once when it fails to take it. Each further read is a poll. */
  private async readingLease(instance) {
    if (instance.leaseReads++ === 0) return;
    this.leasePolls++;
    if (await this.waits.poll(instance)) return;
    this.violations.push('a dead holder kept a run waiting');
    instance.isDead = true;
  }

  private storeOf(instance): Store {
    const store = this.tamper(asRemote(this.project.store));
    const alive = () => {
      if (instance.isDead) throw new StorageError('The instance has crashed.');
    };
    const reads = ['get', 'getRange', 'stat', 'list', 'listChecksums', 'download'].map((operation) => [
      operation,
      async (...args) => {
        if (args[0] === RUN_LEASE) await this.readingLease(instance);
        alive();
        return store[operation](...args);
      },
    ]);
    const writes = ['create', 'replace', 'put', 'delete', 'move', 'deleteFolder'].map((operation) => [
      operation,
      async (path, ...rest) => {
        await this.turns.wait(instance);
        alive();
        const write = this.writes++;
        await this.beforeWrite(write);
        const fault = this.faultAt(write);
        if (path === RUN_LEASE && operation !== 'delete') {
          if (operation !== 'put') instance.leaseReads = 0;
          // Each run is a process on a machine of its own, whose death no other can see.
          rest[0] = encodeJson({ ...(decodeJson(rest[0]) as object), process: 'another', host: 'elsewhere' });
        }
        instance.isDead = fault === 'crash before';
        alive();
        const result = await store[operation](path, ...rest);
        if (path === RUN_LEASE && result) this.waits.changed();
        if (result !== false && !operation.startsWith('delete')) await this.observe(path, rest[0]);
        instance.isDead ||= fault === 'crash after';
        alive();
        if (fault === 'reply lost') throw new StorageError('The reply was lost.');
        return fault ? store[operation](path, ...rest) : result;
      },
    ]);
    return storeWith(store, Object.fromEntries([...reads, ...writes]));
  }

  private async observe(path: string, content) {
    if (path.startsWith('control/signals/')) this.events.push(path);
    if (!/\/\d+\.json$/.test(path)) return;
    const text = Buffer.from(content).toString();
    if ((this.committed.get(path) ?? text) !== text)
      this.violations.push(`${path} changed after it was committed`);
    this.committed.set(path, text);
    if (/^(tables\/views|control\/releases)\//.test(path))
      this.violations.push(...(await mixedRelease(this.project).catch((error) => [`a reader met ${error}`])));
  }
}
