import { startOfDay } from '../../base/clock.ts';
import type { Column } from '../../base/columns.ts';
import { describeProblem } from '../../base/errors.ts';
import { compileJob } from '../../compiler/compile-job.ts';
import type { JobNode } from '../../compiler/graph.ts';
import { QueryScope } from '../../compiler/query-scope.ts';
import { type Query, TooLargeError } from '../../engine/engine.ts';
import { tableRoot } from '../../lake/lake.ts';
import { discard, relationOf, rowCount, type TableContents, versionsOf } from '../../lake/table-state.ts';
import { mergeFeatures } from '../../sinks/merge.ts';
import { writeResult } from '../../sinks/write-result.ts';
import type { WorkContext } from '../context.ts';
import { draftAccumulated } from '../renames/draft-accumulated.ts';
import { isAppended } from './append-batches.ts';
import type { Draft } from './draft.ts';
import { allPartitions, type TouchedPartitions, touchedPartitions } from './incremental-partitions.ts';
import { applyRowChanges, rowChanges } from './incremental-rows.ts';
import { outgrowsDisk, stagedInSlices } from './oversized-job.ts';
import { passthroughDraft } from './passthrough-view.ts';
import { withMismatches } from './schema-mismatches.ts';
import type { Plan } from './staleness.ts';
import { accumulates } from './table-identity.ts';

export async function draftJob(context: WorkContext, node: JobNode, plan: Plan): Promise<Draft> {
  const { inputs } = context;
  let rowsIn = 0;
  for (const input of node.rows.tables)
    rowsIn += rowCount((inputs.drafts.get(input) ?? (await inputs.snapshot(input)))?.files ?? []);
  const draft = await draftRows(context, node, withoutUntrustedRows(plan));
  const warnings = [...node.job.warnings.map(describeProblem), ...(draft.measures.warnings ?? [])];
  return { ...draft, measures: { ...draft.measures, rowsIn, warnings } };
}

/** A table that is reset, or that another writer has changed, is built as if for the first time. */
function withoutUntrustedRows(plan: Plan): Plan {
  const { action, companion } = plan;
  if (action.kind !== 'build' || !(action.isReset || action.isTainted)) return plan;
  return { ...plan, base: undefined, companion: companion && { ...companion, agreed: undefined } };
}

/** Takes the cheapest way that gives the right rows: a copy, the changed rows, the touched partitions, or all. */
async function draftRows(context: WorkContext, node: JobNode, plan: Plan): Promise<Draft> {
  if (plan.base && (await isAppended(context, plan)))
    return { contents: plan.base, how: 'added nothing, since it holds these rows already', measures: {} };
  const mirrored = await passthroughDraft(context, node, plan.base);
  if (mirrored) return { contents: mirrored, measures: {} };
  const byRow = await draftChangedRows(context, node, plan);
  if (byRow) return byRow;

  const touched = await touchedPartitions(context, node, plan);
  if (node.incremental?.kind === 'key') {
    // This throws if the rows show the key to be wrong. That they do not proves nothing, so all is built.
    const tried =
      touched && !touched.isEmpty && (await draftPartitions(context, node, plan, [touched], undefined));
    if (tried) await discard(context.lake, node.table, tried.contents.files);
    return draftWhole(context, node, plan);
  }
  if (touched?.isEmpty && plan.base)
    return { contents: plan.base, how: 'no partition was touched', measures: {} };
  const onto = touched && plan.base;
  const draftInParts = async (): Promise<Draft | undefined> => {
    const parts = (touched ?? (await allPartitions(context, node)))?.split() ?? [];
    const draft = parts.length > 1 ? await draftPartitions(context, node, plan, parts, onto) : undefined;
    const how = `computed ${touched?.description ?? 'it'} in ${parts.length} parts that fit this machine`;
    return draft && { ...draft, how };
  };
  // A full disk is a storage fault, so that cannot be left to a trial as memory is.
  const inParts = (await outgrowsDisk(context, node, touched)) && (await draftInParts());
  if (inParts) return inParts;
  try {
    const some = touched && (await draftPartitions(context, node, plan, [touched], onto));
    return some
      ? { ...some, how: `recomputed ${touched.description}` }
      : await draftWhole(context, node, plan);
  } catch (error) {
    if (!(error instanceof TooLargeError)) throw error;
    return (await draftInParts()) ?? Promise.reject(error);
  }
}

