import { nested, sameValues, text } from '../base/quote.ts';
import { anyOf, exactly, matches } from '../base/sql-patterns.ts';
import { counted, grouped } from '../base/wording.ts';
import { isNamedBy } from '../catalog/check.ts';
import type { Source } from '../catalog/source.ts';
import type { Engine, Query } from '../engine/engine.ts';
import type { Delivery } from '../lake/ledger.ts';
import { nonDataRows } from '../lake/non-data-rows.ts';
import { failedCheck } from './check-sql.ts';
import { type CheckResult, resultOf } from './run-checks.ts';

interface Quarantine {
  engine: Engine;
  query(sql: string): Query | Promise<Query>;
  /** SQL for the quarantined rows, with `_delivery`, `_line` and `_reason`. */
  rows: string;
  /** SQL for the same rows typed, and for the table's rows, where a later row can correct an earlier one. */
  keyed?: { typed: string; accepted: string } | undefined;
}

/**
 * Runs a source's `quarantine_rate` checks. Totals and repeated headers are no data, so they count on neither
 * side. A check that only warns looks at the deliveries after `warnAfter`, so that each is warned of once.
 */
export async function checkQuarantineRate(
  source: Source,
  deliveries: Delivery[],
  { engine, query, rows, keyed }: Quarantine,
  warnAfter = 0,
): Promise<CheckResult[]> {
  const checks = source.checks.filter((check) => check.type === 'quarantine_rate');
  if (checks.length === 0) return [];
  const ask = async (sql: string) => (await engine.rows(await query(sql))).rows;
  const isData = `_reason NOT IN (${Object.values(nonDataRows).map(text)})`;
  const counts = await ask(
    `SELECT _delivery, count(*), count(CASE WHEN ${isData} THEN 1 END) FROM ${nested(rows)} GROUP BY _delivery`,
  );
  const countsOf = new Map(counts.map(([number, ...found]) => [Number(number), found.map(Number)]));

  const excess = async (
    delivery: Delivery,
    { max, except = [] }: (typeof checks)[number],
  ): Promise<string | undefined> => {
    const [all = 0, rejected = 0] = countsOf.get(delivery.number) ?? [];
    const dataRows = delivery.rows - (all - rejected);
    if (rejected === 0 || rejected / dataRows <= max) return undefined;
    const excused = source.checks
      .filter((check) => isNamedBy(except, check))
      .map((check) => exactly(failedCheck(check)));
    const isExcused = excused.length > 0 ? matches('_reason', `(?:${anyOf(...excused)}(?:; )?)+`) : 'FALSE';
    const own = `SELECT * FROM ${nested(keyed?.typed ?? rows)} WHERE _delivery = ${delivery.number} AND ${isData} AND NOT ${isExcused}`;
    const corrected =
      keyed &&
      `ANTI JOIN (SELECT * FROM ${nested(keyed.accepted)} WHERE _delivery > ${delivery.number}) AS later
         ON ${sameValues(source.key, 'rejected', 'later')}`;
    const reasons = await ask(
      `SELECT _reason, count(*), min(_line) FROM (${own}) AS rejected ${corrected ?? ''} GROUP BY _reason ORDER BY 2 DESC, 3`,
    );
    const left = reasons.reduce((sum, [, count]) => sum + Number(count), 0);
    if (left / dataRows <= max) return undefined;
    const [reason, , line] = reasons[0] ?? [];
    return `${delivery.file} has ${grouped(left)} of ${counted(dataRows, 'row')} in quarantine, such as line ${line}: ${reason}`;
  };

  const results: CheckResult[] = [];
  for (const check of checks) {
    let found: string | undefined;
    for (const delivery of deliveries) {
      if (check.on_fail !== 'warn' || delivery.number > warnAfter) found ??= await excess(delivery, check);
    }
    results.push(resultOf(check, found));
  }
  return results;
}
