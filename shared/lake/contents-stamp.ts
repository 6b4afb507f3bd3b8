/**
 * Each commit records a stamp of the table's columns and file names, so another writer's commit shows
 * without a request. The names are summed. A file that compaction wrote counts as the files that it
 * replaced, so compaction leaves the stamp as it is, and hides no such commit either.
 */
import type { Column } from '../base/columns.ts';
import { fingerprint } from '../base/fingerprint.ts';
import type { DataFile } from '../delta/data-file.ts';

/** A table's versions share their files, and a run asks about each several times. */
const known = new WeakMap<DataFile, bigint>();

function sumOf(files: readonly DataFile[]): bigint {
  let sum = 0n;
  for (const file of files) {
    const value = known.get(file) ?? BigInt(`0x${file.replaces ?? fingerprint(file.path)}`);
    known.set(file, value);
    sum += value;
  }
  return sum;
}

const hex = (sum: bigint): string => BigInt.asUintN(64, sum).toString(16);

export function contentsStamp({ columns, files }: { columns: Column[]; files: DataFile[] }): string {
  return fingerprint([columns.map(({ name, type }) => [name, type]), hex(sumOf(files))]);
}

/** New files that hold the rows of `replaced`, marked so that they add up to the same stamp. */
export function replacing(replaced: DataFile[], [first, ...others]: DataFile[]): DataFile[] {
  return first ? [{ ...first, replaces: hex(sumOf(replaced) - sumOf(others)) }, ...others] : [];
}
