// The inventory pipeline as plain SQL for the baselines. It is read from the pipeline's own files, so that
// layers, keys and checks stay the same.
import { readdirSync } from 'node:fs';
import { inRepo } from '../project.ts';
import { type Check, flat, gold, read, type Source, sources, type Value } from './definitions.ts';

export interface Table {
  name: string;
  sql: string;
  partitionBy?: string;
  /** Not one of the pipeline's tables, so a baseline need not write it. */
  interim?: boolean;
}

interface Test {
  name: string;
  severity: string;
  sql: string;
}

const bound = (value: Value): Value => (typeof value === 'number' ? value : `'${value}'`);

/** A double is rounded to nine places first, so that 2.01 / 2 gives 1.01. */
export const duckDbMacros = `
  CREATE OR REPLACE MACRO month_start(d) AS CAST(date_trunc('month', d) AS DATE);
  CREATE OR REPLACE MACRO days_between(a, b) AS CAST(b AS DATE) - CAST(a AS DATE);
  CREATE OR REPLACE MACRO divide(a, b, places) AS round(CAST(a / nullif(b, 0) AS DECIMAL(18, 9)), places);`;

const columnsOf = ({ fields }: Source): string => fields.map(({ name }) => name).join(', ');

export function typedSql({ name: source, fields }: Source, cast: 'CAST' | 'TRY_CAST'): string {
  const columns = fields.map(({ name, type, case: letters, default: otherwise, may_be_missing }) => {
    // The generated files leave out every column that they may.
    if (may_be_missing) return `CAST(NULL AS ${type}) AS ${name}`;
    const text = `nullif(trim(${name}), '')`;
    const value =
      type === 'string' ? (letters ? `${letters}(${text})` : text) : `${cast}(${name} AS ${type})`;
    return `${otherwise === undefined ? value : `coalesce(${value}, ${bound(otherwise)})`} AS ${name}`;
  });
  return `SELECT ${columns.join(', ')}, _line FROM bronze_${source}`;
}

/** Of the rows with one key, the last in the file. */
export function latestSql(source: Source, rows: string): string {
  const rank = `row_number() OVER (PARTITION BY ${source.silver.key} ORDER BY _line DESC)`;
  return `SELECT ${columnsOf(source)} FROM (SELECT *, ${rank} AS _rank FROM ${rows}) AS ranked WHERE _rank = 1`;
}

/** The rows, each with the first check that it fails as `_reason`. All checks share one pass. */
function judgedSql(rows: string, checks: Check[]): string {
  const joins: string[] = [];
  const failures = checks.flatMap((check) =>
    [check.field ?? check.name ?? []].flat().map((field) => {
      if (check.type !== 'references') return `WHEN ${failure(check, field)} THEN '${check.type}: ${field}'`;
      const master = `master_${joins.length}`;
      const known = `SELECT DISTINCT ${check.column ?? field} AS known FROM ${flat(check.table ?? '')}`;
      joins.push(`LEFT JOIN (${known}) AS ${master} ON ${master}.known = this.${field}`);
      return `WHEN this.${field} IS NOT NULL AND ${master}.known IS NULL THEN 'unknown ${field}'`;
    }),
  );
  return `SELECT this.*, CASE ${failures.join(' ')} END AS _reason FROM ${rows} AS this ${joins.join(' ')}`;
}

function failure({ type, min, max, values = [], condition = '' }: Check, field: string): string {
  if (type === 'not_null') return `${field} IS NULL`;
  if (type === 'accepted_values') return `${field} NOT IN (${values.map(bound)})`;
  if (type === 'unique') return `count(*) OVER (PARTITION BY this.${field}) > 1`;
  if (type === 'custom') return `NOT (${flat(condition)})`;
  const sides = [
    min !== undefined && `${field} < ${bound(min)}`,
    max !== undefined && `${field} > ${bound(max)}`,
  ];
  return sides.filter(Boolean).join(' OR ');
}

const warns = ({ on_fail }: Check): boolean => on_fail === 'warn';

/** A query for each severity, which gives the rows that fail. */
function testsOf(table: string, { warn, error = [] }: { warn: Check[]; error?: Check[] }): Test[] {
  return Object.entries({ warn, error })
    .filter(([, checks]) => checks.length > 0)
    .map(([severity, checks]) => ({
      name: `${table}_${severity}`,
      severity,
      sql: `SELECT * FROM (${judgedSql(table, checks)}) AS judged WHERE _reason IS NOT NULL`,
    }));
}

/** Every table after bronze, with quarantine, and every test. */
export function checkedPipeline(): { tables: Table[]; tests: Test[] } {
  const tables: Table[] = [];
  const tests: Test[] = [];
  for (const source of sources) {
    const { name, fields, quality_checks: checks = [] } = source;
    const required = { type: 'not_null', field: fields.filter((f) => f.required).map((f) => f.name) };
    const rowChecks: Check[] = [required, ...checks.filter((check) => !warns(check))];
    const silver = `silver_${source.silver.table}`;
    tables.push(
      {
        name: `judged_${name}`,
        sql: judgedSql(`(${typedSql(source, 'TRY_CAST')})`, rowChecks),
        interim: true,
      },
      { name: `quarantine_${name}`, sql: `SELECT * FROM judged_${name} WHERE _reason IS NOT NULL` },
      { name: silver, sql: latestSql(source, `judged_${name} WHERE _reason IS NULL`) },
    );
    tests.push(...testsOf(silver, { warn: checks.filter(warns) }));
  }
  for (const { name, sql, partitionBy, quality_checks: checks } of gold) {
    tables.push({ name: `gold_${name}`, sql, partitionBy });
    const error = checks.filter((check) => !warns(check));
    tests.push(...testsOf(`gold_${name}`, { warn: checks.filter(warns), error }));
  }
  for (const file of readdirSync(inRepo('pipelines/inventory/checks')))
    tests.push({ name: file.replace('.sql', ''), severity: 'error', sql: flat(read(`checks/${file}`)) });
  return { tables, tests };
}
