import { name, sameValues } from '../../base/quote.ts';
import type { Check } from '../../catalog/check.ts';
import type { SourceNode } from '../../compiler/graph.ts';
import type { Snapshot } from '../../delta/table.ts';
import type { Relation } from '../../engine/engine.ts';
import { silverColumns } from '../../lake/platform-columns.ts';
import { relationOf, rowCount, sameColumns, stateOf } from '../../lake/table-state.ts';
import { ROW_ALIAS, violation } from '../../quality/check-sql.ts';
import { validateRowsSql } from '../../quality/validate-rows.ts';
import type { WorkContext } from '../context.ts';
import { changedFiles } from '../table-build/changed-files.ts';
import type { Plan } from '../table-build/staleness.ts';
import type { SourceInputs } from './source-inputs.ts';

/** Which rows must be checked for the result to equal a rebuild's: the new ones, the quarantined ones too, or all. */
export interface ReprocessScope {
  rows: 'new' | 'quarantine' | 'all';
  /** Why all, where the plan alone does not say. */
  why?: string;
}

const identity = ['_delivery', '_line'];

export async function reprocessScope(
  context: WorkContext,
  node: SourceNode,
  { base, companion, action }: Plan,
  now: SourceInputs,
): Promise<ReprocessScope> {
  const changed = action.kind === 'build' ? action.changed : undefined;
  const quarantine = companion?.agreed;
  if (!base || !changed || !quarantine) return { rows: 'all' };
  if (stateOf(base).cursor?.revision !== now.revision)
    return { rows: 'all', why: 'a file was retracted or read again' };
  if (!sameColumns(base.columns, silverColumns(now.source)))
    return { rows: 'all', why: 'its columns changed' };

  const referenceTables = now.referenceTables.filter((table) => changed.includes(table));
  const { stricter, hasMoved } = await effectOfReferenceChanges(
    context,
    base,
    referenceTables,
    now.source.checks,
  );
  if (!hasMoved) return { rows: 'new' };

  const through = stateOf(base).cursor?.through ?? 0;
  const seen = now.loaded.filter(({ number }) => number <= through);
  const tables = {
    accepted: relationOf(node.table, base),
    set_aside: relationOf(node.version.quarantine, quarantine),
    delivered: relationOf(node.feed.bronze, now.bronze),
  };
  const isAny = async (condition: string, from: string): Promise<boolean> => {
    // Counted, not filtered: an engine would push a filter below the joins, and type every row of bronze.
    const sql = `SELECT count(CASE WHEN ${condition} THEN 1 END) FROM ${from}`;
    return (
      (await context.engine.rows(await context.inputs.query(sql, now.referenceTables, tables)))
        .rows[0]?.[0] !== '0'
    );
  };

  if (stricter.length > 0) {
    const broken = stricter.map((check) => violation(check, now.source.fields)).join(' OR ');
    // A superseded row is in neither table, but a rebuild would quarantine it too.
    const hasSuperseded =
      seen.reduce((sum, { rows }) => sum + rows, 0) > rowCount([...base.files, ...quarantine.files]);
    const superseded = `(
      SELECT * FROM delivered
      ANTI JOIN accepted ON ${sameValues(identity, 'delivered', 'accepted')}
      ANTI JOIN set_aside ON ${sameValues(identity, 'delivered', 'set_aside')}
    )`;
    if (
      (await isAny(broken, `accepted AS ${ROW_ALIAS}`)) ||
      (hasSuperseded &&
        (await isAny('_reason IS NOT NULL', `(${validateRowsSql(now.source, seen, superseded)})`)))
    )
      return { rows: 'all', why: 'rows that had passed their checks no longer do' };
  }

  const again = `(${validateRowsSql(now.source, seen, 'set_aside')}) AS again JOIN set_aside ON ${sameValues(identity, 'again', 'set_aside')}`;
  if (
    quarantine.files.length === 0 ||
    !(await isAny('again._reason IS DISTINCT FROM set_aside._reason', again))
  )
    return { rows: 'new' };
  // In a snapshot, a row that returns changes what the files after it replaced.
  return now.source.mode === 'append' || now.source.mode === 'upsert'
    ? { rows: 'quarantine' }
    : { rows: 'all', why: 'quarantined rows of earlier files are judged differently now' };
}

/** What changes in these reference tables can have done: which checks may fail more rows, and whether any result may differ. */
async function effectOfReferenceChanges(
  context: WorkContext,
  base: Snapshot,
  referenceTables: string[],
  checks: Check[],
): Promise<{ stricter: Check[]; hasMoved: boolean }> {
  const stricter: Check[] = [];
  let hasGained = false;
  for (const check of checks.filter(({ on_fail }) => on_fail === 'quarantine')) {
    // Nothing is known of how a condition depends on a table that it names.
    if (
      check.type === 'custom' &&
      referenceTables.some((referenceTable) =>
        check.condition.toLowerCase().includes(referenceTable.split('.')[1] ?? ''),
      )
    )
      stricter.push(check);
    if (check.type !== 'references' || !referenceTables.includes(check.table)) continue;
    const column = name(check.column ?? check.field);
    const exceeds = async (these: Relation, those: Relation): Promise<boolean> => {
      const sql = `SELECT ${column} FROM these EXCEPT SELECT ${column} FROM those LIMIT 1`;
      return (await context.engine.rows({ sql, tables: { these, those } })).rows.length > 0;
    };
    const changes = await changedFiles(context, check.table, stateOf(base).recipe?.inputs[check.table]);
    if (!changes || (await exceeds(changes.gone, changes.now))) stricter.push(check);
    else hasGained ||= await exceeds(changes.added, changes.gone);
  }
  return { stricter, hasMoved: hasGained || stricter.length > 0 };
}
