import { type Step, stepOf } from '../../catalog/table-name.ts';
import { inputsOf } from '../../compiler/graph.ts';
import type { TableOutcome } from '../../lake/outcome.ts';
import type { RunContext } from '../context.ts';
import { runOnWorkers, type Task } from '../workers.ts';
import { engineChoice } from './choose-engine.ts';
import { prefetchTables } from './prefetch.ts';
import { refreshTable } from './refresh-table.ts';
import { stepContext } from './step-context.ts';

/** Brings each table of a step up to date, after the tables that it reads. Independent tables run in parallel. */
export async function* refreshTables(runContext: RunContext, step: Step): AsyncGenerator<TableOutcome> {
  const context = await stepContext(runContext, step);
  await prefetchTables(context, step);
  const tasks = context.nodes
    .filter(({ table }) => stepOf(table) === step)
    .map(
      (node): Task => ({
        name: node.table,
        after: inputsOf(node).flatMap((table) => context.graph.owners.get(table)?.table ?? []),
        bytes: inputsOf(node).reduce((sum, table) => sum + context.inputs.knownBytes(table), 0),
        async *work(workspace) {
          yield* await refreshTable({ ...context, workspace }, node);
        },
      }),
    );
  // A Spark session runs one query at a time.
  const workers = engineChoice(context) === 'duckdb' ? context.workspace.workers() : [context.workspace];
  yield* runOnWorkers(workers, tasks);
}
