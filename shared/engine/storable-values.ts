import type { Column } from '../base/columns.ts';
import { QueryError } from './engine.ts';

/**
 * Delta Lake's dates and timestamps lie in the years 1 to 9999, and one value outside makes other readers
 * fail on the whole table. `bounds` are the least and greatest of a file, as DuckDB spells them.
 */
export function requireStorableRange({ name, type }: Column, bounds: unknown[]): void {
  if (type !== 'date' && type !== 'timestamp') return;
  const outside = bounds.find(
    (bound) => typeof bound === 'string' && !/^\d{4}-\d\d-\d\d(?! \(BC\))/.test(bound),
  );
  if (outside === undefined) return;
  throw new QueryError(
    `The column ${name} holds ${outside}, but a Delta table holds only the years 1 to 9999, in UTC. ` +
      `For "no end", use NULL or 9999-12-31.`,
  );
}
