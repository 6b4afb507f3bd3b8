import { type Cell, type Column, findColumn } from '../base/columns.ts';
import { suggest } from '../base/suggest.ts';
import { canonicalPartitionValue, NULL_PARTITION } from '../delta/partition-values.ts';
import { QueryError } from './engine.ts';

/** A folder's name may have 255 bytes, and the key takes two for each of a value's. */
const LONGEST_VALUE_BYTES = 120;

/**
 * Engines name a partition's folder after its value, each with its own escapes and its own word for
 * null. So they partition on a key that needs no escaping, `v` and the value in hex, or else `null`
 * or `long`, which also leaves the real column inside the file.
 */
export function partitionKey(value: string): string {
  const hex = `hex(CAST(${value} AS STRING))`;
  return `CASE WHEN length(${hex}) > ${2 * LONGEST_VALUE_BYTES} THEN 'long' ELSE coalesce('v' || ${hex}, 'null') END`;
}

export function partitionValue(key: string, column: Column): Cell {
  if (key === 'null') return null;
  if (key === 'v') {
    throw new QueryError(
      `The partition column ${column.name} holds an empty string, which Delta Lake would read as null. ` +
        `Write nullif(${column.name}, '') if that is meant.`,
    );
  }
  if (key === 'long') {
    throw new QueryError(
      `The partition column ${column.name} holds a value of more than ${LONGEST_VALUE_BYTES} bytes, which is too long ` +
        `for a folder's name. Partition by a shorter column, such as left(${column.name}, 30).`,
    );
  }
  const value = Buffer.from(key.slice(1), 'hex').toString();
  if (value === NULL_PARTITION) {
    throw new QueryError(
      `The partition column ${column.name} holds ${value}, which Delta readers would take for null.`,
    );
  }
  return canonicalPartitionValue(value, column.type);
}

export function partitionColumns(columns: Column[], partitionBy: readonly string[] = []): Column[] {
  if (partitionBy.length > 0 && partitionBy.length >= columns.length) {
    throw new QueryError('A table needs at least one column that it is not partitioned by.');
  }
  return partitionBy.map((wanted) => {
    const column = findColumn(columns, wanted);
    if (!column) {
      throw new QueryError(
        `There is no column "${wanted}" to partition by. ${suggest(
          wanted,
          columns.map(({ name }) => name),
        )}`,
      );
    }
    if (column.type === 'timestamp' || column.type === 'double') {
      throw new QueryError(
        `${column.name} is a ${column.type}. Partition by a date, a whole number or a string.`,
      );
    }
    return column;
  });
}
