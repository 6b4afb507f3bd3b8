import { type Cell, type Column, findColumn } from '../base/columns.ts';
import { suggest } from '../base/suggest.ts';
import { QueryError } from './engine.ts';

/**
 * Engines name a partition's folder after its value, each with its own escapes and its own word for
 * null. So they partition on a key that needs no escaping, `v` and the value in hex or else `null`,
 * which also leaves the real column inside the file.
 */
export function partitionKey(value: string): string {
  return `coalesce('v' || hex(CAST(${value} AS STRING)), 'null')`;
}

export function partitionValue(key: string, column: Column): Cell {
  if (key === 'null') return null;
  if (key === 'v') {
    throw new QueryError(
      `The partition column ${column.name} holds an empty string, which Delta Lake would read as null. ` +
        `Write nullif(${column.name}, '') if that is meant.`,
    );
  }
  return Buffer.from(key.slice(1), 'hex').toString();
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
