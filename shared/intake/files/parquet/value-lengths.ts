/** Parquet's encodings, decoded only as far as each value's length. */
import type { Encoding, ParquetType } from 'hyparquet';
import { deltaBinaryUnpack } from 'hyparquet/src/delta.js';
import { readVarInt } from 'hyparquet/src/thrift.js';
import type { ByteCursor } from './byte-cursor.ts';

/** Gives the next number of a sequence. */
export type Next = () => number;

export function readerOf(bytes: Uint8Array): { view: DataView; offset: number } {
  return { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
}

/** Levels or dictionary indexes. One run may stand for a billion of them, so none is stored. */
export function runLengthDecoder(bytes: Uint8Array, bitWidth: number): Next {
  const reader = readerOf(bytes);
  let [left, isPacked, bit] = [0, false, 0];
  let value = 0;
  const unpack = (): number => {
    let word = 0;
    for (let at = Math.floor((bit + bitWidth - 1) / 8); at >= Math.floor(bit / 8); at--)
      word = word * 256 + (bytes[at] ?? 0);
    return Math.floor(word / (1 << (bit % 8))) % 2 ** bitWidth;
  };
  if (bitWidth === 0) return () => 0;
  return () => {
    while (left === 0) {
      const header = readVarInt(reader);
      const count = header >>> 1;
      [isPacked, bit] = [(header & 1) === 1, reader.offset * 8];
      left = isPacked ? count * 8 : count;
      reader.offset += isPacked ? count * bitWidth : Math.ceil(bitWidth / 8);
      value = unpack();
    }
    left--;
    if (!isPacked) return value;
    value = unpack();
    bit += bitWidth;
    return value;
  };
}

/** The lengths of a page's byte arrays, of which there are at most `count`. */
export async function valueLengths(
  page: ByteCursor,
  encoding: Encoding,
  count: number,
  dictionary: Int32Array,
): Promise<Next> {
  if (encoding === 'PLAIN') return inTurn(await plainLengths(page, count));
  // No integer encoding takes more room than this, padding included.
  const integers = await page.take(10 * count + 2 ** 16);
  if (encoding.endsWith('_DICTIONARY')) {
    const index = runLengthDecoder(integers.subarray(1), integers[0] ?? 0);
    return () => dictionary[index()] ?? 0;
  }
  const reader = readerOf(integers);
  if (encoding === 'DELTA_LENGTH_BYTE_ARRAY') return deltaDecoder(reader);
  if (encoding !== 'DELTA_BYTE_ARRAY') throw new RangeError(`The encoding ${encoding} is not one for text.`);
  const [prefix, suffix] = [deltaDecoder(reader), deltaDecoder(reader)];
  return () => prefix() + suffix();
}

export async function plainLengths(page: ByteCursor, count: number): Promise<Int32Array> {
  const lengths = new Int32Array(count);
  for (let at = 0; at < count && (page.available >= 4 || (await page.fill(4))); at++) {
    const length = page.uint(4);
    lengths[at] = length;
    if (length <= page.available) page.upTo(length);
    else for await (const _ of page.pieces(length));
  }
  return lengths;
}

/** A double may be spelt with an exponent or without, and the shorter counts. */
const shortest = (value: number): string => {
  const [plain, scientific] = [String(value), value.toExponential()];
  return plain.length < scientific.length ? plain : scientific;
};

const numberTypes: Partial<Record<ParquetType, { width: number; spell(bytes: Buffer): string }>> = {
  INT32: { width: 4, spell: (bytes) => String(bytes.readInt32LE()) },
  INT64: { width: 8, spell: (bytes) => String(bytes.readBigInt64LE()) },
  FLOAT: { width: 4, spell: (bytes) => shortest(Number(bytes.readFloatLE().toPrecision(7))) },
  DOUBLE: { width: 8, spell: (bytes) => shortest(bytes.readDoubleLE()) },
};

/** The lengths of a dictionary's numbers as items of a list, each with its comma. None for any other type. */
export async function numberLengths(page: ByteCursor, type: ParquetType, count: number): Promise<Int32Array> {
  const number = numberTypes[type];
  if (!number) return new Int32Array(0);
  const lengths = new Int32Array(count);
  for (let at = 0; at < count && (page.available >= number.width || (await page.fill(number.width))); at++)
    lengths[at] = number.spell(page.upTo(number.width)).length + 1;
  return lengths;
}

function deltaDecoder(reader: ReturnType<typeof readerOf>): Next {
  // A page of nulls may have no header.
  if (reader.offset === reader.view.byteLength) return () => 0;
  const header = { ...reader };
  const [, , count] = [readVarInt(header), readVarInt(header), readVarInt(header)];
  const values = new Int32Array(count);
  deltaBinaryUnpack(reader, count, values);
  return inTurn(values);
}

function inTurn(values: Int32Array): Next {
  let at = 0;
  return () => values[at++] ?? 0;
}
