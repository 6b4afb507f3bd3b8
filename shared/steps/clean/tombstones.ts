import { type Cell, findColumn } from '../../base/columns.ts';
import { literal, name, sameValues } from '../../base/quote.ts';
import type { Source } from '../../catalog/source.ts';
import type { Engine, Relation } from '../../engine/engine.ts';

/**
 * A tombstone is a row that meets `silver.delete_when`. Silver does not keep it, yet it must still beat an
 * older row that arrives later. So silver records the greatest `sequence_by` of any tombstone, and is
 * rebuilt from bronze when a new row might lose to one. A feed that arrives in order never needs that.
 */
export async function weighTombstones(
  engine: Engine,
  source: Source,
  tables: { judged: Relation; stored: Relation },
  lastTombstone: string | undefined,
): Promise<{ mayRevive: boolean; lastTombstone: string | undefined }> {
  const field = findColumn(source.fields, source.sequenceBy ?? '');
  if (source.deleteWhen === undefined || !field) return { mayRevive: false, lastTombstone: undefined };
  const [sequence, last] = [name(field.name), literal(lastTombstone ?? null, field.type)];
  // A key that silver holds has already beaten its tombstones, and a tie goes to the later file.
  const { rows } = await engine.rows({
    sql: `
      SELECT
        (SELECT greatest(max(${sequence}), ${last}) FROM judged WHERE _reason IS NULL AND _deletes) AS last_tombstone,
        (SELECT count(*) FROM (
           SELECT * FROM judged
           WHERE _reason IS NULL AND NOT _deletes AND ${last} IS NOT NULL AND coalesce(${sequence} < ${last}, TRUE)
         ) AS late ANTI JOIN stored ON ${sameValues(source.key, 'late', 'stored')}) AS late_rows`,
    tables,
  });
  const [greatest, lateRows]: Cell[] = rows[0] ?? [];
  return { mayRevive: lateRows !== '0', lastTombstone: greatest ?? undefined };
}
