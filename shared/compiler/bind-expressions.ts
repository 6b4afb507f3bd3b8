import type { Column } from '../base/columns.ts';
import type { Place } from '../base/errors.ts';
import { literalRows, nested } from '../base/quote.ts';
import { isDelivered } from '../catalog/field.ts';
import { reject } from '../catalog/problems.ts';
import type { Source } from '../catalog/source.ts';
import { ROW_ALIAS } from '../quality/check-sql.ts';
import { expressionValue } from '../quality/expression-fields.ts';
import type { Binder } from './bind.ts';

/** Tries each `expression` field against the delivered fields and the expression fields above it, then `delete_when`. */
export async function bindExpressions(binder: Binder, source: Source): Promise<void> {
  const visible = source.fields.filter(isDelivered);
  for (const [index, field] of source.fields.entries()) {
    if (isDelivered(field)) continue;
    const place = source.locate('fields', index, 'expression');
    if (visible.length === 0) reject(place, 'an expression needs other fields to read');
    await bindRowSql(binder, expressionValue(field), visible, place);
    visible.push(field);
  }
  if (source.deleteWhen === undefined) return;
  const [condition, place] = [nested(source.deleteWhen), source.locate('silver', 'delete_when')];
  await bindRowSql(binder, condition, visible, place);
  const [result] = await binder.engine.describe({
    sql: `SELECT ${condition} AS deletes FROM ${nullRow(visible)}`,
  });
  if (result?.type !== 'boolean') reject(place, `delete_when must be true or false, not ${result?.type}`);
}

const nullRow = (columns: Column[]): string => `(${literalRows(columns, [[]])}) AS ${ROW_ALIAS}`;

async function bindRowSql(
  { engine, scope }: Binder,
  value: string,
  fields: Column[],
  place: Place,
): Promise<void> {
  const before = scope.summary();
  await scope.admit(`SELECT ${value}`, place);
  const after = scope.summary();
  // Rows are typed once, when they arrive, so a value that depends on anything else would go stale.
  if (after.tables.length > before.tables.length || after.readsAsOf !== before.readsAsOf)
    reject(place, "an expression reads only its own row's fields. Use a job for tables and the as-of date.");
  // WHERE admits no aggregate or window function.
  const sql = `SELECT 1 FROM ${nullRow(fields)} WHERE CAST(${value} AS STRING) <> ''`;
  await scope.blaming(place, () => engine.rows(scope.query(sql)));
}
