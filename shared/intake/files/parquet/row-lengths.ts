/**
 * Measures rows from a file's pages, and holds no value. DuckDB is faster, but it unfolds 2,048 rows at once,
 * so it cannot measure the very files that the limits are for.
 */
import { type FileHandle, open } from 'node:fs/promises';
import { type ColumnMetaData, type PageHeader, parquetMetadataAsync, type SchemaElement } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { getMaxDefinitionLevel, getMaxRepetitionLevel, getSchemaPath } from 'hyparquet/src/schema.js';
import { chunkBytes } from '../bytes.ts';
import { enforce, type Limits } from '../limits.ts';
import { ByteCursor } from './byte-cursor.ts';
import { decompressed } from './decompress.ts';
import { LEAST_ITEM_BYTES } from './stated-sizes.ts';
import {
  type Next,
  numberLengths,
  plainLengths,
  readerOf,
  runLengthDecoder,
  valueLengths,
} from './value-lengths.ts';

/** A header may hold the page's least and greatest value, so it is read again at the next size if cut short. */
const HEADER_BYTES = [2 ** 12, 2 ** 16, 2 ** 25];

/** Gives the length of each row, a row group at a time. Refuses the file at the first that is too long. */
export async function* rowLengths(path: string, limits: Limits): AsyncGenerator<Uint32Array> {
  const file = await open(path);
  try {
    const { size: byteLength } = await file.stat();
    const slice = async (start: number, end = byteLength): Promise<ArrayBuffer> =>
      (await bytesAt(file, start, end - start)).buffer;
    const { schema, row_groups } = await parquetMetadataAsync({ byteLength, slice });
    for (const { num_rows, columns } of row_groups) {
      const lengths = new Uint32Array(Number(num_rows));
      for (const { meta_data: chunk } of columns)
        if (chunk) await addChunk(file, chunk, schema, lengths, limits);
      yield lengths;
    }
  } finally {
    await file.close();
  }
}

/** Adds one leaf column's bytes to the length of each row. */
async function addChunk(
  file: FileHandle,
  chunk: ColumnMetaData,
  schema: SchemaElement[],
  lengths: Uint32Array,
  limits: Limits,
): Promise<void> {
  const path = getSchemaPath(schema, chunk.path_in_schema);
  const [mostRepetition, mostDefinition] = [getMaxRepetitionLevel(path), getMaxDefinitionLevel(path)];
  const leaf = path.at(-1)?.element;
  const isText = chunk.type === 'BYTE_ARRAY';
  const isBinary = chunk.type === 'FIXED_LEN_BYTE_ARRAY' && !leaf?.logical_type && !leaf?.converted_type;
  if (!isText && !isBinary && mostRepetition === 0) return;
  const fixedLength = isBinary ? (leaf?.type_length ?? 0) : 0;
  // Below this level, an entry stands for an empty or null list, and not for an item.
  const innermostList = path.findLastIndex(({ element }) => element.repetition_type === 'REPEATED');
  const itemLevel = mostRepetition > 0 ? getMaxDefinitionLevel(path.slice(0, innermostList + 1)) : Infinity;

  let dictionary: Int32Array = new Int32Array(0);
  let row = -1;
  for await (const { header, start } of pageHeaders(file, chunk)) {
    const { dictionary_page_header: words, data_page_header_v2: v2 } = header;
    const data = v2 ?? header.data_page_header;
    // A page of version 2 keeps its levels uncompressed, before its values.
    const levelBytes = v2 ? v2.repetition_levels_byte_length + v2.definition_levels_byte_length : 0;
    const packed = chunksAt(file, start + levelBytes, header.compressed_page_size - levelBytes);
    const isPacked = v2?.is_compressed !== false && header.compressed_page_size > levelBytes;
    const page = new ByteCursor(isPacked ? decompressed(chunk.codec, packed) : packed);
    try {
      if (words && isText) dictionary = await plainLengths(page, words.num_values);
      else if (words && mostRepetition > 0)
        dictionary = await numberLengths(page, chunk.type, words.num_values);
      if (!data) continue;
      const levels = v2 ? new ByteCursor(chunksAt(file, start, levelBytes)) : page;
      const repetition = await levelDecoder(levels, mostRepetition, v2?.repetition_levels_byte_length);
      const definition = await levelDecoder(levels, mostDefinition, v2?.definition_levels_byte_length);
      // Numbers outside a dictionary are too many to spell here, so each counts for the least.
      const hasLengths = isText || (dictionary.length > 0 && data.encoding.endsWith('_DICTIONARY'));
      const length = hasLengths
        ? await valueLengths(page, data.encoding, data.num_values, dictionary)
        : () => fixedLength;
      for (let entry = 0; entry < data.num_values; entry++) {
        if (repetition() === 0) row++;
        const level = definition();
        const own = Math.max(
          level === mostDefinition ? length() : 0,
          level >= itemLevel ? LEAST_ITEM_BYTES : 0,
        );
        const total = (lengths[row] ?? 0) + own;
        if (total > limits.rowBytes) enforce(limits, 'rowBytes', total);
        lengths[row] = total;
      }
    } finally {
      await page.close();
    }
  }
}

/** With no `size`, the levels begin with their own. */
async function levelDecoder(bytes: ByteCursor, mostLevel: number, size: number | undefined): Promise<Next> {
  if (mostLevel === 0 && size === undefined) return () => 0;
  const levels = await bytes.take(size ?? (await bytes.take(4)).readUInt32LE());
  return runLengthDecoder(levels, 32 - Math.clz32(mostLevel));
}

/** `start` is where the page's content begins. */
async function* pageHeaders(
  file: FileHandle,
  chunk: ColumnMetaData,
): AsyncGenerator<{ header: PageHeader; start: number }> {
  const first = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  for (let at = first; at < first + Number(chunk.total_compressed_size); ) {
    const page = await pageHeaderAt(file, at);
    if (!(page.header.compressed_page_size >= 0)) throw new RangeError('A page has no size.');
    yield page;
    at = page.start + page.header.compressed_page_size;
  }
}

async function pageHeaderAt(file: FileHandle, at: number): Promise<{ header: PageHeader; start: number }> {
  for (const size of HEADER_BYTES) {
    const reader = readerOf(await bytesAt(file, at, size));
    try {
      return { header: parquetHeader(reader), start: at + reader.offset };
    } catch {}
  }
  throw new RangeError('A page has no header.');
}

async function* chunksAt(file: FileHandle, start: number, length: number): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < length; at += chunkBytes)
    yield await bytesAt(file, start + at, Math.min(chunkBytes, length - at));
}

async function bytesAt(file: FileHandle, start: number, length: number): Promise<Uint8Array<ArrayBuffer>> {
  const bytes = new Uint8Array(length);
  return bytes.subarray(0, (await file.read(bytes, 0, length, start)).bytesRead);
}
