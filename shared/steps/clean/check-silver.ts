import { names } from '../../base/quote.ts';
import { type Check, isRowCheck } from '../../catalog/check.ts';
import { isWholeTable } from '../../catalog/source.ts';
import { checksBeforeCommit } from '../../compiler/downstream-checks.ts';
import type { SourceNode } from '../../compiler/graph.ts';
import type { Relation } from '../../engine/engine.ts';
import { lineageColumns } from '../../lake/platform-columns.ts';
import { filesNotIn, relationOf } from '../../lake/table-state.ts';
import { type CheckResult, runChecks, tableChecks } from '../../quality/run-checks.ts';
import { validateRowsSql } from '../../quality/validate-rows.ts';
import type { WorkContext } from '../context.ts';
import type { Draft } from '../table-build/draft.ts';
import type { Plan } from '../table-build/staleness.ts';
import { precedence } from './precedence.ts';
import { sourceInputs } from './source-inputs.ts';

/** Runs a source's warning and failing checks on its table as drafted, before the commit. */
export async function checkSilver(
  context: WorkContext,
  node: SourceNode,
  plan: Plan,
  draft: Draft,
): Promise<CheckResult[]> {
  const checks = tableChecks(checksBeforeCommit(node));
  if (checks.length === 0) return [];
  const { source, loaded, referenceTables } = await sourceInputs(context, node);
  const columns = [...source.fields, ...lineageColumns];
  const current = `SELECT ${names(columns)} FROM accepted${source.mode === 'scd2' ? ' WHERE _is_current' : ''}`;
  const judge = async (
    chosen: Check[],
    sql: string,
    local: Record<string, Relation>,
  ): Promise<CheckResult[]> => {
    const tables = [...node.checks.tables, ...referenceTables];
    return runChecks(context.engine, chosen, await context.inputs.query(sql, tables, local), columns);
  };

  // A row is warned about when it arrives, not again with every later file.
  const isRowWarning = (check: Check): boolean => check.on_fail === 'warn' && isRowCheck(check);
  const arrived =
    plan.action.kind === 'build' ? filesNotIn(draft.contents.files, plan.base?.files) : draft.contents.files;
  const warnings = await judge(checks.filter(isRowWarning), current, {
    accepted: relationOf(node.table, { ...draft.contents, files: arrived }),
  });

  const others = checks.filter((check) => !isRowWarning(check));
  const accepted = relationOf(node.table, draft.contents);
  const quarantine = draft.companion ?? plan.companion?.agreed;
  if (!quarantine?.files.length) return [...warnings, ...(await judge(others, current, { accepted }))];

  // Rows bound for quarantine count too, or a null key could never fail a table; but not once a later row has replaced them.
  const counted = isWholeTable(source) ? loaded.slice(-1) : loaded;
  const all = `
    SELECT *, FALSE AS _keyless FROM (${current})
    UNION ALL SELECT ${names(columns)}, _keyless FROM (${validateRowsSql(source, counted, 'set_aside')}) WHERE NOT _malformed`;
  const sourceState =
    source.key.length === 0
      ? all
      : `SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY ${names(source.key)} ORDER BY ${precedence(source)}) AS _rank FROM (${all}))
         WHERE _rank = 1 OR _keyless`;
  const tables = { accepted, set_aside: relationOf(node.version.quarantine, quarantine) };
  const withQuarantined = await judge(others, sourceState, tables);
  // Such a row replaces nothing in silver, so the row that it hid above must pass as well.
  const alone = await judge(others.filter(isRowCheck), current, { accepted });
  const worst = withQuarantined.map((result) =>
    result.found ? result : (alone.find(({ check }) => check === result.check) ?? result),
  );
  return [...warnings, ...worst];
}
