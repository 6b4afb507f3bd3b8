import { findColumn, isNumeric, sameName } from '../base/columns.ts';
import { literal, name, names, nested, text } from '../base/quote.ts';
import { type Field, isDelivered } from '../catalog/field.ts';
import type { Source } from '../catalog/source.ts';
import { numberText } from '../intake/files/stored-numbers.ts';
import { type Delivery, deliveryFilter } from '../lake/ledger.ts';
import { nonDataRows } from '../lake/non-data-rows.ts';
import { lineageColumns } from '../lake/platform-columns.ts';
import { failedCheck, ROW_ALIAS, violation } from './check-sql.ts';
import { deliveryCells, type FieldCells } from './delivery-cells.ts';
import { withExpressionFields } from './expression-fields.ts';
import { contradictsCurrency, currencyFieldsOf } from './typing/currencies.ts';
import { isInYearRange } from './typing/dates.ts';
import { typedValue } from './typing/typed-value.ts';

/**
 * SQL that types and validates rows of text, from a table with bronze's columns. It gives the source's
 * fields, the lineage columns, and:
 * - `_reason`: why the row is bound for quarantine, or null;
 * - `_malformed`: its cells did not line up with the header;
 * - `_keyless`: it may be a row of the table, and its key cannot be read;
 * - `_rounded`: how many of its decimals had more places than their scale;
 * - `_deletes`, with `silver.delete_when`: it deletes its key, and so needs no other value and meets no check.
 */
export function validateRowsSql(source: Source, deliveries: Delivery[], from: string): string {
  const delivered = { ...source, fields: source.fields.filter(isDelivered) };
  const groups = groupByReading(delivered, deliveries).map((group) => typedSql(delivered, group, from));
  const complete = withExpressionFields(source.fields, groups.join(' UNION ALL '));
  const deletes = source.deleteWhen && `coalesce(${nested(source.deleteWhen)}, FALSE) AS _deletes`;
  const typed = deletes ? `SELECT *, ${deletes} FROM (${complete}) AS ${ROW_ALIAS}` : complete;
  const unlessDeleting = deletes ? ' AND NOT _deletes' : '';
  const isKey = (field: Field): boolean => source.key.some((key) => sameName(key, field.name));
  const missing = source.fields.flatMap((field): RejectReason[] => {
    const [isNull, reason] = [`${name(field.name)} IS NULL`, `${field.name} is required`];
    if (isKey(field)) return [{ when: isNull, reason }];
    if (field.required) return [{ when: isNull + unlessDeleting, reason }];
    const { typeField = '', requiredIn = [] } = field.member ?? {};
    return requiredIn.length > 0
      ? [{ when: `${isNull} AND ${name(typeField)} IN (${requiredIn.map(text)})${unlessDeleting}`, reason }]
      : [];
  });
  const checks = source.checks.filter((check) => check.on_fail === 'quarantine');
  // A value that failed its type is null here, so later reasons would only echo the first.
  const violations = checks.map(
    (check, index) =>
      `CASE WHEN _unreadable IS NULL${unlessDeleting} THEN ${violation(check, source.fields)} END AS _breaks_${index}`,
  );
  const broken = checks.map((check, index) => ({
    when: `_breaks_${index}`,
    reason: failedCheck(check),
  }));
  const lacksKey = source.key.map((key) => `${name(key)} IS NULL`);
  return `
    SELECT ${names([...source.fields, ...lineageColumns])},
      coalesce(_unreadable, ${reasons(broken)}) AS _reason,
      _error IS NOT NULL AS _malformed,
      coalesce(_error NOT IN (${Object.values(nonDataRows).map(text)}), ${lacksKey.join(' OR ') || 'FALSE'}) AS _keyless,
      _rounded${deletes ? ', _deletes' : ''}
    FROM (
      SELECT ${['*', ...violations]}
      FROM (
        SELECT *, coalesce(_error, _mistyped, ${reasons(missing)}) AS _unreadable FROM (${typed})
      ) AS ${ROW_ALIAS}
    )`;
}

/** Deliveries that are typed alike: the same bronze column for each field, and the same conventions. */
interface ReadingGroup {
  numbers: number[];
  conventions: Delivery['conventions'];
  cells: (FieldCells | null)[];
}

function groupByReading(source: Source, deliveries: Delivery[]): ReadingGroup[] {
  const groups = new Map<string, ReadingGroup>();
  for (const delivery of deliveries) {
    const { number, conventions } = delivery;
    const cells = deliveryCells(source.fields, delivery);
    const reading = JSON.stringify([cells.map((cell) => cell && { ...cell, canonicalAs: 0 }), conventions]);
    const group = groups.get(reading) ?? { numbers: [], conventions, cells };
    // Each group is another scan, so a column is cast outright only if it is canonical in all its deliveries.
    group.cells.forEach((cell, at) => {
      if (cell && cell.canonicalAs !== cells[at]?.canonicalAs) cell.canonicalAs = undefined;
    });
    group.numbers.push(number);
    groups.set(reading, group);
  }
  return groups.size > 0 ? [...groups.values()] : [{ numbers: [], conventions: {}, cells: [] }];
}

