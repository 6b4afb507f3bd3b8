import { type Data, tableFromIPC } from 'apache-arrow';
import { type ColumnMetaData, parquetMetadata, type RowGroup } from 'hyparquet';
import { ParquetFile } from 'parquet-wasm';
import { type Column, decimalOf, sameName } from '../../base/columns.ts';
import { StorageError, WorkError } from '../../base/errors.ts';
import type { ColumnStats } from '../../delta/data-file.ts';
import type { Store } from '../../storage/store.ts';
import { arrowType, nulls } from './arrow.ts';
import { cellOf, type Value } from './values.ts';

/** Holds most footers, and the whole of a small file. */
const TAIL_BYTES = 2 ** 16;

const unchanged = <T>(value: T): T => value;
const parsers = { dateFromDays: unchanged, timestampFromMicroseconds: unchanged };

interface Piece {
  start: number;
  bytes: Uint8Array;
}

/** A Parquet file in the lake, of which only the footer and the column chunks that are asked for are fetched. */
export class StoredParquet {
  /** hyparquet reads the footer, since parquet-wasm does not show statistics. */
  readonly rowGroups: RowGroup[];

  private constructor(
    private readonly fetch: (start: number, end: number) => Promise<Piece>,
    private readonly path: string,
    private readonly tail: Piece,
  ) {
    this.rowGroups = parquetMetadata(new Uint8Array(tail.bytes).buffer, { parsers }).row_groups;
  }

  static async open(store: Store, path: string, size: number): Promise<StoredParquet> {
    const fetch = async (start: number, end: number): Promise<Piece> => {
      const bytes = await store.getRange(path, start, end - start);
      if (bytes?.length === end - start) return { start, bytes };
      throw new StorageError(`The data file ${path} is missing from ${store.location}, or is cut short.`);
    };
    const tail = await fetch(Math.max(0, size - TAIL_BYTES), size);
    const footerStart = size - 8 - Buffer.from(tail.bytes.subarray(-8)).readUInt32LE();
    if (footerStart < 0) throw new WorkError(`The data file ${path} is damaged.`);
    return new StoredParquet(fetch, path, footerStart < tail.start ? await fetch(footerStart, size) : tail);
  }

  /** A bound that was cut short, or that has been through a double, is left out. */
  stats(group: RowGroup, { name, type }: Column): ColumnStats {
    const known = chunkOf(group, name)?.statistics;
    const bound = (value: unknown, isExact = true): string | undefined =>
      value === undefined || !isExact || decimalOf(type)
        ? undefined
        : (cellOf(value as Value, type) ?? undefined);
    return {
      min: bound(known?.min_value, known?.is_min_value_exact),
      max: bound(known?.max_value, known?.is_max_value_exact),
      nulls: known?.null_count === undefined ? undefined : Number(known.null_count),
    };
  }

  /** A run of a row group's rows. A column that the table gained after this file was written is all null. */
  async read(group: RowGroup, columns: Column[], offset: number, limit: number): Promise<Data[]> {
    const chunks = [...new Set(columns.flatMap(({ name }) => chunkOf(group, name) ?? []))];
    if (chunks.length === 0) return columns.map(({ type }) => nulls(type, limit));
    const file = await ParquetFile.fromFile(await this.blobWith(chunks));
    const names = chunks.flatMap((chunk) => chunk.path_in_schema);
    const rowGroups = [this.rowGroups.indexOf(group)];
    const decoded = await file
      .read({ rowGroups, columns: names, offset, limit, batchSize: limit })
      .finally(() => file.free());
    const table = tableFromIPC(decoded.intoIPCStream());
    return columns.map(({ name, type }) => {
      const data = table.getChildAt(table.schema.fields.findIndex((field) => sameName(field.name, name)))
        ?.data[0];
      if (!data) return nulls(type, limit);
      // Writers spell UTC in several ways.
      if (String(data.type).replace('+00:00', 'UTC') === String(arrowType(type)))
        return data.clone(arrowType(type));
      throw new WorkError(`${this.path} holds ${name} as ${data.type}, but its table says ${type}.`);
    });
  }

  /** What parquet-wasm needs of a Blob. The bytes are fetched beforehand, since it cannot pass a failure on. */
  private async blobWith(chunks: ColumnMetaData[]): Promise<Blob> {
    const spans = chunks.map((chunk): [number, number] => {
      const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
      return [start, start + Number(chunk.total_compressed_size)];
    });
    const wanted = joined(spans).filter(([start]) => start < this.tail.start);
    const pieces = [this.tail, ...(await Promise.all(wanted.map(([start, end]) => this.fetch(start, end))))];
    const slice = (start: number, end: number): Pick<Blob, 'arrayBuffer'> => {
      // It may read across the gap between two chunks, but looks at nothing there.
      const copy = new Uint8Array(end - start);
      for (const piece of pieces.filter((each) => each.start < end))
        copy.set(
          piece.bytes.subarray(Math.max(0, start - piece.start), end - piece.start),
          Math.max(0, piece.start - start),
        );
      return { arrayBuffer: async () => copy.buffer };
    };
    return { size: this.tail.start + this.tail.bytes.length, slice } as Blob;
  }
}

function chunkOf({ columns }: RowGroup, name: string): ColumnMetaData | undefined {
  return columns.find(({ meta_data }) => sameName(meta_data?.path_in_schema[0] ?? '', name))?.meta_data;
}

/** Spans that touch become one, and so one request. */
function joined(spans: [number, number][]): [number, number][] {
  const result: [number, number][] = [];
  for (const [start, end] of spans.toSorted(([a], [b]) => a - b)) {
    const last = result.at(-1);
    if (last?.[1] === start) last[1] = end;
    else result.push([start, end]);
  }
  return result;
}
