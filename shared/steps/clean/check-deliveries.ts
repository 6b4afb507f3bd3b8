import { isWholeTable } from '../../catalog/source.ts';
import type { SourceNode } from '../../compiler/graph.ts';
import { relationOf, stateOf } from '../../lake/table-state.ts';
import { checkLabel } from '../../quality/check-sql.ts';
import { checkQuarantineRate } from '../../quality/quarantine-rate.ts';
import type { CheckResult } from '../../quality/run-checks.ts';
import { validateRowsSql } from '../../quality/validate-rows.ts';
import type { WorkContext } from '../context.ts';
import type { Draft } from '../table-build/draft.ts';
import type { Plan } from '../table-build/staleness.ts';
import { sourceInputs } from './source-inputs.ts';

/** Runs the checks that look at each of a source's deliveries, not at its table. */
export async function checkDeliveries(
  context: WorkContext,
  node: SourceNode,
  plan: Plan,
  draft: Draft,
): Promise<CheckResult[]> {
  const checks = node.version.source.checks.filter(({ type }) => type === 'quarantine_rate');
  const quarantine = draft.companion ?? plan.companion?.agreed;
  if (checks.length === 0 || !quarantine?.files.length)
    return checks.map((check) => ({ check: checkLabel(check), result: 'passed' }));

  const { source, loaded, referenceTables } = await sourceInputs(context, node);
  const deliveries = isWholeTable(source) ? loaded.slice(-1) : loaded;
  const tables = {
    accepted: relationOf(node.table, draft.contents),
    set_aside: relationOf(node.version.quarantine, quarantine),
  };
  const warnedThrough = plan.action.kind === 'build' && plan.base ? stateOf(plan.base).cursor?.through : 0;
  return checkQuarantineRate(
    source,
    deliveries,
    {
      engine: context.engine,
      query: (sql) => context.inputs.query(sql, referenceTables, tables),
      rows: 'SELECT * FROM set_aside',
      keyed:
        source.mode === 'upsert'
          ? { typed: validateRowsSql(source, deliveries, 'set_aside'), accepted: 'SELECT * FROM accepted' }
          : undefined,
    },
    warnedThrough,
  );
}
