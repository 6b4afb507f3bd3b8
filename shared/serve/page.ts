import { type RecordBatch, tableToIPC } from 'apache-arrow';
import { Compression, Table, WriterPropertiesBuilder, writeParquet } from 'parquet-wasm';
import type { Column } from '../base/columns.ts';
import type { Snapshot } from '../delta/table.ts';
import type { Store } from '../storage/store.ts';
import { csv, formatRows, json } from './formats.ts';
import { batchOf, cellsOf, tableOf, take } from './scan/arrow.ts';
import { type Scan, scan } from './scan/scan.ts';

/** A reply is held in memory several times over, so a page of wide rows ends early. */
const MOST_PAGE_BYTES = 32 * 2 ** 20;

export interface Page {
  columns: Column[];
  batches: RecordBatch[];
  /** The offset of the next page, if there is one. */
  next: number | undefined;
}

/** Gives at least one row, if there is one. */
export async function readPage(
  store: Store,
  snapshot: Snapshot | undefined,
  wanted: Required<Scan>,
): Promise<Page> {
  const { columns, offset, limit } = wanted;
  const batches: RecordBatch[] = [];
  // Roughly what a row takes as JSON, less its text.
  const overhead = columns.reduce((sum, { name }) => sum + name.length + 16, 0);
  let [count, bytes] = [0, 0];
  for await (const batch of scan(store, snapshot, { ...wanted, limit: limit + 1 })) {
    const { children } = batch.data;
    const texts = children.filter((_, at) => columns[at]?.type === 'string').map((data) => data.valueOffsets);
    const rows: number[] = [];
    for (let row = 0; row < batch.numRows && count < limit && bytes < MOST_PAGE_BYTES; row++, count++) {
      bytes += texts.reduce((sum, ends) => sum + ends[row + 1] - ends[row], overhead);
      rows.push(row);
    }
    if (rows.length < batch.numRows) {
      if (rows.length > 0)
        batches.push(
          batchOf(
            columns,
            children.map((data) => take(data, rows)),
          ),
        );
      return { columns, batches, next: offset + count };
    }
    batches.push(batch);
  }
  return { columns, batches, next: undefined };
}

export function encodePage(
  { columns, batches }: Page,
  format: 'json' | 'csv' | 'arrow' | 'parquet',
): string | Uint8Array {
  if (format === 'json' || format === 'csv')
    return formatRows(
      { json, csv }[format],
      columns,
      batches.flatMap((batch) => cellsOf(columns, batch)),
    );
  const stream = tableToIPC(tableOf(columns, batches), 'stream');
  if (format === 'arrow') return stream;
  return writeParquet(
    Table.fromIPCStream(stream),
    new WriterPropertiesBuilder().setCompression(Compression.SNAPPY).build(),
  );
}
