import { mkdir, open, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { text } from '../../../base/quote.ts';
import { packedParquetOptions } from '../../../engine/duckdb/parquet-options.ts';
import { parquetRelation } from '../../../engine/duckdb/parquet-relation.ts';
import { csvRelation } from '../csv-relation.ts';
import { requireRoomToStage } from '../local-copy.ts';
import type { ReadContext } from '../reader-types.ts';
import type { StreamedFile } from '../streamed-file.ts';
import type { Layout } from './layout.ts';
import { Repair, type RepairedRows } from './repair.ts';

/**
 * Reads the rows of a file that does not fit the disk. One repairing pass goes through all of it, so a part
 * always ends with a record. Each part is packed into Parquet, about a sixth of its size, and its text is
 * deleted. Totals and conventions are then looked for in all the parts together, as they are in a whole file.
 */
export async function readInParts(
  streamed: StreamedFile,
  layout: Layout,
  context: ReadContext,
): Promise<RepairedRows> {
  const { duckdb, disk, scratch } = context;
  if (!disk) throw new Error('A streamed file needs a disk budget.');
  const folder = scratch();
  await mkdir(folder);
  const csv = join(folder, 'part.csv');
  const files: string[] = [];
  const lastLines: number[] = [];
  const repair = new Repair(layout, context);
  const { cells } = repair;
  const source = repair.pieces(streamed);
  let packedBytes = 0;
  for (let hasMore = true; hasMore; ) {
    // An empty row leads, or DuckDB would take a U+FEFF in the first cell for a byte order mark.
    hasMore = await writePart(csv, repair.delimiter + layout.newline, source, disk.partBytes);
    const relation = csvRelation({
      path: csv,
      delimiter: repair.delimiter,
      columns: [...cells, '_error', '_extra'],
      longestRow: repair.longestRow,
      ragged: true,
    });
    const before = (lastLines.at(-1) ?? layout.rowsBefore) - 1;
    const file = join(folder, `${files.length}.parquet`);
    // Empty rows are kept, with no number, so that the count of rows written is that of the part's lines.
    const [written] = await duckdb.all(`
      COPY (
        SELECT * REPLACE (CASE WHEN coalesce(${cells.join(', ')}, _error) IS NOT NULL THEN _line END AS _line)
        FROM (SELECT *, row_number() OVER () + ${before} AS _line FROM ${relation})
      ) TO ${text(file)} (${packedParquetOptions(cells.length)})`);
    await rm(csv);
    files.push(file);
    lastLines.push(before + Number(written?.Count));
    packedBytes += (await stat(file)).size;
    requireRoomToStage(packedBytes, context);
  }
  return {
    repair,
    from: `(FROM ${parquetRelation(files)} WHERE _line IS NOT NULL)`,
    staged: { folder, lastLines },
  };
}

/** Writes pieces until there are about `bytes` of them. Gives false once there are no more. */
async function writePart(
  path: string,
  lead: string,
  source: AsyncIterator<string[]>,
  bytes: number,
): Promise<boolean> {
  const file = await open(path, 'w');
  try {
    await file.appendFile(lead, 'latin1');
    for (let size = 0; size < bytes; ) {
      const next = await source.next();
      if (next.done) return false;
      const rows = next.value.join('');
      await file.appendFile(rows, 'latin1');
      size += rows.length;
    }
    return true;
  } finally {
    await file.close();
  }
}
