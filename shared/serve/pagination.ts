import { type RecordBatch, tableToIPC } from 'apache-arrow';
import { Compression, Table, WriterPropertiesBuilder, writeParquet } from 'parquet-wasm';
import type { Column } from '../base/columns.ts';
import type { Snapshot } from '../delta/table.ts';
import type { Store } from '../storage/store.ts';
import { csv, json, type TextFormat } from './formats.ts';
import { cellsOf, tableOf } from './scan/arrow.ts';
import { type Scan, scan } from './scan/scan.ts';

/** A reply is held in memory several times over, so a page of wide rows ends early. */
const MOST_PAGE_BYTES = 32 * 2 ** 20;

const ROWS_AT_ONCE = 256;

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
  wanted: Required<Omit<Scan, 'mostBytes'>>,
): Promise<Page> {
  const { columns, offset } = wanted;
  const batches: RecordBatch[] = [];
  const scanning = scan(store, snapshot, { ...wanted, mostBytes: MOST_PAGE_BYTES });
  let step = await scanning.next();
  for (; !step.done; step = await scanning.next()) batches.push(step.value);
  const count = batches.reduce((sum, { numRows }) => sum + numRows, 0);
  return { columns, batches, next: step.value ? offset + count : undefined };
}

export function encodePage(
  { columns, batches }: Page,
  format: 'json' | 'csv' | 'arrow' | 'parquet',
): Uint8Array {
  if (format === 'json' || format === 'csv') return encodeText({ json, csv }[format], columns, batches);
  const stream = tableToIPC(tableOf(columns, batches), 'stream');
  if (format === 'arrow') return stream;
  return writeParquet(
    Table.fromIPCStream(stream),
    new WriterPropertiesBuilder().setCompression(Compression.SNAPPY).build(),
  );
}

/** A few rows at a time, since as strings they take several times the room. */
function encodeText(format: TextFormat, columns: Column[], batches: RecordBatch[]): Uint8Array {
  const parts = [Buffer.from(format.start(columns))];
  let count = 0;
  for (const batch of batches) {
    for (let from = 0; from < batch.numRows; from += ROWS_AT_ONCE) {
      const rows = cellsOf(columns, batch.slice(from, from + ROWS_AT_ONCE));
      parts.push(Buffer.from(rows.map((cells) => format.row(columns, cells, count++)).join('')));
    }
  }
  return Buffer.concat([...parts, Buffer.from(format.end(count))]);
}
