import { MINUTE_MS } from '../../base/clock.ts';
import { type ByteSource, chunksOf, hashOf } from '../../intake/files/bytes.ts';
import { type Delivery, isPolled } from '../../lake/ledger.ts';

/** A writer that pauses for longer than this had finished. */
const LONGEST_PAUSE_MS = 60 * MINUTE_MS;

/** Whether the file at `path` begins with all the bytes of the last delivery of its name. */
export async function growthOf(
  earlier: Delivery[],
  { file, size, etag, recordedAt }: Pick<Delivery, 'file' | 'size' | 'etag' | 'recordedAt'>,
  path: ByteSource,
): Promise<Delivery['grewFrom']> {
  const named = earlier.filter((other) => other.file === file);
  const last = named.at(-1);
  if (!last || isPolled({ etag }) || last.size >= size || (await hashOf(path, last.size)) !== last.sha256)
    return undefined;
  // If those bytes were dropped twice, the delivery that holds their rows is the one to replace.
  const { number } =
    named.findLast(({ sha256, status }) => sha256 === last.sha256 && status !== 'duplicate') ?? last;
  if (last.receipt) return { number, was: 'whole' };
  if (!(await isAtLineBreak(path, last.size))) return { number, was: 'cut' };
  const hasRested = Date.parse(recordedAt) - Date.parse(last.recordedAt) > LONGEST_PAUSE_MS;
  return { number, was: hasRested ? 'whole' : 'unsure' };
}

async function isAtLineBreak(path: ByteSource, offset: number): Promise<boolean> {
  // In UTF-16, a zero byte may stand between the break and the offset.
  const start = Math.max(0, offset - 2);
  for await (const around of chunksOf(path, start, 4)) {
    const [before, after] = [around.subarray(0, offset - start), around.subarray(offset - start)];
    return /[\r\n]\0?$/.test(before.toString('latin1')) || /^\0?[\r\n]/.test(after.toString('latin1'));
  }
  return false;
}
