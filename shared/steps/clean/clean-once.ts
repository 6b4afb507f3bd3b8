import type { Source } from '../../catalog/source.ts';
import type { QueryScope } from '../../compiler/query-scope.ts';
import type { Engine, Relation } from '../../engine/engine.ts';
import type { Delivery } from '../../lake/ledger.ts';
import { silverColumns } from '../../lake/platform-columns.ts';
import { relationOf } from '../../lake/table-state.ts';
import { validateRowsSql } from '../../quality/validate-rows.ts';
import { applyMode } from './write-modes.ts';

/**
 * Types and validates a source's only delivery as the clean step would, and commits nothing. The scope
 * holds the tables that its checks read. The accepted rows are written as files of `table`.
 */
export async function cleanOnce(
  engine: Engine,
  scope: QueryScope,
  {
    source,
    table,
    delivery,
    bronze,
  }: { source: Source; table: string; delivery: Delivery; bronze: Relation },
): Promise<{ judged: Relation; accepted: Relation }> {
  const deliveries = [delivery];
  const judged = await engine.stage(scope.query(validateRowsSql(source, deliveries, scope.use(bronze))));
  const files = await applyMode({ engine, table, source, judged, deliveries, stored: [], through: 0 });
  return { judged, accepted: relationOf(table, { columns: silverColumns(source), files }) };
}
