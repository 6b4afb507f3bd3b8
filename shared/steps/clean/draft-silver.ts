import { names } from '../../base/quote.ts';
import { isWholeTable } from '../../catalog/source.ts';
import type { SourceNode } from '../../compiler/graph.ts';
import { tableRoot } from '../../lake/lake.ts';
import { filesOfDeliveries } from '../../lake/ledger.ts';
import { quarantineColumns, silverColumns } from '../../lake/platform-columns.ts';
import { relationOf, stateOf } from '../../lake/table-state.ts';
import { repeatedHourWarnings } from '../../quality/dst-warnings.ts';
import { validateRowsSql } from '../../quality/validate-rows.ts';
import type { WorkContext } from '../context.ts';
import { requireColumnsOfFields, requireValuesOfFields } from '../renames/emptied-fields.ts';
import type { Draft } from '../table-build/draft.ts';
import type { Plan } from '../table-build/staleness.ts';
import { batchConditions } from './batches.ts';
import { type ReprocessScope, reprocessScope } from './reprocess-scope.ts';
import { type SourceInputs, sourceInputs } from './source-inputs.ts';
import { weighTombstones } from './tombstones.ts';
import { applyMode } from './write-modes.ts';

/** Types and validates the rows that silver has not seen, and works them into silver and its quarantine. */
export async function draftSilver(context: WorkContext, node: SourceNode, plan: Plan): Promise<Draft> {
  const now = await sourceInputs(context, node);
  return draftInScope(context, node, plan, now, await reprocessScope(context, node, plan, now));
}

async function draftInScope(
  context: WorkContext,
  node: SourceNode,
  plan: Plan,
  now: SourceInputs,
  { rows: scope, why }: ReprocessScope,
): Promise<Draft> {
  const { engine, inputs } = context;
  const { bronze, revision, loaded, source, referenceTables } = now;
  if (scope === 'all') await requireColumnsOfFields(context, node, plan);
  const base = scope === 'all' ? undefined : plan.base;
  const through = (base && stateOf(base).cursor?.through) ?? 0;
  const fresh = loaded.filter(({ number }) => number > through);
  const quarantine = node.version.quarantine;
  const setAside = base ? (plan.companion?.agreed?.files ?? []) : [];

  // Quarantine has bronze's columns, so its rows can be checked again just as new ones are.
  const newRows = relationOf(node.feed.bronze, {
    ...bronze,
    files: filesOfDeliveries(
      bronze.files,
      fresh.map(({ number }) => number),
    ),
  });
  const retried = relationOf(quarantine, { ...bronze, files: scope === 'quarantine' ? setAside : [] });
  const text = { new_rows: { ...newRows, where: `_delivery > ${through}` }, retried };
  const textRows = '(SELECT * FROM new_rows UNION ALL SELECT * FROM retried)';
  const deliveries = scope === 'quarantine' ? loaded : fresh;
  const judged = await engine.stage(
    await inputs.query(validateRowsSql(source, deliveries, textRows), referenceTables, text),
    // Of the earlier deliveries, only the quarantined rows are here.
    batchConditions(
      deliveries.map((each) => (each.number > through ? each : { ...each, rows: 0 })),
      source.fields.length,
    ),
  );
  const counts = await engine.rows({
    sql: `SELECT count(*), count(_reason), sum(CASE WHEN _reason IS NULL THEN _rounded END),
            max(CASE WHEN _keyless THEN _delivery END)
          FROM judged`,
    tables: { judged },
  });
  const [rowsIn = 0, quarantined = 0, rounded = 0, lastKeyless] = counts.rows[0]?.map(Number) ?? [];
  const latest = fresh.at(-1);
  const warnings =
    isWholeTable(source) && source.key.length > 0 && latest && latest.number === lastKeyless
      ? [`${latest.file} has a quarantined row whose key cannot be read, so it deletes no row.`]
      : [];
  const stored = relationOf(node.table, { columns: silverColumns(source), files: base?.files ?? [] });
  const { mayRevive, lastTombstone } = await weighTombstones(
    engine,
    source,
    { judged, stored },
    base && stateOf(base).cursor?.lastTombstone,
  );
  // A corrected row, like one that leaves quarantine, takes an earlier place in the order.
  const isOutOfOrder = scope === 'quarantine' || fresh.some(({ corrects }) => corrects !== undefined);
  if (base && source.deleteWhen && (mayRevive || isOutOfOrder))
    return draftInScope(context, node, plan, now, {
      rows: 'all',
      why: 'a row may be older than a delete of its key',
    });
  warnings.push(...(await repeatedHourWarnings(engine, source, { judged, stored })));

  const quarantineFiles = scope === 'quarantine' ? [] : [...setAside];
  if (quarantined > 0) {
    const sql = `
      SELECT ${names(bronze.columns, 'cells')}, bad._reason
      FROM ${textRows} AS cells JOIN (SELECT _delivery, _line, _reason FROM judged WHERE _reason IS NOT NULL) AS bad
        ON cells._delivery = bad._delivery AND cells._line = bad._line`;
    quarantineFiles.push(
      ...(await engine.write({ sql, tables: { ...text, judged } }, { root: tableRoot(quarantine) })).files,
    );
  }
  const files = await applyMode({
    engine,
    table: node.table,
    source,
    judged,
    deliveries: fresh,
    through,
    stored: base?.files ?? [],
  });
  const contents = { columns: silverColumns(source), partitionBy: [], files };
  if (scope === 'all') await requireValuesOfFields(context, node, plan, contents);
  return {
    contents,
    companion: { columns: quarantineColumns(bronze.columns), partitionBy: [], files: quarantineFiles },
    cursor: { through: Math.max(through, loaded.at(-1)?.number ?? 0), revision, lastTombstone },
    how: {
      all: why && `built all of it (${why})`,
      quarantine: 'took in the new rows and judged the quarantined ones again',
      new: 'took in the new rows',
    }[scope],
    measures: { rowsIn, quarantined, rounded, warnings },
  };
}
