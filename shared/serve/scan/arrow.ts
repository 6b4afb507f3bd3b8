import * as arrow from 'apache-arrow';
import { type Cell, type Column, type ColumnType, decimalOf } from '../../base/columns.ts';
import { cellOf, valuesOf } from './values.ts';

const plainTypes: Record<string, arrow.DataType> = {
  string: new arrow.Utf8(),
  integer: new arrow.Int32(),
  long: new arrow.Int64(),
  double: new arrow.Float64(),
  boolean: new arrow.Bool(),
  date: new arrow.DateDay(),
  timestamp: new arrow.TimestampMicrosecond('UTC'),
};

export function arrowType(type: ColumnType): arrow.DataType {
  const { precision = 0, scale = 0 } = decimalOf(type) ?? {};
  return plainTypes[type] ?? new arrow.Decimal(scale, precision, 128);
}

function schemaOf(columns: Column[]): arrow.Schema {
  return new arrow.Schema(columns.map(({ name, type }) => new arrow.Field(name, arrowType(type), true)));
}

export function batchOf(columns: Column[], children: arrow.Data[]): arrow.RecordBatch {
  const schema = schemaOf(columns);
  const length = children[0]?.length ?? 0;
  return new arrow.RecordBatch(
    schema,
    arrow.makeData({ type: new arrow.Struct(schema.fields), length, children }),
  );
}

/** A table with no rows still has its columns. */
export function tableOf(columns: Column[], batches: arrow.RecordBatch[]): arrow.Table {
  const empty = (): arrow.RecordBatch =>
    batchOf(
      columns,
      columns.map(({ type }) => nulls(type, 0)),
    );
  return new arrow.Table(batches.length > 0 ? batches : [empty()]);
}

export function cellsOf(columns: Column[], { data, numRows }: arrow.RecordBatch): Cell[][] {
  const readers = columns.map(({ type }, at) => {
    const valueAt = valuesOf(data.children[at], type);
    return (row: number): Cell => cellOf(valueAt(row), type);
  });
  return Array.from({ length: numRows }, (_, row) => readers.map((cellAt) => cellAt(row)));
}

export function nulls(type: ColumnType, length: number): arrow.Data {
  return assemble(arrowType(type), new Array(length).fill(undefined), undefined);
}

/** A column of text, from each value's UTF-8. */
export function textData(values: (Uint8Array | null)[]): arrow.Data {
  const valueOffsets = new Int32Array(values.length + 1);
  for (const [at, value] of values.entries())
    valueOffsets[at + 1] = (valueOffsets[at] ?? 0) + (value?.length ?? 0);
  return arrow.makeData({
    type: new arrow.Utf8(),
    length: values.length,
    nullCount: -1,
    nullBitmap: arrow.util.packBools(values.map((value) => value !== null)),
    data: Buffer.concat(values.filter((value) => value !== null)),
    valueOffsets,
  });
}

/** Copies some rows of a column. A slice would carry the bytes of the others along into a reply. */
export function take(data: arrow.Data, rows: readonly number[]): arrow.Data {
  return assemble(
    data.type,
    rows.map((row) => (data.getValid(row) ? row : undefined)),
    data,
  );
}

/** A column of these rows of `source`, with a null for each that is undefined. */
function assemble(
  type: arrow.DataType,
  rows: (number | undefined)[],
  source: arrow.Data | undefined,
): arrow.Data {
  const { length } = rows;
  const common = {
    length,
    nullCount: -1,
    nullBitmap: arrow.util.packBools(rows.map((row) => row !== undefined)),
  };
  if (arrow.DataType.isBool(type)) {
    const valueAt = valuesOf(source, 'boolean');
    const data = arrow.util.packBools(rows.map((row) => row !== undefined && valueAt(row)));
    return arrow.makeData({ ...common, type, data });
  }
  // Every other type is a run of array elements for each row: a fixed number of them, or for text as many as it has.
  const isText = arrow.DataType.isUtf8(type);
  const width = arrow.DataType.isDecimal(type) ? 4 : 1;
  const startOf = (row: number): number => (isText ? source?.valueOffsets[row] : row * width);
  const valueOffsets = new Int32Array(length + 1);
  let size = 0;
  for (const [at, row] of rows.entries()) {
    size += row === undefined ? (isText ? 0 : width) : startOf(row + 1) - startOf(row);
    valueOffsets[at + 1] = size;
  }
  const data = new type.ArrayType(size);
  for (const [at, row] of rows.entries())
    if (row !== undefined)
      data.set(source?.values.subarray(startOf(row), startOf(row + 1)), valueOffsets[at]);
  return arrow.makeData({ ...common, type, data, valueOffsets } as Parameters<typeof arrow.makeData>[0]);
}
