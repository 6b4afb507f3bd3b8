import { names } from '../../base/quote.ts';
import { isWholeTable } from '../../catalog/source.ts';
import type { SourceNode } from '../../compiler/graph.ts';
import type { DataFile } from '../../delta/data-file.ts';
import { tableRoot } from '../../lake/lake.ts';
import { type Delivery, filesOfDeliveries } from '../../lake/ledger.ts';
import { quarantineColumns, silverColumns } from '../../lake/platform-columns.ts';
import { relationOf, rowCount, stateOf } from '../../lake/table-state.ts';
import { repeatedHourWarnings } from '../../quality/dst-warnings.ts';
import { validateRowsSql } from '../../quality/validate-rows.ts';
import type { WorkContext } from '../context.ts';
import { requireColumnsOfFields, requireValuesOfFields } from '../renames/emptied-fields.ts';
import type { Draft } from '../table-build/draft.ts';
import type { Plan } from '../table-build/staleness.ts';
import { batchConditions } from './batches.ts';
import { writeDirectRows } from './direct-rows.ts';
import { type JudgedRows, judgeRows } from './judge-rows.ts';
import { type ReprocessScope, reprocessScope } from './reprocess-scope.ts';
import { type SourceInputs, sourceInputs } from './source-inputs.ts';
import { weighTombstones } from './tombstones.ts';
import { applyMode } from './write-modes.ts';

const TEXT_ROWS = '(SELECT * FROM new_rows UNION ALL SELECT * FROM retried)';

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
  scope: ReprocessScope,
): Promise<Draft> {
  const { bronze, loaded, source, referenceTables } = now;
  if (scope.rows === 'all') await requireColumnsOfFields(context, node, plan);
  const { through, fresh, setAside } = startingPoint(plan, now, scope);
  const deliveries = scope.rows === 'quarantine' ? loaded : fresh;
  // Quarantine has bronze's columns, so its rows can be checked again just as new ones are.
  const files = {
    fresh: filesOfDeliveries(
      bronze.files,
      fresh.map(({ number }) => number),
    ),
    retried: scope.rows === 'quarantine' ? setAside : [],
  };
  const rows = await judgeRows(context, node, files, {
    textOf: (some) => ({
      new_rows: {
        ...relationOf(node.feed.bronze, { ...bronze, files: some.fresh }),
        where: `_delivery > ${through}`,
      },
      retried: relationOf(node.version.quarantine, { ...bronze, files: some.retried }),
    }),
    validate: (text) =>
      context.inputs.query(validateRowsSql(source, deliveries, TEXT_ROWS), referenceTables, text),
    // Of the earlier deliveries, only the quarantined rows are here.
    slices: batchConditions(
      deliveries.map((each) => (each.number > through ? each : { ...each, rows: 0 })),
      source.fields.length,
    ),
    writeDirect: scope.rows === 'all' ? (rows) => writeDirectRows(context, node.table, now, rows) : undefined,
  });
  const draft = await workIn(context, node, plan, now, scope, rows).finally(rows.discard);
  return (
    draft ??
    draftInScope(context, node, plan, now, {
      rows: 'all',
      why: 'a row may be older than a delete of its key',
    })
  );
}

/** What is kept of silver and its quarantine, and the deliveries that they have not seen. */
function startingPoint(
  plan: Plan,
  { loaded }: SourceInputs,
  scope: ReprocessScope,
): { base: Plan['base']; through: number; fresh: Delivery[]; setAside: DataFile[] } {
  const base = scope.rows === 'all' ? undefined : plan.base;
  const through = (base && stateOf(base).cursor?.through) ?? 0;
  const setAside = base ? (plan.companion?.agreed?.files ?? []) : [];
  return { base, through, fresh: loaded.filter(({ number }) => number > through), setAside };
}

/** Gives nothing if the rows show that all of bronze must be gone through again. */
async function workIn(
  context: WorkContext,
  node: SourceNode,
  plan: Plan,
  now: SourceInputs,
  reprocessed: ReprocessScope,
  { judged, parts, direct }: JudgedRows,
): Promise<Draft | undefined> {
  const { engine } = context;
  const { bronze, revision, loaded, source } = now;
  const { rows: scope, why } = reprocessed;
  const { base, through, fresh, setAside } = startingPoint(plan, now, reprocessed);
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
  if (base && source.deleteWhen && (mayRevive || isOutOfOrder)) return undefined;
  warnings.push(...(await repeatedHourWarnings(engine, source, { judged, stored })));

  const quarantineFiles = scope === 'quarantine' ? [] : [...setAside];
  const sql = `
    SELECT ${names(bronze.columns, 'cells')}, bad._reason
    FROM ${TEXT_ROWS} AS cells JOIN (SELECT _delivery, _line, _reason FROM judged WHERE _reason IS NOT NULL) AS bad
      ON cells._delivery = bad._delivery AND cells._line = bad._line`;
  const root = tableRoot(node.version.quarantine);
  for (const tables of quarantined > 0 ? parts : [])
    quarantineFiles.push(...(await engine.write({ sql, tables }, { root })).files);
  const files = await applyMode({
    engine,
    table: node.table,
    source,
    judged,
    deliveries: fresh,
    through,
    stored: base?.files ?? [],
  });
  const contents = { columns: silverColumns(source), partitionBy: [], files: [...direct, ...files] };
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
    measures: { rowsIn: rowsIn + rowCount(direct), quarantined, rounded, warnings },
  };
}
