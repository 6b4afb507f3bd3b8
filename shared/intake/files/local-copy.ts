import { TooLargeError } from '../../engine/engine.ts';
import { type DiskBudget, diskAllowance, megabytes } from '../../storage/disk-budget.ts';
import { type ByteSource, chunksOf, writeChunks } from './bytes.ts';
import type { ReadContext } from './reader-types.ts';

/** A path for a reader that needs all of a file at once. `format` names what the file is, as in "a zip archive". */
export async function localCopy(source: ByteSource, format: string, context: ReadContext): Promise<string> {
  if (typeof source === 'string') return source;
  const { disk } = context;
  if (disk && source.size > disk.totalBytes) {
    throw diskShortage(
      `It is ${format}, which unlike CSV cannot be read in parts, and its ${megabytes(source.size)} do not fit`,
      disk,
    );
  }
  return writeChunks(context.scratch(), chunksOf(source));
}

function diskShortage(cause: string, disk: DiskBudget): TooLargeError {
  return new TooLargeError(
    `${cause} ${diskAllowance(disk)}. ` +
      'Split the file, or run on a machine with more disk and raise MILLRACE_SCRATCH_MB.',
  );
}

/** Rows that are packed may take all of the disk but the share of the cache. */
export function requireRoomToStage(bytes: number, { disk }: ReadContext): void {
  if (disk && bytes > disk.totalBytes - disk.inputBytes)
    throw diskShortage('Even compressed, its rows are too many for', disk);
}

export function requireRoomToUnpack(bytes: number, { disk }: ReadContext): void {
  if (disk && bytes > disk.totalBytes) throw diskShortage('It unpacks to more than', disk);
}
