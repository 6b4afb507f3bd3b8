import { type Clock, systemClock } from './base/clock.ts';
import { UsageError } from './base/errors.ts';
import { type Environment, workerCount } from './base/settings.ts';
import { loadProject, type Pipeline, type Project } from './catalog/project.ts';
import { buildGraph } from './compiler/build-graph.ts';
import type { Graph } from './compiler/graph.ts';
import { readCachedGraph, writeCachedGraph } from './compiler/graph-cache.ts';
import { DuckDb } from './engine/duckdb/connection.ts';
import { DuckDbEngine } from './engine/duckdb/duckdb-engine.ts';
import type { Engine } from './engine/engine.ts';
import { openSpark } from './engine/spark/open.ts';
import { Lake } from './lake/lake.ts';
import { openStore } from './storage/open-store.ts';
import { localFolders, OverlayStore } from './storage/overlay-store.ts';
import type { Store } from './storage/store.ts';
import { ownTempFolder } from './storage/temp-folder.ts';
import { builtIn, loadTransformers } from './transformers/registry.ts';
import type { Transformer } from './transformers/transformer.ts';

export interface WorkspaceOptions {
  /** A project, or its folder. */
  project: Project | string;
  /** A store, or its folder, URL or connection string. */
  lake: Store | string;
  env?: Environment;
  clock?: Clock;
  /** Told what long work is starting. */
  onProgress?: (message: string) => void;
}

/** A project's definitions never change once loaded, so its graphs can outlive a workspace. */
const graphs = new WeakMap<Project, Map<string, Graph>>();
const uncached = new WeakSet<Graph>();

/** A project and its lake, open for one command or one invocation. The engine starts when first needed. */
export class Workspace {
  private started: Promise<{ duckdb: DuckDb; engine: DuckDbEngine }> | undefined;
  private stopping = new AbortController();
  private remote: Promise<Engine> | undefined;
  private loaded: Promise<Transformer[]> | undefined;
  private others: Workspace[] | undefined;

  private constructor(
    readonly project: Project,
    readonly lake: Lake,
    readonly env: Environment,
    readonly progress: (message: string) => void,
    /** The workspace of which this is a further worker. */
    private readonly main?: Workspace,
  ) {}

  static async open({
    project,
    lake,
    env = {},
    clock = systemClock,
    onProgress,
  }: WorkspaceOptions): Promise<Workspace> {
    const definitions = typeof project === 'string' ? await loadProject(project, env) : project;
    const store = typeof lake === 'string' ? await openStore(lake, env) : lake;
    return new Workspace(definitions, await Lake.open(store, clock, env), env, onProgress ?? (() => {}));
  }

  /** Opens a workspace for as long as the work lasts. */
  static async use<T>(options: WorkspaceOptions, work: (workspace: Workspace) => Promise<T>): Promise<T> {
    const workspace = await Workspace.open(options);
    try {
      return await work(workspace);
    } finally {
      await workspace.close();
    }
  }

  /** Work on a branch reaches nothing outside it: no alert, no Power BI model and no outside sink. */
  get isBranch(): boolean {
    return this.lake.store instanceof OverlayStore;
  }

  /** The embedded engine, and the DuckDB under it, which also parses SQL and reads files. */
  embedded(): Promise<{ duckdb: DuckDb; engine: DuckDbEngine }> {
    this.started ??= (
      this.main?.embedded().then(({ duckdb }) => duckdb.another()) ??
      DuckDb.open(this.env, this.stopping.signal, { folders: this.dataFolders() })
    ).then((duckdb) => ({ duckdb, engine: new DuckDbEngine(duckdb, this.lake.files) }));
    return this.started;
  }

  /** All that the engine may open. The lake's `control` folder, which holds secrets, is not among them. */
  private dataFolders(): string[] {
    return [
      ownTempFolder(),
      ...['tables', 'landing'].flatMap((folder) => localFolders(this.lake.store, folder)),
    ];
  }

  /** This workspace, and as many more as can work beside it on its DuckDB. They close with it. */
  workers(): Workspace[] {
    const { project, lake, env, progress } = this;
    this.others ??= Array.from(
      { length: workerCount(env) - 1 },
      () => new Workspace(project, lake, env, progress, this),
    );
    return [this, ...this.others];
  }

  /** Throws if no Spark is configured. It connects with the first query. */
  spark(): Promise<Engine> {
    if (this.isBranch)
      throw new UsageError(
        'Spark cannot see a branch, whose files are on this machine. A branch runs on DuckDB.',
      );
    this.remote ??= this.embedded().then(({ duckdb, engine }) =>
      openSpark({
        env: this.env,
        store: this.lake.store,
        duckdb,
        embedded: engine,
        signal: this.stopping.signal,
      }),
    );
    return this.remote;
  }

  transformers(): Promise<Transformer[]> {
    this.loaded ??= this.main?.transformers() ?? loadTransformers(this.project.dir, this.lake);
    return this.loaded;
  }

  /** The graph of one pipeline and those it reads, or of the whole project. */
  async graph(pipeline?: Pipeline): Promise<Graph> {
    const known = graphs.get(this.project) ?? new Map<string, Graph>();
    graphs.set(this.project, known);
    const key = pipeline?.name ?? '';
    const graph =
      known.get('') ?? known.get(key) ?? (await this.bind(pipeline ? [pipeline] : this.project.pipelines));
    known.set(key, graph);
    return graph;
  }

  private async bind(pipelines: Pipeline[]): Promise<Graph> {
    const transformers = await this.transformers();
    // A project's own code may give other SQL with no definition changed.
    const isCacheable = transformers === builtIn;
    const kept = isCacheable && (await readCachedGraph(this.lake, this.project, pipelines));
    if (kept) return kept;
    const graph = await buildGraph(this.project, { ...(await this.embedded()), transformers }, pipelines);
    if (isCacheable) uncached.add(graph);
    return graph;
  }

  /** For a step that has written to the lake anyway. A failure costs only the time of binding again. */
  async cacheGraph(graph: Graph): Promise<void> {
    if (uncached.delete(graph)) await writeCachedGraph(this.lake, this.project, graph).catch(() => {});
  }

  /** Once the time is up, the running query and every later one of this work throw `reason`. */
  async within<T>(milliseconds: number, reason: Error, work: () => Promise<T>): Promise<T> {
    const { stopping } = this;
    const timer = setTimeout(() => stopping.abort(reason), milliseconds);
    try {
      return await work();
    } catch (error) {
      throw stopping.signal.aborted ? reason : error;
    } finally {
      clearTimeout(timer);
      if (stopping.signal.aborted) {
        // Stopped engines stay stopped. Later work starts new ones.
        await this.close();
        this.started = undefined;
        this.remote = undefined;
        this.others = undefined;
        this.stopping = new AbortController();
      }
    }
  }

  async close(): Promise<void> {
    for (const worker of this.others ?? []) await worker.close();
    await (await this.remote?.catch(() => undefined))?.close();
    const started = await this.started?.catch(() => undefined);
    await started?.engine.close();
  }
}
