import type { Column } from '../../base/columns.ts';
import { describeProblem, NotFoundError, type Place } from '../../base/errors.ts';
import type { Job } from '../../catalog/job.ts';
import { reject } from '../../catalog/problems.ts';
import type { StandaloneCatalog } from '../../catalog/standalone-catalog.ts';
import { QueryScope } from '../../compiler/query-scope.ts';
import { transformerSteps } from '../../compiler/transformer-steps.ts';
import { DuckDbEngine } from '../../engine/duckdb/duckdb-engine.ts';
import type { Query, Relation } from '../../engine/engine.ts';
import { relationOf } from '../../lake/table-state.ts';
import { runChecks } from '../../quality/run-checks.ts';
import { Reader } from '../../serve/reader.ts';
import { Mounts } from '../../storage/mounts.ts';
import type { Workspace } from '../../workspace.ts';
import { compileStandaloneJob } from './compile.ts';
import { enforceChecks, type StandaloneContext } from './context.ts';
import { inputOf } from './job-input.ts';
import { LAKE, onEmbedded, onSpark, type QueryEngine } from './query-engine.ts';
import { readSource } from './read-source.ts';
import { type Written, writeSink } from './write-sink.ts';

export interface StandaloneRun extends Pick<StandaloneContext, 'scratch' | 'warn'> {
  /** The project over its own lake, which is only read. */
  workspace: Workspace;
  catalog: StandaloneCatalog;
  asOf: string;
  isOnSpark?: boolean;
}

/** Runs one job outside any pipeline. Nothing is written unless its source's checks and its own pass. */
export function runStandaloneJob(job: Job, run: StandaloneRun): Promise<Written & { rows: number }> {
  for (const warning of job.warnings) run.warn(describeProblem(warning));
  return withCompiledJob(job, run, async ({ context, scope, queryEngine, query, columns }) => {
    const { engine } = queryEngine;
    const staged = await engine.stage(query);
    const result = scope.query(`SELECT * FROM ${scope.use(staged)}`);
    enforceChecks(
      context,
      job.name ?? job.locate().file,
      await runChecks(engine, job.checks, result, columns),
    );
    const counted = await engine.rows({ sql: 'SELECT count(*) FROM staged', tables: { staged } });
    const rows = { sql: 'SELECT * FROM staged', tables: { staged: queryEngine.toEmbedded(staged) } };
    return { ...(await writeSink(context, job, rows)), rows: Number(counted.rows[0]?.[0]) };
  });
}

interface CompiledJob {
  context: StandaloneContext;
  scope: QueryScope;
  queryEngine: QueryEngine;
  query: Query;
  columns: Column[];
}

/** Reads a job's source, and compiles the job against the columns that it really has. */
export async function withCompiledJob<T>(
  job: Job,
  run: StandaloneRun,
  use: (compiled: CompiledJob) => Promise<T>,
): Promise<T> {
  const { scratch, workspace, catalog, asOf, warn, isOnSpark } = run;
  const { project } = workspace;
  const input = inputOf(job, catalog, project);
  // A TypeScript transformer keeps its batches in the lake that the engine reads.
  const transformers = await (isOnSpark ? workspace : scratch).transformers();
  // Before the source is fetched, which may take long.
  transformerSteps(job, transformers);

  const { duckdb } = await scratch.embedded();
  const mounts = new Mounts(scratch.lake.files);
  mounts.mount(LAKE, workspace.lake.files);
  const engine = new DuckDbEngine(duckdb, mounts);
  const context: StandaloneContext = { scratch, duckdb, engine, mounts, warn };
  const reader = new Reader(workspace);
  const inputVersions: Record<string, number | null> = {};

  const stored = async (table: string, place: Place, version?: number): Promise<Relation> => {
    const latest = await reader.find(table).catch((error: unknown) => {
      throw error instanceof NotFoundError ? reject(place, error.message) : error;
    });
    const snapshot = version === undefined ? latest.snapshot : await workspace.lake.table(table).at(version);
    if (!snapshot) warn(`${table} has had no data yet. "millrace run" brings it up to date.`);
    inputVersions[table] = snapshot?.version ?? null;
    const relation = relationOf(table, snapshot ?? { columns: latest.columns, files: [] });
    return { ...relation, paths: relation.paths.map((path) => `${LAKE}/${path}`) };
  };
  const queryEngine = isOnSpark ? await onSpark(workspace, engine) : onEmbedded(engine);
  const scope = new QueryScope(
    duckdb,
    async (table, place, version) =>
      queryEngine.fromEmbedded(
        await (input.source && table === input.table
          ? readSource(context, new QueryScope(duckdb, stored, asOf), input.source, version)
          : stored(table, place, version)),
      ),
    asOf,
  );
  const environment = { engine: queryEngine.engine, scope, project, transformers, inputVersions, warn };
  try {
    const compiled = await compileStandaloneJob(job, { ...environment, sourceTable: input.table });
    return await use({ ...compiled, context, scope, queryEngine });
  } finally {
    await queryEngine.close();
  }
}
