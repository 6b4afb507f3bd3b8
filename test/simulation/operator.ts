import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { Random } from '../../samples/random.ts';
import { DAY_MS } from '../../shared/base/clock.ts';
import { StorageError } from '../../shared/base/errors.ts';
import { findFeed } from '../../shared/catalog/project.ts';
import { relationOf } from '../../shared/lake/table-state.ts';
import { copyLake } from '../../shared/maintenance/copy/copy-lake.ts';
import { maintain } from '../../shared/maintenance/maintain.ts';
import { retractDelivery } from '../../shared/reconciliation/retract.ts';
import { verify } from '../../shared/reconciliation/verify.ts';
import { query } from '../../shared/serve/query.ts';
import { rollBack } from '../../shared/steps/publish/rollback.ts';
import { runPipelines } from '../../shared/steps/run-pipeline.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import type { Store } from '../../shared/storage/store.ts';
import type { Workspace } from '../../shared/workspace.ts';
import { source, TestProject } from '../support/project.ts';
import { storeWith, tempFolder } from '../support/stores.ts';
import { commitAsAnotherWriter } from '../support/tampering.ts';
import { type Design, Model, sinkModes, sourceModes } from './operator-model.ts';

function definitionsOf({ pipeline, isSplit, type, source: mode, daily, kept }: Design) {
  const [main, marts] = [pipeline, isSplit ? 'marts' : pipeline].map((name) => `/pipelines/${name}`);
  const total = 'CAST(coalesce(sum(qty), 0) AS DECIMAL(18, 2)) AS qty';
  return {
    [`${main}/pipeline.yaml`]: { retention: { releases: 3, release_days: 1, raw_days: 5 } },
    [`${main}/sources/t.yaml`]: source('t', `id:string grp:string qty:${type}`, {
      silver: sourceModes[mode],
    }),
    [`${main}/gold/sums.yaml`]: {
      sql: `SELECT grp, ${total} FROM silver.t GROUP BY grp`,
      incremental: { 'silver.t': 'grp' },
      output_sink: { config: { partition_by: 'grp' } },
    },
    [`${main}/views/total.sql`]: `SELECT ${total} FROM gold.sums`,
    [`${marts}/gold/daily.yaml`]: {
      sql: `SELECT as_of_date() AS day, ${total} FROM gold.sums`,
      output_sink: { config: sinkModes[daily] },
    },
    [`${marts}/gold/kept.yaml`]: {
      sql: 'SELECT grp, qty FROM gold.sums',
      output_sink: { config: sinkModes[kept] },
    },
    [`${marts}/views/groups.sql`]: 'SELECT * FROM gold.sums',
    '/pipelines/reader/views/copy.sql': 'SELECT qty FROM views.total',
  };
}

/** Each table's rows as the model prints them. */
const printed = {
  'silver.t': 'id, grp, CAST(qty AS DECIMAL(18, 2)), _delivery, _line',
  'quarantine.t': 'qty, _delivery, _line',
  'gold.sums': 'grp, qty',
  'gold.daily': 'day, qty',
  'gold.kept': 'grp, qty',
  'views.total': 'qty',
  'views.groups': 'grp, qty',
  'views.copy': 'qty',
};
const rowsSql = (tables: string[]) =>
  tables
    .map((table) => `SELECT concat_ws('|', '${table}', ${printed[table]}) FROM ${table}`)
    .join(' UNION ALL ');

/** Someone who runs a lake, by a seed. Each move is followed by a run, and by a comparison with the model. */
export class Operator {
  /** What was done so far, for a failure's message. */
  readonly log: string[] = [];
  readonly project: TestProject;
  model: Model;
  private readonly random: Random;
  /** Maintenance also goes by the times of files, so the clock starts on the real day. */
  private now = Math.floor(Date.now() / DAY_MS) * DAY_MS;
  private backup: { store: Store; model: Model } | undefined;
  private isMaintained = false;

