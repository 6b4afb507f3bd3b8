import { DAY_MS } from '../base/clock.ts';
import { asRecords, type Cell, type Column, findColumn, type Rows } from '../base/columns.ts';
import { name, names, nested } from '../base/quote.ts';
import { type Check, isRowCheck } from '../catalog/check.ts';
import type { Engine, Query } from '../engine/engine.ts';
import { checkedColumns, checkLabel, freshnessDate, ROW_ALIAS, violation } from './check-sql.ts';

export interface CheckResult {
  check: string;
  result: 'passed' | 'warned' | 'failed';
  /** What was found, if the check did not pass. */
  found?: string;
}

/** Judges the rows of a query. One scan serves all the checks but `unique`; a failure costs one more, for an example. */
export async function runChecks(
  engine: Engine,
  checks: Check[],
  rows: Query,
  columns: Column[],
): Promise<CheckResult[]> {
  if (checks.length === 0) return [];
  const from = `FROM ${nested(rows.sql)} AS ${ROW_ALIAS}`;
  const ask = (sql: string): Promise<Rows> => engine.rows({ ...rows, sql });

  const measures = checks.map((check, index) => {
    const measure =
      check.type === 'freshness'
        ? freshnessDate(check, columns)
        : `CASE WHEN ${violation(check, columns)} THEN 1 END`;
    return `${measure} AS m${index}`;
  });
  const totals = checks.map(({ type }, index) => `${type === 'freshness' ? 'max' : 'count'}(m${index})`);
  const [[count, ...measured] = []] = (
    await ask(`SELECT count(*), ${totals} FROM (SELECT ${measures} ${from})`)
  ).rows;

  const inspect = async (check: Check, measure: Cell): Promise<string | undefined> => {
    if (check.type === 'row_count') {
      const isWithin = Number(count) >= (check.min ?? 0) && Number(count) <= (check.max ?? Infinity);
      return isWithin ? undefined : `there are ${count} rows`;
    }
    if (check.type === 'freshness') return freshnessProblem(measure, rows.asOf ?? '', check.max_lag_days);
    if (check.type === 'unique') {
      const key = checkedColumns(check, columns);
      const present = key.map((column) => `${name(column.name)} IS NOT NULL`).join(' AND ');
      const repeated = await ask(
        `SELECT ${names(key)} ${from} WHERE ${present} GROUP BY ${names(key)} HAVING count(*) > 1 ORDER BY ${names(key)} LIMIT 1`,
      );
      return repeated.rows.length > 0 ? `${describeRow(repeated)} occurs more than once` : undefined;
    }
    if (!isRowCheck(check) || measure === '0') return undefined;
    const order =
      findColumn(columns, '_line') && findColumn(columns, '_delivery') ? 'ORDER BY _delivery, _line' : '';
    const example = await ask(`SELECT * ${from} WHERE ${violation(check, columns)} ${order} LIMIT 1`);
    return `${measure === '1' ? '1 row breaks it:' : `${measure} rows break it, such as`} ${describeRow(example)}`;
  };

  const results: CheckResult[] = [];
  for (const [index, check] of checks.entries()) {
    results.push(resultOf(check, await inspect(check, measured[index] ?? null)));
  }
  return results;
}

export function resultOf(check: Check, found: string | undefined): CheckResult {
  const result = !found ? 'passed' : check.on_fail === 'warn' ? 'warned' : 'failed';
  return { check: checkLabel(check), result, found };
}

/** The checks of a source that `runChecks` runs on its table. The others are settled by what is quarantined. */
export function tableChecks(checks: Check[]): Check[] {
  return checks.filter(({ type, on_fail }) => on_fail !== 'quarantine' && type !== 'quarantine_rate');
}

function freshnessProblem(newest: Cell, asOf: string, maxLagDays: number): string | undefined {
  if (newest === null) return 'no row has a date';
  const lag = (Date.parse(asOf) - Date.parse(newest)) / DAY_MS;
  return lag > maxLagDays ? `the data is stale: it ends on ${newest}, ${lag} days before ${asOf}` : undefined;
}

/** The first row, briefly: its place in a file if it has one, else its first few values. */
export function describeRow(result: Rows): string {
  const [row = {}] = asRecords(result);
  if (row._file && row._line) return `${row._file} line ${row._line}`;
  return Object.entries(row)
    .slice(0, 6)
    .map(([column, value]) => `${column}=${value?.slice(0, 60) ?? 'null'}`)
    .join(', ');
}

export function describeFindings(results: CheckResult[], result: 'warned' | 'failed'): string[] {
  return results
    .filter((each) => each.result === result)
    .map(({ check, found }) => `check "${check}" ${result}: ${found}`);
}
