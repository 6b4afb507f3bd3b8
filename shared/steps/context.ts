import type { Pipeline } from '../catalog/project.ts';
import type { Graph, PipelineGraph } from '../compiler/graph.ts';
import type { DuckDb } from '../engine/duckdb/connection.ts';
import type { Engine } from '../engine/engine.ts';
import type { Lake } from '../lake/lake.ts';
import type { Run } from '../lake/run.ts';
import type { Workspace } from '../workspace.ts';
import type { RunLease } from './run-lease.ts';
import type { Inputs } from './table-build/inputs.ts';

/** Options for planning a step. */
export interface PlanOptions {
  /** Plan, and write nothing. */
  dryRun?: boolean;
  /** Work done as of this date or a later one is not made stale by the date alone. */
  currentFrom?: string;
  /** Take in no new file and poll no remote source. Earlier deliveries are still read again where a definition changed. */
  loadedOnly?: boolean;
  /** Build only these tables. Another that is out of date holds back the release. */
  selected?: ReadonlySet<string>;
  /** All five steps run in this process, so one may use what another has read. */
  isWholeRun?: boolean;
  /** Taken before any work, so that runs which meet do not all do the same. */
  lease?: RunLease;
}

/** What every step works with. Ingest needs no more, so a mistake in some query never keeps a file out. */
export interface RunContext extends PlanOptions {
  workspace: Workspace;
  lake: Lake;
  pipeline: Pipeline;
  run: Run;
}

/** What the steps after ingest work with. */
export interface StepContext extends RunContext, PipelineGraph {
  graph: Graph;
  inputs: Inputs;
}

/** What work that reads rows has besides. Planning needs no engine, so a run with nothing to do starts none. */
export interface WorkContext extends StepContext {
  duckdb: DuckDb;
  engine: Engine;
}