  constructor(
    seed: number,
    private readonly emptyBlobStore: () => Promise<Store>,
  ) {
    this.random = new Random(seed);
    this.project = new TestProject({}, { clock: () => new Date(++this.now), env: { MILLRACE_THREADS: '1' } });
    this.model = new Model({
      pipeline: 'main',
      isSplit: this.random.chance(0.3),
      type: this.random.pick(['integer', 'decimal(10,2)'] as const),
      source: this.other(sourceModes),
      daily: 'append',
      kept: this.other(sinkModes, 'overwrite'),
    });
    this.edit({});
  }

  /** A move may give options for the run that follows it. */
  readonly moves = {
    drop: async () => {
      const { random, model } = this;
      // The first quantity makes every file's bytes its own.
      const quantities = [
        String(100 * (model.files.length + 1)),
        random.pick(['1', '2', '2.5', 'bad']),
        random.pick(['3', '4.5']),
      ];
      const lines = quantities.map((qty) => ({
        id: random.pick([...'ABCD']),
        grp: random.pick([...'xyz']),
        qty,
      }));
      const name = random.chance(0.3) ? 'same.csv' : `${model.files.length}.csv`;
      model.files.push({ name, lines });
      const text = lines.map(({ id, grp, qty }) => `${id},${grp},${qty}\n`).join('');
      await this.project.drop('t', name, `id,grp,qty\n${text}`);
    },
    retract: async () => {
      const number = this.random.between(1, this.model.files.length);
      const file = this.model.files[number - 1];
      file.isRetracted = true;
      await this.project.use(({ lake, project }) =>
        retractDelivery(lake, findFeed(project, 't'), file.name, number),
      );
    },
    'roll back': async () => {
      const done = this.project.use((workspace) => rollBack(workspace, this.model.design.pipeline));
      const refusal = await done.then(() => undefined, String);
      if (refusal) expect(refusal).toContain('no earlier release');
      // Maintenance may have deleted the release that the model would return to.
      if (!refusal || !this.isMaintained)
        expect(!refusal, 'whether it rolls back').toBe(this.model.canRollBack);
      if (!refusal) this.model.rollBack();
    },
    'restore from a copy without times': async () => {
      const { store, model } = this.backup ?? { store: this.project.store, model: this.model };
      this.project.store = await this.withoutTimes(store);
      this.model = model.clone();
      this.backup = undefined;
      this.edit({});
    },
    'back up': async () => {
      this.backup = { store: await this.withoutTimes(this.project.store), model: this.model.clone() };
    },
    'move to Blob Storage, or back': async () => {
      const target =
        this.project.store instanceof FolderStore
          ? await this.emptyBlobStore()
          : new FolderStore(tempFolder());
      await this.project.use(({ lake }) => copyLake(lake, target, () => {}));
      this.project.store = target;
    },
    rename: () => {
      const pipeline = this.model.design.pipeline === 'main' ? 'sales' : 'main';
      this.model.rename(pipeline);
      this.edit({ pipeline });
    },
    'split or join': () => this.edit({ isSplit: !this.model.design.isSplit }),
    retype: () => this.edit({ type: this.model.design.type === 'integer' ? 'decimal(10,2)' : 'integer' }),
    "change the source's key or mode": () =>
      this.edit({ source: this.other(sourceModes, this.model.design.source) }),
    "change a sink's key or mode": () => this.edit({ kept: this.other(sinkModes, this.model.design.kept) }),
    'switch between append and overwrite': () =>
      this.edit({ daily: this.model.design.daily === 'append' ? 'overwrite' : 'append' }),
    'run --full': () => ({ full: true }),
    'run --as-of': () => ({ asOf: this.dateIn(this.random.pick([-30, -1, 400])) }),
    'move the clock': () => {
      this.now += this.random.pick([1, 1, 40, -1]) * DAY_MS;
    },
    maintain: async () => {
      for (const days of [0, 10]) {
        this.now += days * DAY_MS;
        expect((await this.project.use(maintain)).problems).toEqual([]);
      }
      this.isMaintained = true;
    },
    'delete rows with another tool': () =>
      commitAsAnotherWriter(
        this.project,
        this.random.pick(['silver.t', 'views.total']),
        'FROM t WHERE FALSE',
      ),
  };