function typedSql(
  { fields, config }: Source,
  { numbers, conventions, cells }: ReadingGroup,
  from: string,
): string {
  const currencyOf = (field: Field): string =>
    `coalesce(_value_${fields.indexOf(field)}, ${literal(field.default ?? null, 'string')})`;
  const parts = fields.map((field, index) => {
    const cell = cells[index];
    const raw = `_text_${index}`;
    const value = `_value_${index}`;
    const typing = typedValue(raw, field, {
      config,
      conventions,
      plain: cell?.plain,
      canonicalAs: cell?.canonicalAs,
    });
    const fallback = field.default ?? null;
    const { member } = field;
    const typeAt = fields.findIndex((other) => other.name === member?.typeField);
    const lacksValue = typing.isNull + (member ? ` AND _value_${typeAt} IN (${member.types.map(text)})` : '');
    const currencies =
      cell && !cell.plain && cell.canonicalAs !== field.type
        ? currencyFieldsOf(field, fields).map(currencyOf)
        : [];
    const faults: RejectReason[] = [];
    // An offset or a time zone can move the first or last day of the calendar beyond it.
    const inRange =
      field.type === 'date' || field.type === 'timestamp' ? isInYearRange(value, field.type) : undefined;
    const kept = inRange ? `CASE WHEN ${inRange} THEN ${value} END` : value;
    const flags = [`CASE WHEN ${kept} IS NULL THEN NOT (${typing.isNull}) END AS _invalid_${index}`];
    if (field.type !== 'string')
      faults.push({ when: `_invalid_${index}`, reason: `${field.name} is not a valid ${field.type}` });
    if (currencies.length > 0) {
      flags.push(
        `CASE WHEN ${value} IS NOT NULL THEN ${contradictsCurrency(raw, currencies)} END AS _foreign_${index}`,
      );
      faults.push({
        when: `_foreign_${index}`,
        reason: `${field.name} names a currency that is not the row's`,
      });
    }
    return {
      flags,
      faults,
      raw: `${cell ? (isNumeric(field.type) ? numberText(cell) : name(cell.column)) : literal(null, 'string')} AS ${raw}`,
      typed: `${typing.value} AS ${value}`,
      final: `${fallback === null ? kept : `coalesce(${kept}, CASE WHEN ${lacksValue} THEN ${literal(fallback, field.type)} END)`} AS ${name(field.name)}`,
      rounded: typing.rounded
        ? ` + CASE WHEN ${value} IS NULL THEN 0 WHEN ${typing.rounded} THEN 1 ELSE 0 END`
        : '',
    };
  });
  const carried = `${names(lineageColumns)}, _error`;
  return `
    SELECT ${[...parts.map(({ final }) => final), carried]},
      ${reasons(parts.flatMap(({ faults }) => faults))} AS _mistyped,
      0${parts.map(({ rounded }) => rounded).join('')} AS _rounded
    FROM (
      SELECT ${['*', ...parts.flatMap(({ flags }) => flags)]}
      FROM (
        SELECT ${['*', ...parts.map(({ typed }) => typed)]}
        FROM (SELECT ${[...parts.map(({ raw }) => raw), carried]} FROM ${from} WHERE ${deliveryFilter(numbers)})
      )
    )`;
}

interface RejectReason {
  /** SQL that must be cheap, since it is evaluated twice. */
  when: string;
  reason: string;
}

/** SQL: the reasons that apply, or null. Joining text is slow, so it is done only for a row that has some. */
function reasons(faults: RejectReason[]): string {
  if (faults.length === 0) return literal(null, 'string');
  const each = faults.map(({ when, reason }) => `CASE WHEN ${when} THEN ${text(reason)} END`);
  return `CASE WHEN ${faults.map(({ when }) => `(${when})`).join(' OR ')} THEN concat_ws('; ', ${each}) END`;
}

/** A source that declares no fields takes every column that has arrived, as the type it arrived in. */
export function withArrivedFields(source: Source, deliveries: Delivery[]): Source {
  if (source.fields.length > 0) return source;
  const fields: Field[] = [];
  for (const { column, type = 'string' } of deliveries.flatMap(({ columns }) => columns)) {
    const seen = findColumn(fields, column);
    if (!seen) fields.push({ name: column, type, required: false, aliases: [] });
    else if (seen.type !== type) seen.type = 'string';
  }
  return { ...source, fields };
}
