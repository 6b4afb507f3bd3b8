import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { decodedFile, rechunked, type StreamedFile } from './streamed-file.ts';

export const chunkBytes = 2 ** 20;

/** The path of a file on this machine, or a file that is too large to be put there. */
export type ByteSource = string | StreamedFile;

export async function sizeOf(source: ByteSource): Promise<number> {
  return typeof source === 'string' ? (await stat(source)).size : source.size;
}

export async function firstBytes(path: ByteSource, count: number): Promise<Buffer> {
  for await (const chunk of chunksOf(path, 0, count)) return chunk;
  return Buffer.alloc(0);
}

export function chunksOf(path: ByteSource, start = 0, size = chunkBytes): AsyncGenerator<Buffer> {
  return readChunks(path, start, size, (bytes) => Buffer.allocUnsafe(bytes));
}

/**
 * The same, where each chunk overwrites the one before. A new buffer for each would keep the garbage collector
 * busier than a hash or a scan of them.
 */
export function borrowedChunks(path: ByteSource, start = 0, size = chunkBytes): AsyncGenerator<Buffer> {
  let buffer: Buffer | undefined;
  return readChunks(path, start, size, (bytes) => {
    buffer ??= Buffer.allocUnsafe(bytes);
    return buffer.subarray(0, bytes);
  });
}

async function* readChunks(
  path: ByteSource,
  start: number,
  size: number,
  bufferOf: (bytes: number) => Buffer,
): AsyncGenerator<Buffer> {
  if (typeof path !== 'string') return yield* rechunked(path.from(start), size);
  const file = await open(path);
  try {
    const end = (await file.stat()).size;
    for (let position = start; position < end; ) {
      const buffer = bufferOf(Math.min(size, end - position));
      const { bytesRead } = await file.read(buffer, 0, buffer.length, position);
      if (bytesRead === 0) return;
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await file.close();
  }
}

export async function writeChunks(path: string, chunks: AsyncIterable<Buffer | string>): Promise<string> {
  await pipeline(chunks, createWriteStream(path));
  return path;
}

/** What a decoder makes of a file: a scratch file, unless the file itself is streamed. */
export function decoded(
  source: ByteSource,
  scratch: () => string,
  decode: () => AsyncIterable<Buffer | string>,
): Promise<ByteSource> {
  return typeof source === 'string' ? writeChunks(scratch(), decode()) : decodedFile(decode);
}

/** The SHA-256 of a file, or of its first `count` bytes. */
export async function hashOf(path: ByteSource, count = Infinity): Promise<string> {
  const hash = createHash('sha256');
  let left = count;
  for await (const chunk of borrowedChunks(path)) {
    hash.update(chunk.subarray(0, left));
    left -= chunk.length;
    if (left <= 0) break;
  }
  return hash.digest('hex');
}