async function draftWhole(context: WorkContext, node: JobNode, plan: Plan): Promise<Draft> {
  const { query, warnings, mismatches } = await compile(context, node, plan);
  const writeAll = async (rows: Query): Promise<Pick<Draft, 'contents' | 'companion'>> => {
    const write = async ({
      action,
      base,
      companion,
    }: Plan): Promise<Pick<Draft, 'contents' | 'companion'>> => {
      const onlyMissing = action.kind === 'build' && action.hasSameInputs;
      const target = { root: tableRoot(node.table), base, sink: node.job.sink, onlyMissing };
      return companion
        ? draftFeatures(context, rows, target, companion)
        : { contents: await writeResult(context.engine, rows, target) };
    };
    return accumulates(node)
      ? draftAccumulated(context, node, plan, node.columns ?? (await context.engine.describe(rows)), write)
      : write(plan);
  };
  const written = await writeAll(query).catch(async (error: unknown) => {
    // A job with partitions has a cheaper way out: each reads only its own files.
    if (!(error instanceof TooLargeError) || node.incremental?.kind === 'proved') throw error;
    const sliced = await stagedInSlices(context.engine, query, error);
    return {
      ...(await writeAll(sliced.query)),
      how: `computed it in ${sliced.slices} slices that fit this machine`,
    };
  });
  return withMismatches({ ...written, measures: { warnings } }, mismatches, context.workspace.env);
}

/** Gives nothing on a schema mismatch, which keeps out the earlier rows too. */
async function draftChangedRows(context: WorkContext, node: JobNode, plan: Plan): Promise<Draft | undefined> {
  const changes = await rowChanges(context, node, plan);
  if (!changes || !plan.base) return undefined;
  const { warnings, mismatches, ...compiled } = await compile(context, node, plan);
  if (mismatches.length > 0) return undefined;
  const contents = await applyRowChanges(context, node, plan.base, compiled, changes);
  return contents && { contents, how: 'computed only the rows that changed', measures: { warnings } };
}

/** Puts these partitions into `onto`, part by part. Gives nothing on a schema mismatch, which keeps rows out of every partition. */
async function draftPartitions(
  context: WorkContext,
  node: JobNode,
  plan: Plan,
  parts: TouchedPartitions[],
  onto: TableContents | undefined,
): Promise<Draft | undefined> {
  const target = { root: tableRoot(node.table), base: plan.base, sink: node.job.sink };
  const warnings = new Set<string>();
  let contents = onto;
  for (const part of parts) {
    const compiled = await compile(context, node, plan, part);
    if (compiled.mismatches.length > 0) return undefined;
    for (const warning of compiled.warnings) warnings.add(warning);
    const computed = await writeResult(context.engine, compiled.query, target);
    contents = part.replace(contents ?? { ...computed, files: [] }, computed);
  }
  return contents && { contents, measures: { warnings: [...warnings] } };
}

async function compile(
  { engine, duckdb, inputs, run, workspace }: WorkContext,
  node: JobNode,
  { base }: Plan,
  only?: TouchedPartitions,
): Promise<{ query: Query; columns: Column[]; warnings: string[]; mismatches: string[] }> {
  const scope = new QueryScope(
    duckdb,
    async (input, _place, version) => {
      const relation = await inputs.relation(input, version);
      return only ? only.narrow(input, relation, await inputs.snapshot(input)) : relation;
    },
    run.asOf,
  );
  const [warnings, mismatches]: [string[], string[]] = [[], []];
  const { query, columns } = await compileJob(node.job, {
    engine,
    scope,
    transformers: await workspace.transformers(),
    project: workspace.project,
    previous: base && relationOf(node.table, base),
    inputVersions: versionsOf(await inputs.pins(node.rows.tables)),
    warn: (message) => warnings.push(message),
    mismatch: (message) => mismatches.push(message),
  });
  return { query, columns, warnings, mismatches };
}

function draftFeatures(
  { engine, run, pipeline, lake }: WorkContext,
  query: Query,
  target: Parameters<typeof writeResult>[2],
  companion: NonNullable<Plan['companion']>,
): Promise<Pick<Draft, 'contents' | 'companion'>> {
  // A value dated in the future could not be replaced until that day came.
  const now = lake.clock();
  const asked = run.options.asOf ? startOfDay(pipeline.settings.timezone, run.asOf) : now;
  const knownAt = new Date(Math.min(asked.getTime(), now.getTime()));
  return mergeFeatures(
    engine,
    query,
    target,
    { root: tableRoot(companion.table), base: companion.agreed },
    knownAt,
  );
}
