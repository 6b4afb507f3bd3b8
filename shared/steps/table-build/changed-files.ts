import { names } from '../../base/quote.ts';
import { layerOf } from '../../catalog/table-name.ts';
import type { DataFile } from '../../delta/data-file.ts';
import { filePaths, type Snapshot } from '../../delta/table.ts';
import type { Relation } from '../../engine/engine.ts';
import { areStored, pinnedIfKept } from '../../lake/pinned.ts';
import { filesNotIn, type Pin, relationOf, rowCount, sameColumns } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';
import { engineChoice } from './choose-engine.ts';

type Files = Relation & { kind: 'files' };

export interface ChangedFiles {
  gone: Files;
  added: Files;
  now: Files;
  /** How many rows `gone` and `added` hold together. */
  rows: number;
}

/**
 * The files in which an input differs from the version that a table was last built on. A row that is
 * in both halves only moved. Gives nothing where the two cannot be compared, and a rebuild is needed.
 */
export async function changedFiles(
  context: StepContext,
  table: string,
  since: Pin | null | undefined,
): Promise<ChangedFiles | undefined> {
  const { lake, inputs } = context;
  const now = await inputs.snapshot(table);
  // Bronze can change, by a retraction, with no file changing.
  if (!now || inputs.drafts.has(table) || layerOf(table) === 'bronze' || (since && since.id !== now.id))
    return undefined;
  const before = since ? await pinnedIfKept(lake, table, since) : { ...now, files: [] };
  if (!before || !sameColumns(before.columns, now.columns)) return undefined;
  const gone = filesNotIn(before.files, now.files);
  if (!(await isFetched(context, now, gone)) && !(await areStored(lake, now, gone))) return undefined;
  const { columns } = now;
  const added = filesNotIn(now.files, before.files);
  return {
    gone: relationOf(table, { columns, files: gone }),
    added: relationOf(table, { columns, files: added }),
    now: relationOf(table, now),
    rows: rowCount([...gone, ...added]),
  };
}

const MOST_FETCHED_BYTES = 8 * 2 ** 20;

/** DuckDB is about to download these files. For small ones, doing so now spares asking first whether they exist. */
async function isFetched(context: StepContext, snapshot: Snapshot, files: DataFile[]): Promise<boolean> {
  const { lake, dryRun } = context;
  const isSmall = files.reduce((sum, { size }) => sum + size, 0) <= MOST_FETCHED_BYTES;
  if (!lake.isRemote || lake.store.localPath || dryRun || !isSmall || engineChoice(context) !== 'duckdb')
    return false;
  return lake.files.borrow(filePaths(snapshot, files), async () => true).catch(() => false);
}

/** SQL over `added` and `gone`: the rows that came or went. A corrected row is there twice, as it was and as it is. */
export function differingRows({ gone }: { gone: Files }): string {
  if (gone.paths.length === 0) return 'SELECT * FROM added';
  const columns = names(gone.columns);
  return `
    SELECT ${columns} FROM (SELECT *, 1 AS _side FROM added UNION ALL SELECT *, -1 AS _side FROM gone)
    GROUP BY ${columns} HAVING sum(_side) <> 0`;
}