  /** Two drops, so that there is something to take back, and then moves with a drop now and then. */
  async work(moves: number) {
    const { random } = this;
    const names = [...Object.keys(this.moves), 'roll back', 'retract'];
    for (let count = 0; count < moves; count++)
      await this.move(count < 2 || random.chance(0.2) ? 'drop' : random.pick(names));
  }

  async move(name: string) {
    this.log.push(name);
    const options = (await this.moves[name]()) ?? {};
    if (this.random.chance(0.15)) await this.killedRun(options);
    await this.project.use(async (workspace) => {
      const run = async (more = {}) =>
        (await runPipelines(workspace, undefined, { ...options, ...more })).flatMap(({ outcomes }) =>
          outcomes.flatMap(({ table, status, message }) =>
            ['written', 'unchanged', 'held'].includes(status) ? [] : `${table} ${status}: ${message}`,
          ),
        );
      if (this.model.needsReset) {
        expect((await run())[0]).toMatch(/^gold\.kept failed: .*--reset/);
        this.model.reset();
        expect(await run({ reset: 'gold.kept' })).toEqual([]);
      } else expect(await run()).toEqual([]);
      this.model.run(options.asOf ?? this.dateIn(0));
      await this.compare(workspace);
    });
  }

  private async compare(workspace: Workspace) {
    const { tables } = this.model;
    const wanted = (some: string[]) =>
      some.flatMap((table) => tables[table].map((row) => `${table}|${row}`)).sort();
    const all = Object.keys(printed);
    expect((await query(workspace, rowsSql(all))).rows.flat().sort()).toEqual(wanted(all));

    const views = all.filter((table) => table.startsWith('views.'));
    const latest = {};
    for (const view of views) latest[view] = relationOf(view, await workspace.lake.table(view).latest());
    const outside = await (await workspace.embedded()).engine.rows({ sql: rowsSql(views), tables: latest });
    expect(outside.rows.flat().sort(), 'what outside readers see').toEqual(wanted(views));
    // It costs as much as a run, and the first drop is alike in every seed.
    if (this.log.length > 1) expect((await verify(workspace)).problems, 'what verify finds').toEqual([]);
  }

  /** A run that can create no file after its first few. */
  private async killedRun(options: object) {
    const { store } = this.project;
    let left = this.random.between(0, 12);
    this.log.push(`(killed after ${left} writes)`);
    const create: Store['create'] = (path, content) =>
      left-- > 0 ? store.create(path, content) : Promise.reject(new StorageError('killed'));
    await this.project
      .run(options, storeWith(store, { create }))
      .catch((error) => expect(String(error)).toContain('killed'));
  }

  /** Writes every file anew and in any order, as tar or an upload does. */
  private async withoutTimes(from: Store) {
    const to = new FolderStore(tempFolder());
    const entries = (
      await Promise.all(['landing/', 'tables/', 'control/'].map((folder) => from.list(folder)))
    ).flat();
    // Its own draws, since the number of files is not the seed's to decide.
    const order = new Random(this.random.between(0, 2 ** 30));
    while (entries.length > 0) {
      const [{ path }] = entries.splice(order.between(0, entries.length - 1), 1);
      await to.put(path, (await from.get(path)).bytes);
    }
    return to;
  }

  private edit(change: Partial<Design>) {
    this.model.design = { ...this.model.design, ...change };
    rmSync(join(this.project.dir, 'pipelines'), { recursive: true });
    this.project.write(definitionsOf(this.model.design));
  }

  private other<Options extends object>(options: Options, than?: string) {
    return this.random.pick(Object.keys(options).filter((name) => name !== than)) as keyof Options;
  }

  private dateIn(days: number) {
    return new Date(this.now + days * DAY_MS).toISOString().slice(0, 10);
  }
}
