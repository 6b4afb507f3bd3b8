import { groupsWithin } from '../../base/groups.ts';
import type { SourceNode } from '../../compiler/graph.ts';
import type { DataFile } from '../../delta/data-file.ts';
import type { Query, Relation } from '../../engine/engine.ts';
import { tableRoot } from '../../lake/lake.ts';
import { discard, relationOf, rowCount } from '../../lake/table-state.ts';
import type { WorkContext } from '../context.ts';
import { mostRowsAtOnce } from './batches.ts';
import type { DirectRows } from './direct-rows.ts';

/** Files with bronze's columns: bronze's own that hold new rows, and quarantine's that are checked again. */
export interface TextFiles {
  fresh: DataFile[];
  retried: DataFile[];
}

/** Rows of text, typed and validated. */
export interface JudgedRows {
  judged: Relation;
  /** Files of silver with the good rows that went straight there. `judged` has the others. */
  direct: DataFile[];
  /** The same rows as `judged`, part by part, each beside its text. A part with no rejected row may be left out. */
  parts: Record<string, Relation>[];
  discard(): Promise<void>;
}

interface Judging {
  /** The tables of text over some of the files. */
  textOf(files: TextFiles): { new_rows: Relation; retried: Relation };
  validate(text: Record<string, Relation>): Promise<Query>;
  /** Conditions that bound the rows in memory, if all files are read by one query. */
  slices: string[];
  writeDirect: ((rows: { text: Relation; slices: string[] }) => Promise<DirectRows | undefined>) | undefined;
}

/**
 * Rows that would fill the disk are judged a few files at a time, and kept in the lake. They lie in the
 * table's folder, where vacuum finds them if the process dies.
 */
export async function judgeRows(
  { engine, lake }: WorkContext,
  node: SourceNode,
  files: TextFiles,
  { textOf, validate, slices, writeDirect }: Judging,
): Promise<JudgedRows> {
  const { disk } = engine;
  const all = [...files.fresh, ...files.retried];
  if (!disk || all.reduce((sum, { size }) => sum + size, 0) <= disk.inputBytes) {
    const whole = textOf(files);
    const direct = await writeDirect?.({ text: whole.new_rows, slices });
    const text = { ...whole, ...(direct && { new_rows: direct.rest }) };
    const judged = await engine.stage(await validate(text), slices);
    return { judged, direct: direct?.files ?? [], parts: [{ ...text, judged }], discard: async () => {} };
  }

  const columns = await engine.describe(await validate(textOf({ fresh: [], retried: [] })));
  const mostRows = mostRowsAtOnce(columns.length);
  const written: DataFile[] = [];
  const parts: JudgedRows['parts'] = [];
  const discardWritten = (): Promise<void> => discard(lake, node.table, written);
  try {
    for (const group of groupsWithin(all, 1, ({ size, rows }) =>
      Math.max(size / disk.partBytes, rows / mostRows),
    )) {
      const isInGroup = (file: DataFile): boolean => group.includes(file);
      const text = textOf({ fresh: files.fresh.filter(isInGroup), retried: files.retried.filter(isInGroup) });
      const query = await validate(text);
      const first = written.length;
      // One file alone may have more rows than fit in memory.
      const count = Math.ceil(rowCount(group) / mostRows);
      for (let slice = 0; slice < count; slice++) {
        const sql = count > 1 ? `SELECT * FROM (${query.sql}) WHERE _line % ${count} = ${slice}` : query.sql;
        written.push(...(await engine.write({ ...query, sql }, { root: tableRoot(node.table) })).files);
      }
      const own = written.slice(first);
      if (own.some(({ rows, stats }) => stats._reason?.nulls !== rows))
        parts.push({ ...text, judged: relationOf(node.table, { columns, files: own }) });
    }
  } catch (error) {
    await discardWritten();
    throw error;
  }
  return {
    judged: relationOf(node.table, { columns, files: written }),
    direct: [],
    parts,
    discard: discardWritten,
  };
}
