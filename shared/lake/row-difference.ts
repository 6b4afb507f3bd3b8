import type { Column } from '../base/columns.ts';
import { name, names } from '../base/quote.ts';

/** Far above what the order of a sum does to a double, and below a cent in a billion. */
const TOLERANCE = '1e-12';

/**
 * SQL over `these` and `those`: each row that one holds more often than the other, with `_side` 1 for `these`
 * and -1 for `those`. A sum of doubles depends on the order in which threads met the rows, so doubles that
 * differ only in their last digits count as equal, unless `exact`.
 */
export function rowDifferenceSql(columns: Column[], { exact = false } = {}): string {
  const all = names(columns);
  const surplus = (side: number, from: string, other: string): string =>
    `SELECT *, ${side} AS _side FROM (SELECT ${all} FROM ${from} EXCEPT ALL SELECT ${all} FROM ${other})`;
  const unequal = `${surplus(1, 'these', 'those')} UNION ALL ${surplus(-1, 'those', 'these')}`;
  const doubles = columns.filter(({ type }) => type === 'double');
  if (exact || doubles.length === 0) return unequal;

  // Among rows that agree in the other columns, the smallest of one side is paired with the smallest of the other.
  const others = columns.filter(({ type }) => type !== 'double').map((column) => name(column.name));
  const pair = `OVER (PARTITION BY ${[...others, '_place']})`;
  const isClose = doubles.map((column) => {
    const [low, high, count] = ['min', 'max', 'count'].map((of) => `${of}(${name(column.name)}) ${pair}`);
    const isNear = `${high} - ${low} <= ${TOLERANCE} * greatest(least(abs(${low}), abs(${high})), 1) AND ${high} - ${low} < 1e300`;
    return `(${count} = 0 OR (${count} = 2 AND (${low} = ${high} OR (${isNear}))))`;
  });
  return `
    SELECT ${all}, _side FROM (
      SELECT *, count(*) ${pair} = 2 AND ${isClose.join(' AND ')} AS _is_paired
      FROM (SELECT *, row_number() OVER (PARTITION BY ${[...others, '_side']} ORDER BY ${names(doubles)}) AS _place FROM (${unequal}))
    ) WHERE NOT _is_paired`;
}
