import type { Column } from '../base/columns.ts';
import type { Problem } from '../base/errors.ts';
import { isFeatureTable, type TableOwner, tableOwners } from '../catalog/table-owners.ts';
import type { Query } from '../engine/engine.ts';
import { partitionColumns } from '../engine/partition-key.ts';
import { type BindContext, emptyScope } from './empty-scope.ts';
import { placeIn } from './error-place.ts';
import { provePartitions, type Verdict } from './partition-proof/prove-partitions.ts';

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
