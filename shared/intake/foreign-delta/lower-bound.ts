import type { Cell } from '../../base/columns.ts';
import type { Add } from '../../delta/actions.ts';
import { parseTimestamp } from '../../delta/timestamps.ts';

/** Asks for the rows whose column is at least this value, or null. A `long` is any whole number. */
export interface LowerBound {
  column: string;
  type: 'long' | 'date' | 'timestamp';
  value: string;
}

export function partitionValue({ partitionValues }: Add, physicalName: string): Cell | undefined {
  const key = Object.keys(partitionValues).find((each) => each.toLowerCase() === physicalName.toLowerCase());
  return key === undefined ? undefined : partitionValues[key] || null;
}

/** Whether the log proves that a file has no wanted row. In doubt, it may have. */
export function isBelow(add: Add, physicalName: string, { type, value }: LowerBound): boolean {
  const greatest = partitionValue(add, physicalName) ?? greatestOf(add, physicalName);
  if (typeof greatest !== 'string' && typeof greatest !== 'number') return false;
  if (type === 'long') return Number(greatest) < Number(value);
  const micros = (time: string): bigint | undefined =>
    parseTimestamp(time.length === 10 ? `${time}T00:00:00` : time);
  const [found, bound] = [micros(String(greatest)), micros(value)];
  // Statistics cut a timestamp to milliseconds.
  return found !== undefined && bound !== undefined && found + 1000n <= bound;
}

function greatestOf({ stats }: Add, column: string): unknown {
  try {
    const { maxValues, nullCount } = JSON.parse(stats ?? '{}') as Record<
      string,
      Record<string, unknown> | undefined
    >;
    return nullCount?.[column] === 0 ? maxValues?.[column] : undefined;
  } catch {
    return undefined;
  }
}
