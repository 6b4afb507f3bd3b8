import {
  type Cell,
  type Column,
  type ColumnType,
  decimalOf,
  findColumn,
  timestampCell,
} from '../base/columns.ts';
import { WorkError } from '../base/errors.ts';
import type { DataFile } from './data-file.ts';
import { formatTimestamp, parseTimestamp } from './timestamps.ts';

type Values = Record<string, Cell>;

/** Hive's word for a null partition value. */
export const NULL_PARTITION = '__HIVE_DEFAULT_PARTITION__';

/** A partition value as its cell, so that equal values are equal text. DuckDB writes 0.19 as `.19`, for one. */
export function canonicalPartitionValue(value: string, type: ColumnType): string {
  if (decimalOf(type)) return value.replace(/^(-?)\./, (_, sign: string) => `${sign}0.`);
  const micros = type === 'timestamp' ? parseTimestamp(value) : undefined;
  return micros === undefined ? value : timestampCell(micros);
}

export function encodePartitionValues(file: DataFile, partitions: readonly Column[], table: string): Values {
  const given = Object.keys(file.partitionValues);
  if (given.length !== partitions.length || partitions.some(({ name }) => !given.includes(name))) {
    throw new WorkError(
      `Cannot write ${table}: it is partitioned by (${partitions.map(({ name }) => name).join(', ')}), ` +
        `but the file ${file.path} by (${given.join(', ')}).`,
    );
  }
  const encode = ({ name, type }: Column): Cell => {
    const value = file.partitionValues[name] ?? null;
    if (value === '') {
      throw new WorkError(
        `Cannot write ${table}: the partition column "${name}" holds an empty string, which Delta readers ` +
          `would take for null. Give those rows a value, or use nullif(${name}, '').`,
      );
    }
    const micros = type === 'timestamp' && value !== null ? parseTimestamp(value) : undefined;
    return micros === undefined ? value : (formatTimestamp(micros, 6) ?? value);
  };
  return Object.fromEntries(partitions.map((column) => [column.name, encode(column)]));
}

export function decodePartitionValues(logged: Values, columns: readonly Column[]): Values {
  const decode = (name: string, value: Cell): Cell =>
    value ? canonicalPartitionValue(value, findColumn(columns, name)?.type ?? 'string') : null;
  return Object.fromEntries(Object.entries(logged).map(([name, value]) => [name, decode(name, value)]));
}
