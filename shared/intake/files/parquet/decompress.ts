/** Parquet's codecs, as streams. One page may unpack to 2 GiB, and the Snappy and LZ4 packages need it whole. */
import { pipeline, type Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip } from 'node:zlib';
import { Decompress } from 'fzstd';
import type { CompressionCodec } from 'hyparquet';
import { ByteCursor } from './byte-cursor.ts';

type Bytes = AsyncIterable<Uint8Array>;

const PIECE_BYTES = 2 ** 20;

export function decompressed(codec: CompressionCodec, packed: Bytes): Bytes {
  // The reader of the stream gets any error.
  const through = (decoder: Transform): Bytes => pipeline(packed, decoder, () => {});
  if (codec === 'UNCOMPRESSED') return packed;
  if (codec === 'GZIP') return through(createGunzip({ chunkSize: PIECE_BYTES / 16 }));
  if (codec === 'BROTLI') return through(createBrotliDecompress({ chunkSize: PIECE_BYTES / 16 }));
  if (codec === 'ZSTD') return zstd(packed);
  if (codec === 'SNAPPY') return snappy(new ByteCursor(packed));
  if (codec === 'LZ4_RAW') return lz4(new ByteCursor(packed));
  throw new RangeError(`The codec ${codec} cannot be streamed.`);
}

async function* zstd(packed: Bytes): Bytes {
  // Four bytes can stand for a block of 128 KiB, so this many give at most 32 MiB at once.
  const step = 1024;
  const blocks: Uint8Array[] = [];
  const decoder = new Decompress((block) => blocks.push(block));
  for await (const chunk of packed) {
    for (let at = 0; at < chunk.length; at += step) {
      decoder.push(chunk.subarray(at, at + step));
      if (blocks.length > 0) yield* blocks.splice(0);
    }
  }
  decoder.push(new Uint8Array(0), true);
  yield* blocks;
}

async function* snappy(input: ByteCursor): Bytes {
  const output = new SlidingWindow();
  // The stream begins with its unpacked length, as a varint.
  await input.fill(5);
  while (input.uint(1) >= 0x80);
  while (input.available >= 5 || (await input.fill(5))) {
    const tag = input.uint(1);
    const [kind, size] = [tag & 3, tag >> 2];
    if (kind === 1) output.repeat(((size >> 3) << 8) | input.uint(1), (size & 7) + 4);
    else if (kind > 1) output.repeat(input.uint(kind === 2 ? 2 : 4), size + 1);
    else {
      const length = 1 + (size < 60 ? size : input.uint(size - 59));
      if (!output.append(input, length)) yield* output.appendLong(input, length);
    }
    if (output.isFull) yield output.drain();
  }
  yield output.drain();
}

async function* lz4(input: ByteCursor): Bytes {
  const output = new SlidingWindow();
  const extended = async (): Promise<number> => {
    for (let length = 15; ; ) {
      if (input.available === 0) await input.fill(1);
      const more = input.uint(1);
      length += more;
      if (more < 255) return length;
    }
  };
  while (input.available > 0 || (await input.fill(1))) {
    const token = input.uint(1);
    const literals = token >> 4 < 15 ? token >> 4 : await extended();
    if (!output.append(input, literals)) yield* output.appendLong(input, literals);
    // The last sequence has literals alone.
    if (input.available < 2 && !(await input.fill(2))) break;
    const distance = input.uint(2);
    for (let left = 4 + ((token & 15) < 15 ? token & 15 : await extended()); left > 0; left -= PIECE_BYTES) {
      output.repeat(distance, Math.min(left, PIECE_BYTES));
      if (output.isFull) yield output.drain();
    }
  }
  yield output.drain();
}

/** The latest output of a codec that repeats earlier bytes. It has room for two pieces beyond `isFull`. */
class SlidingWindow {
  private readonly bytes = Buffer.allocUnsafe(4 * PIECE_BYTES);
  private end = 0;
  private drained = 0;

  get isFull(): boolean {
    return this.end - this.drained >= PIECE_BYTES;
  }

  /** False, with nothing read, if the bytes are many or must be waited for. */
  append(input: ByteCursor, length: number): boolean {
    if (length > Math.min(input.available, PIECE_BYTES)) return false;
    this.end += input.upTo(length).copy(this.bytes, this.end);
    return true;
  }

  async *appendLong(input: ByteCursor, length: number): Bytes {
    for (let left = length; left > 0; left -= PIECE_BYTES) {
      for await (const piece of input.pieces(Math.min(left, PIECE_BYTES)))
        this.end += piece.copy(this.bytes, this.end);
      if (this.isFull) yield this.drain();
    }
  }

  repeat(distance: number, length: number): void {
    const [from, end] = [this.end - distance, this.end + length];
    if (distance === 0 || from < 0) throw new RangeError('A page repeats bytes that it does not have.');
    if (distance === 1) this.bytes.fill(this.bytes[from] as number, this.end, end);
    // A repeat may overlap its own output, so each copy can be twice as long as the last.
    else
      for (let at = this.end; at < end; at += at - from)
        this.bytes.copyWithin(at, from, Math.min(at, from + end - at));
    this.end = end;
  }

  /** The bytes since the last call. */
  drain(): Buffer {
    const fresh = Buffer.from(this.bytes.subarray(this.drained, this.end));
    const kept = Math.min(this.end, PIECE_BYTES);
    this.bytes.copyWithin(0, this.end - kept, this.end);
    [this.end, this.drained] = [kept, kept];
    return fresh;
  }
}
