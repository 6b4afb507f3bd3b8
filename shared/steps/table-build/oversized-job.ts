import type { JobNode } from '../../compiler/graph.ts';
import { type Engine, type Query, TooLargeError } from '../../engine/engine.ts';
import { bytesOf } from '../../engine/relation-parts.ts';
import type { WorkContext } from '../context.ts';
import type { TouchedPartitions } from './incremental-partitions.ts';

/** Each slice reads all of the input, so few are tried first. */
const SLICE_COUNTS = [4, 16];

/** Whether the files that a job reads by partition leave too little of the disk for a result of their own size. */
export async function outgrowsDisk(
  { engine, inputs }: WorkContext,
  node: JobNode,
  touched: TouchedPartitions | undefined,
): Promise<boolean> {
  if (!engine.disk || node.incremental?.kind !== 'proved') return false;
  let bytes = 0;
  for (const table of Object.keys(node.job.incremental)) {
    const relation = await inputs.relation(table);
    bytes += bytesOf(touched?.narrow(table, relation, await inputs.snapshot(table)) ?? relation);
  }
  return bytes > engine.disk.inputBytes;
}

/** Computes a query's groups a share at a time, and gives a query for the result. Throws `cause` if it has no such shares. */
export async function stagedInSlices(
  engine: Engine,
  query: Query,
  cause: TooLargeError,
): Promise<{ query: Query; slices: number }> {
  for (const count of SLICE_COUNTS) {
    const slices = await engine.slicesOf?.(query, count);
    if (!slices) break;
    try {
      const result = await engine.stage(query, slices);
      return { query: { sql: 'SELECT * FROM result', tables: { result } }, slices: count };
    } catch (error) {
      if (!(error instanceof TooLargeError)) throw error;
    }
  }
  throw cause;
}
