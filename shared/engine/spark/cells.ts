import { tableFromIPC } from 'apache-arrow';
import { type Cell, type Column, type ColumnType, timestampCell } from '../../base/columns.ts';

/** Arrow's JavaScript reader would cut decimals and microseconds, so Spark sends text, or a plain number. */
export function cellSql({ type }: Column, index: number): string {
  if (type === 'timestamp') return `unix_micros(_${index}) AS _${index}`;
  return type === 'double' ? `_${index}` : `CAST(_${index} AS STRING) AS _${index}`;
}

export function readCells(streams: Uint8Array[], columns: Column[]): Cell[][] {
  return streams.flatMap((stream) => {
    const table = tableFromIPC(stream);
    const vectors = columns.map((_, index) => table.getChildAt(index));
    return Array.from({ length: table.numRows }, (_, row) =>
      columns.map(({ type }, index) => toCell(vectors[index]?.get(row), type)),
    );
  });
}

function toCell(value: string | number | bigint | null, type: ColumnType): Cell {
  if (value === null) return null;
  return type === 'timestamp' ? timestampCell(BigInt(value)) : String(value);
}
