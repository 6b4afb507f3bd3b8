/** Reads a stream of bytes in order, and holds only what has been asked for. */
export class ByteCursor {
  private held: Buffer = Buffer.alloc(0);
  private at = 0;
  private readonly chunks: AsyncIterator<Uint8Array>;

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.chunks = chunks[Symbol.asyncIterator]();
  }

  /** How many bytes can be read with no wait. A hot loop looks here before it calls `fill`. */
  get available(): number {
    return this.held.length - this.at;
  }

  /** Makes `count` bytes available, or all that are left. False at the end of the stream. */
  async fill(count: number): Promise<boolean> {
    const pieces: Uint8Array[] = this.available > 0 ? [this.held.subarray(this.at)] : [];
    let length = this.available;
    while (length < count) {
      const { done, value } = await this.chunks.next();
      if (done) break;
      pieces.push(value);
      length += value.length;
    }
    if (length > this.available) [this.held, this.at] = [Buffer.concat(pieces), 0];
    return length > 0;
  }

  /** An unsigned little-endian number, of bytes that are available. */
  uint(bytes: number): number {
    this.at += bytes;
    return this.held.readUIntLE(this.at - bytes, bytes);
  }

  /** Up to `count` of the bytes that are available. */
  upTo(count: number): Buffer {
    const bytes = this.held.subarray(this.at, this.at + count);
    this.at += bytes.length;
    return bytes;
  }

  /** The next `count` bytes, or all that are left. */
  async take(count: number): Promise<Buffer> {
    await this.fill(count);
    return this.upTo(count);
  }

  /** Passes on the next `count` bytes in pieces. */
  async *pieces(count: number): AsyncGenerator<Buffer> {
    for (let left = count; left > 0; ) {
      if (!(await this.fill(1))) throw new RangeError('A page ends inside a value.');
      const piece = this.upTo(left);
      left -= piece.length;
      yield piece;
    }
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }
}
