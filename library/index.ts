// The package's main export. All that is exported here stays for good.

import type { Table } from 'apache-arrow';
import { z } from 'zod';
import { loadProject } from '../shared/catalog/project.ts';
import { runOptionsSchema, type RunOptions as StepOptions } from '../shared/lake/run.ts';
import { Reader } from '../shared/serve/reader.ts';
import { resolveForViewer, viewerOf } from '../shared/serve/row-access.ts';
import { columnNamed, filtersFor } from '../shared/serve/scan/filter.ts';
import { validateInput } from '../shared/serve/validate-input.ts';
import type { RunReport } from '../shared/steps/run-pipeline.ts';
import { lakeOf } from '../shared/storage/lake-address.ts';
import { Workspace } from '../shared/workspace.ts';

export { MillraceError } from '../shared/base/errors.ts';
export type { RunReport };

export interface RunOptions extends StepOptions {
  /** Default: every pipeline. */
  pipeline?: string;
  /** Says what would be computed, and writes nothing. */
  dryRun?: boolean;
}

type Value = string | number | bigint | boolean | null;

export interface ReadOptions {
  /** Default: all of them. */
  columns?: string[];
  /** Keeps the rows in which each of these columns has the value, or one of the values. A date is its ISO text. */
  where?: Record<string, Value | Value[]>;
  limit?: number;
  /** Reads the table as this release of its pipeline pins it. */
  release?: number;
  /** Reads a view as this signed-in user would. Default: every row. */
  asUser?: string;
}

const cell = z.union([z.string(), z.number(), z.bigint(), z.boolean()]).transform(String).nullable();

/** Strict, so that a misspelt `asUser` does not give every row. */
const readOptionsSchema = z.strictObject({
  columns: z.array(z.string()).min(1).optional(),
  where: z
    .record(
      z.string(),
      z.preprocess((value) => [value].flat(), z.array(cell)),
    )
    .optional(),
  limit: z.int().nonnegative().optional(),
  release: z.int().positive().optional(),
  asUser: z.string().optional(),
});

/** A project and its lake. It holds nothing open between calls, so there is nothing to close. */
export interface Project {
  /** Brings tables up to date. A refused file or a failed check is in the report, and is not thrown. */
  run(options?: RunOptions): Promise<RunReport[]>;
  /** Reads `<layer>.<table>`: a view from the current release, and any other table as it stands. */
  read(table: string, options?: ReadOptions): Promise<Table>;
}

/** Loads a project's definitions. `lake` is as `--lake`: by default MILLRACE_LAKE, else `.lake` in the project. */
export async function openProject(dir = '.', { lake }: { lake?: string } = {}): Promise<Project> {
  const { env } = process;
  const where = { project: await loadProject(dir), lake: lakeOf({ project: dir, lake }, env), env };
  return {
    run: (options = {}) => Workspace.use(where, (workspace) => run(workspace, options)),
    read: (table, options = {}) =>
      Workspace.use(where, (workspace) => read(workspace, table.toLowerCase(), options)),
  };
}

async function run(workspace: Workspace, { pipeline, dryRun, ...given }: RunOptions): Promise<RunReport[]> {
  const { runPipelines } = await import('../shared/steps/run-pipeline.ts');
  const { requireWritable } = await import('../shared/orchestration/protection/protection.ts');
  const options = validateInput(runOptionsSchema, given);
  if (!dryRun) await requireWritable(workspace);
  return runPipelines(workspace, pipeline, { ...options, dryRun });
}

async function read(workspace: Workspace, table: string, options: ReadOptions): Promise<Table> {
  const { columns: names, where = {}, limit, release, asUser } = validateInput(readOptionsSchema, options);
  const found = await resolveForViewer(viewerOf(asUser, table), new Reader(workspace, release), table);
  const columns = names?.map((name) => columnNamed(found.columns, name)) ?? found.columns;
  const filters = [...filtersFor(found.columns, Object.entries(where)), ...found.restrictions];

  const [{ scan }, { tableOf }] = await Promise.all([
    import('../shared/serve/scan/scan.ts'),
    import('../shared/serve/scan/arrow.ts'),
  ]);
  const batches = [];
  for await (const batch of scan(workspace.lake.store, found.snapshot, { columns, filters, limit }))
    batches.push(batch);
  return tableOf(columns, batches);
}
