import { NotFoundError, UsageError } from '../base/errors.ts';
import { suggest } from '../base/suggest.ts';
import { type Graph, inputsOf } from '../compiler/graph.ts';

/** What `--select` builds: each table and what it needs, and for `TABLE+` also what reads it and what that needs. */
export function selectTables(
  { owners, pipelines }: Graph,
  selectors: readonly string[],
  run: { pipeline?: string; reset?: string },
): Set<string> {
  const nodes = pipelines.flatMap((pipeline) => pipeline.nodes);
  // A quarantine or history table is built with its owner.
  const main = (table: string): string => owners.get(table)?.table ?? table;
  const needs = new Map(nodes.map((node) => [node.table, inputsOf(node).map(main)]));
  const selected = new Set<string>();
  for (const selector of selectors) {
    const table = selector.toLowerCase().replace(/\+$/, '');
    const owner = owners.get(table);
    if (!owner) throw new NotFoundError(`Unknown table "${table}". ${suggest(table, [...owners.keys()])}`);
    if (run.pipeline !== undefined && run.pipeline !== owner.pipeline)
      throw new UsageError(`${table} belongs to the pipeline ${owner.pipeline}, not to ${run.pipeline}.`);
    const reached = new Set([main(table)]);
    // Each table comes after all that it reads.
    for (const [reader, inputs] of selector.endsWith('+') ? needs : [])
      if (inputs.some((input) => reached.has(input))) reached.add(reader);
    for (const each of reached) selected.add(each);
  }
  for (const table of selected) for (const input of needs.get(table) ?? []) selected.add(input);
  if (run.reset && !selected.has(run.reset))
    throw new UsageError(`--reset names ${run.reset}, which --select leaves out.`);
  return selected;
}
