import type { Column } from '../base/columns.ts';
import type { Problem } from '../base/errors.ts';
import { AUDIT_TABLE } from '../catalog/table-name.ts';
import { isFeatureTable, type TableOwner, tableOwners } from '../catalog/table-owners.ts';
import { aggregateNames } from '../engine/duckdb/aggregate-names.ts';
import type { Query } from '../engine/engine.ts';
import { partitionColumns } from '../engine/partition-key.ts';
import type { CompiledLink } from './compile-job.ts';
import { type BindContext, emptyScope } from './empty-scope.ts';
import { placeIn } from './error-place.ts';
import { provePartitions, type Verdict } from './partition-proof/prove-partitions.ts';
import type { Dependencies } from './query-scope.ts';
import { rowWiseInputs } from './row-wise.ts';

/** Whether a job that has `incremental` may be computed by partition. */
export type IncrementalProof = (Verdict & { kind: 'proved' }) | { kind: 'clause' | 'key'; cause: Problem };

type JobOwner = TableOwner & { kind: 'job' };

/** `compiled` is absent where an input's columns are unknown. */
export async function bindIncremental(
  { job, pipeline }: JobOwner,
  binding: BindContext,
  compiled: { query: Query; columns: Column[] } | undefined,
): Promise<IncrementalProof | undefined> {
  if (Object.keys(job.incremental).length === 0) return undefined;
  const declared = job.locate('incremental');
  if (!compiled)
    return { kind: 'clause', cause: { ...declared, message: 'it reads a source that declares no fields' } };

  const verdict = await provePartitions(binding.duckdb, {
    query: compiled.query,
    partitionBy: partitionColumns(compiled.columns, job.sink.partitionBy),
    incremental: job.incremental,
    definitionOf: (table) => definitionOf(table, pipeline, binding),
  });
  if (verdict.kind === 'proved') return verdict;
  const { kind, why, position } = verdict;
  // With transformers the query is generated, and a position in it is none in the user's file.
  const isWritten = position !== undefined && job.transformers.length === 0;
  const { file, line } = isWritten && job.input.kind === 'sql' ? placeIn(job.input, position) : declared;
  return { kind, cause: { file, line, message: why } };
}

/** The sets of inputs from whose changed rows alone a job can be computed. One that has `incremental` goes by that. */
export async function bindRowWise(
  { job, table }: JobOwner,
  { duckdb }: BindContext,
  links: CompiledLink[],
  { tables, pinned, warnings }: Dependencies,
): Promise<string[][] | undefined> {
  const isPlain =
    job.sink.mode === 'overwrite' && !isFeatureTable(table, job) && Object.keys(job.incremental).length === 0;
  // The same input rows must give the same result each time, and the recorded versions must be those that were read.
  const isRepeatable = warnings.length + pinned.length === 0 && !tables.includes(AUDIT_TABLE);
  const inSql = links.flatMap(({ statement, input, opaque }) =>
    statement && !opaque ? { statement, input } : [],
  );
  if (!isPlain || !isRepeatable || inSql.length < links.length) return undefined;
  // Listing the aggregates takes a while, and most queries are ruled out without them.
  if (rowWiseInputs(inSql, new Set()).length === 0) return undefined;
  const found = rowWiseInputs(inSql, await aggregateNames(duckdb));
  return found.length > 0 ? found : undefined;
}

/** Another pipeline's release, and a table that accumulates, may hold rows of an earlier definition. */
async function definitionOf(
  table: string,
  pipeline: string,
  binding: BindContext,
): Promise<Query | undefined> {
  const owner = tableOwners(binding.project).get(table);
  if (owner?.kind !== 'job' || owner.pipeline !== pipeline || owner.table !== table) return undefined;
  const { input, transformers, sink } = owner.job;
  if (
    input.kind !== 'sql' ||
    transformers.length > 0 ||
    sink.mode !== 'overwrite' ||
    isFeatureTable(table, owner.job)
  )
    return undefined;
  const { scope } = emptyScope(binding);
  return scope.query(await scope.admit(input.sql, input));
}
