/** The rows from the first number up to, but not including, the second. */
export type RowRange = [start: number, end: number];

const portableMagic = 1681511377;
const cookieWithRuns = 12347;
const cookieWithoutRuns = 12346;
const largestArray = 4096;

class Cursor {
  at = 0;
  constructor(readonly bytes: Buffer) {}

  take(length: number): Buffer {
    if (this.at + length > this.bytes.length) throw new Error('it is cut short');
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  uint16(): number {
    return this.take(2).readUInt16LE();
  }

  uint32(): number {
    return this.take(4).readUInt32LE();
  }
}

/** Reads a deletion vector's 64-bit Roaring bitmap: a 32-bit one for each value of the upper half. */
export function decodeRoaring(bytes: Buffer): RowRange[] {
  const cursor = new Cursor(bytes);
  const ranges: RowRange[] = [];
  if (cursor.uint32() !== portableMagic) throw new Error('its format is unknown');
  for (let bitmaps = cursor.take(8).readBigUInt64LE(); bitmaps > 0; bitmaps--) {
    readBitmap(cursor, cursor.uint32() * 2 ** 32, (start, length) => {
      const last = ranges.at(-1);
      if (last?.[1] === start) last[1] += length;
      else ranges.push([start, start + length]);
    });
  }
  return ranges;
}

/** Each container holds up to 65,536 rows: as runs, as a sorted array or as bits. */
function readBitmap(cursor: Cursor, base: number, add: (start: number, length: number) => void): void {
  const cookie = cursor.uint32();
  const hasRuns = (cookie & 0xffff) === cookieWithRuns;
  if (!hasRuns && cookie !== cookieWithoutRuns) throw new Error('its format is unknown');
  const count = hasRuns ? (cookie >>> 16) + 1 : cursor.uint32();
  const runFlags = cursor.take(hasRuns ? Math.ceil(count / 8) : 0);
  const headers = new Cursor(cursor.take(4 * count));
  const hasOffsets = !hasRuns || count >= 4;
  if (hasOffsets) cursor.take(4 * count);

  for (let container = 0; container < count; container++) {
    const first = base + headers.uint16() * 2 ** 16;
    const size = headers.uint16() + 1;
    if (isSet(runFlags, container)) {
      for (let runs = cursor.uint16(); runs > 0; runs--) add(first + cursor.uint16(), cursor.uint16() + 1);
    } else if (size <= largestArray) {
      for (let left = size; left > 0; left--) add(first + cursor.uint16(), 1);
    } else {
      const bits = cursor.take(2 ** 13);
      for (let bit = 0; bit < 2 ** 16; bit++) if (isSet(bits, bit)) add(first + bit, 1);
    }
  }
}

function isSet(bits: Buffer, bit: number): boolean {
  return Boolean(((bits[bit >> 3] ?? 0) >> (bit & 7)) & 1);
}
