import { tableSql } from '../../catalog/table-name.ts';
import { inputsOf, type TableNode } from '../../compiler/graph.ts';
import { QueryError } from '../../engine/engine.ts';
import { lineageColumns } from '../../lake/platform-columns.ts';
import { relationOf } from '../../lake/table-state.ts';
import { findThrowingCheck } from '../../quality/throwing-check.ts';
import { validateRowsSql } from '../../quality/validate-rows.ts';
import { sourceInputs } from '../clean/source-inputs.ts';
import type { WorkContext } from '../context.ts';
import type { Draft } from './draft.ts';

/** The error to report for a table that an engine failed on: one that names the check, if a check is the cause. */
export async function explainError(
  context: WorkContext,
  node: TableNode,
  draft: Draft | undefined,
  error: unknown,
): Promise<unknown> {
  if (!(error instanceof QueryError)) return error;
  const { engine, inputs } = context;
  if (node.kind === 'job') {
    if (!draft) return error;
    const local = { [node.table]: relationOf(node.table, draft.contents) };
    const rows = await inputs.query(`SELECT * FROM ${tableSql(node.table)}`, node.checks.tables, local);
    return (await findThrowingCheck(engine, node.job.checks, rows, draft.contents.columns)) ?? error;
  }
  const { source, loaded } = await sourceInputs(context, node);
  const typed = validateRowsSql({ ...source, checks: [] }, loaded, tableSql(node.feed.bronze));
  const rows = await inputs.query(`SELECT * FROM (${typed}) WHERE _reason IS NULL`, inputsOf(node));
  return (
    (await findThrowingCheck(engine, source.checks, rows, [...source.fields, ...lineageColumns])) ?? error
  );
}
