import { type Column, findColumn, isNumeric } from '../base/columns.ts';
import { literal, name, nested } from '../base/quote.ts';
import type { Check } from '../catalog/check.ts';
import { reject, rejectUnknown } from '../catalog/problems.ts';
import { isReservedColumn } from '../catalog/reserved-columns.ts';
import { tableSql } from '../catalog/table-name.ts';

/** The name of the rows being checked, which a condition's subquery may use: `rates.currency = this.currency`. */
export const ROW_ALIAS = 'this';

/** What a check demands, in words. */
export function checkLabel(check: Check): string {
  if (check.name) return check.name;
  const fields = ['field' in check ? (check.field ?? []) : []].flat().join(', ');
  switch (check.type) {
    case 'not_null':
      return `${fields} is not null`;
    case 'unique':
      return `${fields} is unique`;
    case 'accepted_values':
      return `${fields} is one of ${check.values.join(', ')}`;
    case 'range':
      return `${fields} is ${bounds(check)}`;
    case 'references':
      return `${fields} is in ${check.table}`;
    case 'custom':
      return check.condition.trim().replace(/\s+/g, ' ');
    case 'row_count':
      return `the row count is ${bounds(check)}`;
    case 'quarantine_rate':
      return `at most ${percentage(check.max)} of a delivery is quarantined`;
    case 'freshness':
      return `the newest ${fields} is at most ${check.max_lag_days} days old`;
  }
}

/** The `_reason` of a row that breaks a check. */
export function failedCheck(check: Check): string {
  return `failed check: ${checkLabel(check)}`;
}

function percentage(share: number): string {
  return `${Number((100 * share).toPrecision(10))}%`;
}

function bounds({ min, max }: { min?: string | number; max?: string | number }): string {
  if (min === undefined) return `at most ${max}`;
  return max === undefined ? `at least ${min}` : `between ${min} and ${max}`;
}

export function checkedColumns(check: Check & { field: string | string[] }, columns: Column[]): Column[] {
  const known = columns.map(({ name }) => name).filter((name) => !isReservedColumn(name));
  return [check.field]
    .flat()
    .map((field) => findColumn(columns, field) ?? rejectUnknown(check.place, 'column', field, known));
}

/**
 * SQL that is true, and never null, for a row that breaks a row check. As with a SQL constraint, a null
 * passes every check but not_null.
 */
export function violation(check: Check, columns: Column[]): string {
  const any = (fields: Column[], test: (value: string, column: Column) => string): string =>
    `coalesce(${fields.map((column) => `(${test(`${ROW_ALIAS}.${name(column.name)}`, column)})`).join(' OR ')}, FALSE)`;
  // Casting a bound to the column's type would turn `min: 0.5` on an integer into 1.
  const constant = (value: string, { name, type }: Column): string => {
    if (!isNumeric(type)) return literal(value, type);
    return /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(value)
      ? value
      : reject(check.place, `"${value}" is not a number, as ${name} is`);
  };
  switch (check.type) {
    case 'not_null':
      return any(checkedColumns(check, columns), (value) => `${value} IS NULL`);
    case 'accepted_values':
      return any(
        checkedColumns(check, columns),
        (value, column) => `${value} NOT IN (${check.values.map((accepted) => constant(accepted, column))})`,
      );
    case 'range':
      return any(checkedColumns(check, columns), (value, column) =>
        [
          check.min && `${value} < ${constant(check.min, column)}`,
          check.max && `${value} > ${constant(check.max, column)}`,
        ]
          .filter(Boolean)
          .join(' OR '),
      );
    case 'references': {
      const target = `master.${name(check.column ?? check.field)}`;
      const known = `SELECT ${target} FROM ${tableSql(check.table)} AS master WHERE ${target} IS NOT NULL`;
      return any(
        checkedColumns(check, columns),
        (value) => `${value} IS NOT NULL AND ${value} NOT IN (${known})`,
      );
    }
    case 'custom':
      return `coalesce(NOT ${nested(check.condition)}, FALSE)`;
    // These are about the whole table. With no default, a new type does not compile until it is handled.
    case 'unique':
    case 'row_count':
    case 'quarantine_rate':
    case 'freshness':
      return 'FALSE';
  }
}

/** The date that a freshness check looks at in each row. */
export function freshnessDate(check: Check & { type: 'freshness' }, columns: Column[]): string {
  const column = findColumn(columns, check.field);
  return `CAST(${column ? name(column.name) : nested(check.field)} AS DATE)`;
}
