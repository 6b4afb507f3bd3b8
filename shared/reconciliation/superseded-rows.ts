import { sameName } from '../base/columns.ts';
import { names, sameValues } from '../base/quote.ts';
import { isDelivered } from '../catalog/field.ts';
import { isWholeTable } from '../catalog/source.ts';
import { type Delivery, deliveryFilter } from '../lake/ledger.ts';
import { validateRowsSql } from '../quality/validate-rows.ts';
import { precedence, type RankedSource } from '../steps/clean/precedence.ts';

const notIn = (rows: string, table: string): string =>
  `SELECT * FROM (${rows}) AS bronze ANTI JOIN ${table} ON ${sameValues(['_delivery', '_line'], 'bronze', table)}`;

const goodRows = (deliveries: Delivery[]): string =>
  notIn(
    `SELECT * FROM received WHERE ${deliveryFilter(deliveries.map(({ number }) => number))}`,
    'set_aside',
  );

/** SQL: the `_delivery` of each row of `received` that is neither in `set_aside` nor in `kept`, for whatever reason. */
export function absentRowsSql(deliveries: Delivery[]): string {
  return `SELECT _delivery FROM (${notIn(goodRows(deliveries), 'kept')})`;
}

/**
 * SQL: the `_delivery` of each row that something replaced: a row with its key that ranks higher, or a later
 * snapshot. Keys are ranked in bronze, not looked up in silver, so a row that silver has lost is not among them.
 * A row that deletes its key counts too.
 */
export function supersededRowsSql(source: RankedSource, deliveries: Delivery[]): string {
  const split = isWholeTable(source)
    ? deliveries.length - 1
    : Math.max(
        0,
        deliveries.findIndex(({ number }) => number === source.lastSnapshot),
      );
  const [earlier, ranked] = [deliveries.slice(0, split), deliveries.slice(split)];
  // An earlier snapshot's row stays current while later ones have its key only in quarantine.
  const replaced = absentRowsSql(earlier);
  if (source.key.length === 0) return replaced;

  const needed = source.fields.filter(({ name }) =>
    [...source.key, source.sequenceBy ?? ''].some((each) => sameName(each, name)),
  );
  // An expression, `delete_when` or the default of an event's member, may read any other field.
  const fields =
    !source.deleteWhen && needed.every((field) => isDelivered(field) && !field.member)
      ? needed
      : source.fields;
  const typed = validateRowsSql({ ...source, fields, checks: [] }, ranked, `(${goodRows(ranked)})`);
  return `${replaced}
    UNION ALL
    SELECT _delivery FROM (
      SELECT *, row_number() OVER (PARTITION BY ${names(source.key)} ORDER BY ${precedence(source)}) AS _rank
      FROM (${typed})
    ) WHERE _rank > 1${source.deleteWhen ? ' OR _deletes' : ''}`;
}
