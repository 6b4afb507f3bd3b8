import { type Data, tableFromIPC } from 'apache-arrow';
import { type ColumnMetaData, parquetMetadata, type RowGroup, type SchemaElement } from 'hyparquet';
import { ParquetFile } from 'parquet-wasm';
import { type Column, decimalOf, sameName } from '../../base/columns.ts';
import { StorageError, WorkError } from '../../base/errors.ts';
import type { ColumnStats } from '../../delta/data-file.ts';
import type { Store } from '../../storage/store.ts';
import { arrowType, nulls } from './arrow.ts';
import { hasReadablePages, spanOf, textPages } from './text-pages.ts';
import { cellOf, type Value } from './values.ts';

/** Holds most footers, and the whole of a small file. */
const TAIL_BYTES = 2 ** 16;

/** The most that is fetched at once, but for one larger page. */
const FETCH_BYTES = 8 * 2 ** 20;

const unchanged = <T>(value: T): T => value;
const parsers = { dateFromDays: unchanged, timestampFromMicroseconds: unchanged };

interface Piece {
  start: number;
  bytes: Uint8Array;
}

/** Some columns of a row group, ready to be decoded. One that the file lacks is all null. */
export interface FetchedColumns {
  columns: Column[];
  /** A run of rows. */
  read(columns: Column[], offset: number, limit: number): Promise<Data[]>;
  /** Visits some rows' text while `visit` gives true. Gives false, and visits none, for a column that is not text in pages. */
  eachText(
    column: Column,
    rows: readonly number[],
    visit: (bytes: Uint8Array | null, at: number) => boolean,
  ): Promise<boolean>;
}

/** A Parquet file in the lake, of which only the footer and the column chunks that are asked for are fetched. */
export class StoredParquet {
  /** hyparquet reads the footer, since parquet-wasm does not show statistics. */
  readonly rowGroups: RowGroup[];
  private readonly schema: SchemaElement[];

  private constructor(
    private readonly fetch: (start: number, end: number) => Promise<Piece>,
    private readonly path: string,
    private readonly tail: Piece,
  ) {
    const footer = parquetMetadata(new Uint8Array(tail.bytes).buffer, { parsers });
    this.rowGroups = footer.row_groups;
    this.schema = footer.schema;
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

  /** Fetches a few columns at a time. A chunk that is larger than a fetch is left until it is read. */
  async *fetchColumns(group: RowGroup, wanted: Column[]): AsyncGenerator<FetchedColumns> {
    const sizeOf = ({ name }: Column): number => Number(chunkOf(group, name)?.total_compressed_size ?? 0);
    for (const waiting = [...new Set(wanted)]; waiting.length > 0; ) {
      let size = 0;
      const over = waiting.findIndex((column) => {
        size += sizeOf(column);
        return size > FETCH_BYTES;
      });
      const columns = waiting.splice(0, over < 0 ? waiting.length : Math.max(1, over));
      const pieces = await this.fetchChunks(over === 0 ? [] : chunksOf(group, columns), [this.tail]);
      yield {
        columns,
        read: (some, offset, limit) => this.read(group, some, pieces, offset, limit),
        eachText: async (column, rows, visit) => {
          const chunk = chunkOf(group, column.name);
          if (column.type !== 'string' || !chunk || !hasReadablePages(chunk)) return false;
          let at = 0;
          for await (const { firstRow, values } of textPages(
            chunk,
            this.schema,
            this.window(chunk, pieces),
            rows[0] ?? 0,
          )) {
            for (; (rows[at] ?? Infinity) < firstRow + values.length; at++)
              if (!visit(values[(rows[at] as number) - firstRow] ?? null, at)) return true;
            if (at === rows.length) return true;
          }
          throw new WorkError(`The data file ${this.path} is damaged.`);
        },
      };
    }
  }

  /** Adds to `held` the chunks that it lacks. */
  private async fetchChunks(chunks: ColumnMetaData[], held: Piece[]): Promise<Piece[]> {
    const missing = joined(chunks.map(spanOf).filter(([start, end]) => !bytesIn(held, start, end)));
    return [...held, ...(await Promise.all(missing.map(([start, end]) => this.fetch(start, end))))];
  }

  /** Gives parts of a chunk, fetching ahead, and holding only the last fetch. */
  private window(
    chunk: ColumnMetaData,
    pieces: Piece[],
  ): (start: number, end: number) => Promise<Uint8Array> {
    let last: Piece[] = [];
    return async (start, end) => {
      const held = bytesIn([...pieces, ...last], start, end);
      if (held) return held;
      const piece = await this.fetch(start, Math.max(end, Math.min(start + FETCH_BYTES, spanOf(chunk)[1])));
      last = [piece];
      return piece.bytes.subarray(0, end - start);
    };
  }

  private async read(
    group: RowGroup,
    columns: Column[],
    held: Piece[],
    offset: number,
    limit: number,
  ): Promise<Data[]> {
    const chunks = chunksOf(group, columns);
    if (chunks.length === 0) return columns.map(({ type }) => nulls(type, limit));
    const file = await ParquetFile.fromFile(this.blobOf(await this.fetchChunks(chunks, held)));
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
  private blobOf(pieces: Piece[]): Blob {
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

function chunksOf(group: RowGroup, columns: Column[]): ColumnMetaData[] {
  return [...new Set(columns.flatMap(({ name }) => chunkOf(group, name) ?? []))];
}

function bytesIn(pieces: Piece[], start: number, end: number): Uint8Array | undefined {
  const piece = pieces.find((each) => each.start <= start && end <= each.start + each.bytes.length);
  return piece?.bytes.subarray(start - piece.start, end - piece.start);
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
