import type { DataFile } from '../delta/data-file.ts';

/** The size at which the engines begin a new file. */
const FULL = 32e6;
/** Below this, rewriting a file costs next to nothing. */
const TINY = 1e6;
const MOST_FILES = 1000;

const bytesOf = (files: readonly DataFile[]): number => files.reduce((sum, { size }) => sum + size, 0);

/**
 * Groups of small files, each to become one file. Only neighbours in one partition are grouped, so
 * that a file's bounds stay narrow: clean skips bronze's files by their `_delivery`, and silver's by key.
 */
export function mergeableGroups(files: readonly DataFile[]): DataFile[][] {
  const firstDelivery = ({ stats }: DataFile): number => Number(stats._delivery?.min ?? 0);
  const groups: DataFile[][] = [];
  const open = new Map<string, DataFile[]>();
  for (const file of files.toSorted((a, b) => firstDelivery(a) - firstDelivery(b))) {
    const partition = JSON.stringify(Object.entries(file.partitionValues).sort());
    const group = open.get(partition);
    if (file.size >= FULL / 2) open.delete(partition);
    else if (group && group.length < MOST_FILES && bytesOf(group) + file.size <= FULL) group.push(file);
    else open.set(partition, groups[groups.push([file]) - 1] as DataFile[]);
  }
  return groups.map(withoutHeavyHead).filter((group) => group.length > 1);
}

/** Ten megabytes are not rewritten to take in one kilobyte. A file waits until those after it weigh as much. */
function withoutHeavyHead(group: DataFile[]): DataFile[] {
  const start = group.findIndex(({ size }, index) => size <= TINY || size <= bytesOf(group.slice(index + 1)));
  return start < 0 ? [] : group.slice(start);
}
