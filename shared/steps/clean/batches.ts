import { type Delivery, deliveryFilter } from '../../lake/ledger.ts';

/** About 400 MB in an engine's memory. */
const MOST_CELLS = 16_000_000;

export function mostRowsAtOnce(fields: number): number {
  return Math.ceil(MOST_CELLS / Math.max(fields, 1));
}

/**
 * Conditions that part the rows of these deliveries into slices of bounded size. For a check whose subquery
 * refers to `this`, DuckDB holds all the rows that it is checking at once.
 */
export function batchConditions(deliveries: Pick<Delivery, 'number' | 'rows'>[], fields: number): string[] {
  const mostRows = mostRowsAtOnce(fields);
  const groups: { numbers: number[]; rows: number }[] = [];
  for (const { number, rows } of deliveries) {
    const last = groups.at(-1);
    if (last && last.rows + rows <= mostRows) {
      last.numbers.push(number);
      last.rows += rows;
    } else groups.push({ numbers: [number], rows });
  }
  return groups.flatMap(({ numbers, rows }) => {
    const count = Math.ceil(rows / mostRows) || 1;
    // A file has more lines than rows, so its last slice has no end.
    return Array.from({ length: count }, (_, index) =>
      [
        deliveryFilter(numbers),
        ...(index > 0 ? [`_line > ${index * mostRows}`] : []),
        ...(index < count - 1 ? [`_line <= ${(index + 1) * mostRows}`] : []),
      ].join(' AND '),
    );
  });
}
