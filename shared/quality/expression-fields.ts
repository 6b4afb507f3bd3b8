import { decimalOf } from '../base/columns.ts';
import { literal, name, names, nested, sqlType, text } from '../base/quote.ts';
import { type Field, isDelivered } from '../catalog/field.ts';
import { lineageColumns } from '../lake/platform-columns.ts';
import { ROW_ALIAS } from './check-sql.ts';
import { isInYearRange } from './typing/dates.ts';

/** SQL: a field's expression, before it is brought to the field's type. */
export function expressionValue({ expression = 'NULL' }: Field): string {
  return nested(expression);
}

/** Adds the `expression` fields, in their order, to typed rows that have `_error`, `_mistyped` and `_rounded`. */
export function withExpressionFields(fields: Field[], typedRows: string): string {
  const visible = fields.filter(isDelivered);
  let rows = typedRows;
  for (const field of fields.filter((each) => !isDelivered(each))) {
    const { value, isInvalid, isRounded } = converted('_computed', field);
    const reason = text(`${field.name} is not a valid ${field.type}`);
    rows = `
      SELECT ${names([...visible, ...lineageColumns])}, ${value} AS ${name(field.name)}, _error,
        coalesce(_mistyped, CASE WHEN ${isInvalid} THEN ${reason} END) AS _mistyped,
        _rounded + CASE WHEN ${isRounded} THEN 1 ELSE 0 END AS _rounded
      FROM (
        SELECT *, CASE WHEN _error IS NULL THEN ${expressionValue(field)} END AS _computed
        FROM (${rows}) AS ${ROW_ALIAS}
      )`;
    visible.push(field);
  }
  return rows;
}

/** A cast would round 2.5 to a whole number, and let NaN through, where a cell with that value is rejected. */
function converted(result: string, field: Field): Record<'value' | 'isInvalid' | 'isRounded', string> {
  const { type, default: fallback = null } = field;
  const cast = `TRY_CAST(${result} AS ${sqlType(type)})`;
  const isWhole = type === 'integer' || type === 'long';
  const { precision, scale } = decimalOf(type) ?? { precision: 19, scale: 0 };
  const exact = `TRY_CAST(${result} AS DECIMAL(38,${scale + Math.min(9, 38 - precision)}))`;
  let value = field.case ? `${field.case}(${cast})` : cast;
  if (isWhole) value = `CASE WHEN ${exact} = ${cast} THEN ${cast} END`;
  if (type === 'date' || type === 'timestamp')
    value = `CASE WHEN ${isInYearRange(cast, type)} THEN ${cast} END`;
  if (type === 'double') value = `CASE WHEN abs(${cast}) <= 1.7976931348623157e308 THEN ${cast} END`;
  return {
    value:
      fallback === null
        ? value
        : `CASE WHEN ${result} IS NULL THEN ${literal(fallback, type)} ELSE ${value} END`,
    isInvalid: `${result} IS NOT NULL AND (${value}) IS NULL`,
    isRounded: decimalOf(type) ? `${exact} <> ${cast}` : 'FALSE',
  };
}
