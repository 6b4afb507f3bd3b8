import { NotFoundError, UsageError } from '../base/errors.ts';
import { suggest } from '../base/suggest.ts';
import { type Step, stepOf } from '../catalog/table-name.ts';
import type { Graph } from '../compiler/graph.ts';

/** The table that `--reset` names. Throws unless it accumulates, and this run builds it. */
export function tableToReset(graph: Graph, name: string, run: { pipeline?: string; step?: Step }): string {
  const table = name.toLowerCase();
  const owner = graph.owners.get(table);
  if (!owner) throw new NotFoundError(`Unknown table "${name}". ${suggest(name, [...graph.owners.keys()])}`);
  if (owner.kind !== 'job' || owner.job.sink.mode === 'overwrite')
    throw new UsageError(
      `--reset is for a job that appends or merges, and ${table} is none. --full rebuilds the others from bronze.`,
    );
  if (owner.table !== table)
    throw new UsageError(`${table} is emptied with its feature table: use --reset ${owner.table}.`);
  if (run.pipeline !== undefined && run.pipeline !== owner.pipeline)
    throw new UsageError(`${table} belongs to the pipeline ${owner.pipeline}, not to ${run.pipeline}.`);
  if (run.step && run.step !== stepOf(table))
    throw new UsageError(`${table} is written by the ${stepOf(table)} step, not by ${run.step}.`);
  return table;
}
