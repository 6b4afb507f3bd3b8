// The inventory pipeline's own files, from which the baselines are made. Tables are named `<layer>_<table>`.
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import type { Check as LoadedCheck } from '../../shared/catalog/check.ts';
import { loadProject } from '../../shared/catalog/project.ts';
import { inRepo } from '../project.ts';

export type Value = string | number;

export interface Check {
  type: string;
  name?: string;
  field?: string | string[];
  table?: string;
  column?: string;
  min?: Value;
  max?: Value;
  values?: Value[];
  condition?: string;
  on_fail?: string;
}

export interface Source {
  name: string;
  fields: {
    name: string;
    type: string;
    required?: boolean;
    case?: string;
    default?: Value;
    may_be_missing?: boolean;
  }[];
  quality_checks?: Check[];
  silver: { table: string; key: string[] };
}

interface Gold {
  name: string;
  sql: string;
  quality_checks: Check[];
  partitionBy?: string;
  /** The generated sales have no currency, so their table of rates has no rows, and no files. */
  isEmpty: boolean;
}

export const read = (path: string): string => readFileSync(inRepo(`pipelines/inventory/${path}`), 'utf8');
export const flat = (sql: string): string => sql.replace(/\b(silver|gold)\.(?=\w)/g, '$1_');

const inventory = (await loadProject(inRepo('.'))).pipelines.find(({ name }) => name === 'inventory');

/** The other tools know neither the pipeline's macros nor its vars, so they are given the expanded SQL. */
function expandedQuery(table: string): string {
  const input = inventory?.jobs.find((each) => each.table === table)?.job.input;
  if (input?.kind !== 'sql') throw new Error(`The inventory pipeline has no query for ${table}.`);
  return flat(input.sql);
}

function expandedChecks(written: Check[] = [], loaded: LoadedCheck[] = []): Check[] {
  return written.map((check) => {
    const same = loaded.find((each) => each.name === (check.name ?? check.condition));
    return check.type === 'custom' && same?.type === 'custom'
      ? { ...check, condition: same.condition }
      : check;
  });
}

function readSource(name: string): Source {
  const source: Source = parse(read(`sources/${name}.yaml`));
  const expanded = inventory?.feeds
    .flatMap(({ versions }) => versions)
    .find((each) => each.source.name === name);
  return { ...source, quality_checks: expandedChecks(source.quality_checks, expanded?.source.checks) };
}

/** Each in an order in which it can be built. */
export const sources: Source[] = [
  'products',
  'warehouses',
  'customers',
  'exchange_rates',
  'inventory_transactions',
  'sales_transactions',
  'inventory_current',
  'inventory_daily',
  'purchase_orders',
].map(readSource);

export const gold: Gold[] = [
  'exchange_rates_by_day',
  'sales_rates_by_day',
  'go_daily_inventory_summary',
  'go_monthly_sales_summary',
  'stock_outs_by_month',
  'warehouse_movements_by_month',
  'go_product_performance_summary',
  'go_warehouse_performance_summary',
].map((name) => {
  const { quality_checks = [], output_sink } = parse(read(`gold/${name}.yaml`));
  const sql = expandedQuery(`gold.${name}`);
  return {
    name,
    sql,
    quality_checks: expandedChecks(
      quality_checks,
      inventory?.jobs.find(({ table }) => table === `gold.${name}`)?.job.checks,
    ),
    partitionBy: output_sink?.config.partition_by,
    isEmpty: name === 'sales_rates_by_day',
  };
});
