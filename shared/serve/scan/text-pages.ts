import type { ColumnMetaData, SchemaElement } from 'hyparquet';
import { parquetHeader, readPage } from 'hyparquet/src/column.js';
import { DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { getSchemaPath } from 'hyparquet/src/schema.js';

/** Enough for a page's header with the statistics in it. */
const HEADER_BYTES = 2 ** 16;

/** Some rows of a text column, as UTF-8. Values from a dictionary share their bytes. */
export interface TextPage {
  firstRow: number;
  values: (Uint8Array | null | undefined)[];
}

/** The codecs that Millrace's engines write. */
export function hasReadablePages({ type, codec }: ColumnMetaData): boolean {
  return type === 'BYTE_ARRAY' && (codec === 'SNAPPY' || codec === 'UNCOMPRESSED');
}

export function spanOf(chunk: ColumnMetaData): [start: number, end: number] {
  const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  return [start, start + Number(chunk.total_compressed_size)];
}

/**
 * Reads a chunk of text a page at a time, and skips the pages before `fromRow`. A file's size says nothing
 * of its text's: 20 values of 8 KB in a dictionary can stand for a gigabyte, so nothing is copied here.
 */
export async function* textPages(
  chunk: ColumnMetaData,
  schema: SchemaElement[],
  bytesAt: (start: number, end: number) => Promise<Uint8Array>,
  fromRow: number,
): AsyncGenerator<TextPage> {
  const { path_in_schema: pathInSchema, type, codec } = chunk;
  const schemaPath = getSchemaPath(schema, pathInSchema);
  // With no logical type and no `utf8`, the bytes are left as they are.
  const element = { name: pathInSchema.join(), type };
  const decoder = { pathInSchema, type, codec, schemaPath, element, parsers: DEFAULT_PARSERS, utf8: false };
  const readerAt = async (start: number, end: number): Promise<{ view: DataView; offset: number }> => {
    const bytes = await bytesAt(start, end);
    return { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength), offset: 0 };
  };

  let dictionary: ReturnType<typeof readPage>['data'];
  let [at, end] = spanOf(chunk);
  for (let firstRow = 0; at < end; ) {
    const head = await readerAt(at, Math.min(at + HEADER_BYTES, end));
    const header = parquetHeader(head);
    const start = at + head.offset;
    at = start + header.compressed_page_size;
    const decode = async (): Promise<typeof dictionary> =>
      readPage(await readerAt(start, at), header, decoder, dictionary, undefined, 0).data;
    const rows = (header.data_page_header ?? header.data_page_header_v2)?.num_values ?? 0;
    if (header.type === 'DICTIONARY_PAGE') dictionary = await decode();
    else if (firstRow + rows > fromRow) yield { firstRow, values: (await decode()) as TextPage['values'] };
    firstRow += rows;
  }
}
