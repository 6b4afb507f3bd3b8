import { type Column, findColumn, isNumeric } from '../base/columns.ts';
import { literal, literalRows, nested } from '../base/quote.ts';
import type { Check } from '../catalog/check.ts';
import type { Job } from '../catalog/job.ts';
import { reject, rejectUnknown } from '../catalog/problems.ts';
import type { Source } from '../catalog/source.ts';
import { tableSql } from '../catalog/table-name.ts';
import { isFeatureTable } from '../catalog/table-owners.ts';
import type { Engine } from '../engine/engine.ts';
import { partitionColumns } from '../engine/partition-key.ts';
import { featureTimestamp } from '../lake/platform-columns.ts';
import { checkedColumns, checkLabel, freshnessDate, ROW_ALIAS, violation } from '../quality/check-sql.ts';
import type { QueryScope } from './query-scope.ts';

/** Binding tries the parts of a definition against columns with no rows, to find mistakes before any data does. */
export interface Binder {
  engine: Engine;
  scope: QueryScope;
}

export async function bindChecks(
  { engine, scope }: Binder,
  checks: Check[],
  columns: Column[],
): Promise<void> {
  for (const check of checks) {
    scope.note([checkLabel(check), { ...check, place: null, description: null, condition: null }]);
    if (check.type === 'row_count' || check.type === 'quarantine_rate') continue;
    const fields =
      check.type === 'custom' || check.type === 'freshness' ? [] : checkedColumns(check, columns);
    const measure = check.type === 'freshness' ? freshnessDate(check, columns) : violation(check, columns);
    const isCertain =
      ['not_null', 'unique'].includes(check.type) ||
      (check.type === 'range' && fields.every(({ type }) => isNumeric(type)));
    if (isCertain) continue;
    // A row of nulls makes the engine work out the constants too.
    // WHERE admits no window function, whose result would depend on which rows arrived together.
    const sql = `SELECT 1 FROM (${literalRows(columns, [[]])}) AS ${ROW_ALIAS} WHERE CAST(${measure} AS STRING) <> ''`;
    await scope.admit(`SELECT ${measure}`, check.place);
    if (check.type === 'references') {
      const referenceTable = findColumn(
        (await scope.table(check.table, check.place)).columns,
        check.column ?? check.field,
      );
      if (referenceTable && referenceTable.type === fields[0]?.type) continue;
    }
    await scope.blaming(check.place, () => engine.rows(scope.query(sql)));
    scope.readsAsOf ||= check.type === 'freshness';
  }
}

export async function bindDefaults({ engine }: Binder, source: Source): Promise<void> {
  for (const [index, { default: value, type }] of source.fields.entries()) {
    if (value === null || value === undefined || type === 'string') continue;
    const isWhole = !['integer', 'long'].includes(type) || /^-?\d+(\.0*)?$/.test(value);
    const { rows } = await engine.rows({ sql: `SELECT TRY_${literal(value, type)}` });
    if (!isWhole || rows[0]?.[0] === null)
      reject(source.locate('fields', index, 'default'), `the default "${value}" is not a valid ${type}`);
  }
}

/** Checks the sink against a job's result, and gives the columns of its table. */
export async function bindSink(
  { engine, scope }: Binder,
  table: string,
  job: Job,
  columns: Column[],
): Promise<Column[]> {
  const { mode, key, partitionBy } = job.sink;
  const at = (name: string) => job.locate('output_sink', 'config', name);
  scope.note([mode, key, partitionBy]);
  await scope.blaming(at('partition_by'), async () => partitionColumns(columns, partitionBy));
  for (const part of key)
    if (!findColumn(columns, part))
      rejectUnknown(
        at('key'),
        'column',
        part,
        columns.map(({ name }) => name),
      );

  const { tables } = scope.summary();
  for (const [input, expressions] of Object.entries(job.incremental)) {
    const place = job.locate('incremental', input);
    if (!tables.includes(input)) rejectUnknown(place, 'input of this job', input, tables);
    const selected = expressions.map((expression, index) => `${nested(expression)} AS p${index}`);
    const sql = await scope.admit(`SELECT ${selected} FROM ${tableSql(input)}`, place);
    await scope.blaming(place, () => engine.describe(scope.query(sql)));
  }

  if (!isFeatureTable(table, job)) return columns;
  if (findColumn(columns, featureTimestamp.name))
    reject(job.locate(), `${featureTimestamp.name} is added by Millrace; leave it out of the query`);
  return [...columns, featureTimestamp];
}
