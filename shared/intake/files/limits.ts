import { FileRefusedError } from './reader-types.ts';

const MiB = 2 ** 20;

/** Set above real use: they are there to stop a broken file quickly. docs/reference/files.md lists them. */
export const defaultLimits = {
  fileBytes: 4096 * MiB,
  /** The files of a table in another system, or all that a source type yields. */
  remoteBytes: 4096 * MiB,
  rowBytes: 8 * MiB,
  columns: 2000,
  jsonDepth: 100,
  /** How many times its own size a gzip or xlsx file may grow to, once past `freeExpansionBytes`. */
  expansion: 200,
  freeExpansionBytes: 64 * MiB,
  /** A workbook keeps its texts in one list, which must be in memory while a sheet is read. */
  sharedTextBytes: 512 * MiB,
  mergedRanges: 1_000_000,
  headerRows: 100,
};

export type Limits = typeof defaultLimits;

/** A row that is too long refuses its whole file, so no event that a hub accepts (20 MB at most) may be. */
export const eventLimits: Limits = { ...defaultLimits, rowBytes: 21 * MiB };

function size(bytes: number): string {
  if (bytes % (1024 * MiB) === 0) return `${bytes / 1024 / MiB} GiB`;
  return bytes % MiB === 0 ? `${bytes / MiB} MiB` : `${bytes} bytes`;
}

const reasons = {
  fileBytes: (n: number) => `The file is larger than the file size limit of ${size(n)}. Split it.`,
  remoteBytes: (n: number) =>
    `The source is larger than the remote copy limit of ${size(n)}. Read less of it, through a query or a view.`,
  rowBytes: (n: number) => `A row is longer than the row length limit of ${size(n)}.`,
  columns: (n: number) => `The file has more columns than the column limit of ${n}.`,
  jsonDepth: (n: number) => `A value is nested deeper than the JSON nesting limit of ${n} levels.`,
  expansion: (n: number) => `The file unpacks to more than the expansion limit of ${n} times its size.`,
  mergedRanges: (n: number) =>
    `The sheet has more merged ranges than the merge limit of ${n}. Unmerge them, or split the sheet.`,
  sharedTextBytes: (n: number) =>
    `The workbook holds more text than the workbook text limit of ${size(n)}. Save the sheet as CSV.`,
};

export function enforce(limits: Limits, limit: keyof typeof reasons, found: number): void {
  if (found > limits[limit]) throw new FileRefusedError(reasons[limit](limits[limit]));
}

export function enforceExpansion(limits: Limits, packedBytes: number, unpackedBytes: number): void {
  enforce(limits, 'fileBytes', unpackedBytes);
  if (unpackedBytes > limits.freeExpansionBytes) enforce(limits, 'expansion', unpackedBytes / packedBytes);
}
