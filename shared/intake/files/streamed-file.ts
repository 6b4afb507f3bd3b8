/** Files that are too large for this machine's disk. They are never stored, so each pass fetches or decodes them again. */
import { StorageError } from '../../base/errors.ts';
import type { Entry, Store } from '../../storage/store.ts';

export interface StreamedFile {
  size: number;
  /** Its bytes from an offset to the end, in chunks of any size. */
  from(start: number): AsyncIterable<Buffer>;
}

/** Most readers want only the head of a file, so ranges start small. */
const RANGE_BYTES = { first: 2 ** 16, most: 2 ** 23 };

/** A stored file, read by ranges. These may be of different versions, so the caller must check its ETag afterwards. */
export function rangesOf(store: Store, { path, size }: Pick<Entry, 'path' | 'size'>): StreamedFile {
  return {
    size,
    async *from(start: number): AsyncGenerator<Buffer> {
      let length = RANGE_BYTES.first;
      for (let at = start; at < size; length = Math.min(8 * length, RANGE_BYTES.most)) {
        const bytes = await store.getRange(path, at, Math.min(length, size - at));
        if (!bytes?.length)
          throw new StorageError(`${path} in ${store.location} ended before its listed size.`);
        at += bytes.length;
        yield Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
      }
    },
  };
}

const TAIL_BYTES = 2 ** 16;

/**
 * What a decoder gives, as a file. The decoder runs through once now, so that it fails here if it is going to.
 * That pass also keeps the tail, which could otherwise be reached only by decoding everything before it.
 */
export async function decodedFile(decode: () => AsyncIterable<Buffer | string>): Promise<StreamedFile> {
  async function* decoded(start: number): AsyncGenerator<Buffer> {
    let skip = start;
    for await (const chunk of decode()) {
      const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
      if (skip < bytes.length) yield bytes.subarray(skip);
      skip = Math.max(0, skip - bytes.length);
    }
  }
  let size = 0;
  let tail = Buffer.alloc(0);
  for await (const bytes of decoded(0)) {
    size += bytes.length;
    tail = Buffer.concat([tail, bytes.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES);
  }
  return {
    size,
    async *from(start: number): AsyncGenerator<Buffer> {
      const tailStart = size - tail.length;
      yield* start < tailStart ? decoded(start) : [tail.subarray(start - tailStart)];
    },
  };
}

/** Chunks of exactly this size but for the last, as a file on disk gives them. */
export async function* rechunked(chunks: AsyncIterable<Buffer>, size: number): AsyncGenerator<Buffer> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  for await (const chunk of chunks) {
    for (let rest = chunk; rest.length > 0; ) {
      const taken = rest.subarray(0, size - heldBytes);
      rest = rest.subarray(taken.length);
      held.push(taken);
      heldBytes += taken.length;
      if (heldBytes < size) continue;
      yield held.length === 1 ? taken : Buffer.concat(held);
      [held, heldBytes] = [[], 0];
    }
  }
  if (heldBytes > 0) yield Buffer.concat(held);
}
