import type { Lake } from '../../lake/lake.ts';
import type { Entry } from '../../storage/store.ts';

/** A generous guess at how much text grows when it is unpacked. It decides only how a file is read. */
const GZIP_RATIO = 8;

/** Whether landed files would take too much of the disk together, and so are read by ranges and not downloaded. */
export function mustStream({ files: { disk } }: Lake, entries: Pick<Entry, 'path' | 'size'>[]): boolean {
  const unpacked = entries.map(({ path, size }) => (/\.gz(ip)?$/i.test(path) ? GZIP_RATIO * size : size));
  return disk !== undefined && unpacked.reduce((sum, size) => sum + size, 0) > disk.inputBytes;
}
