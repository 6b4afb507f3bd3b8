/** A rename leaves a source's old tables behind, and lineage knows nothing of a table that no definition owns. */
import { findColumn } from '../../base/columns.ts';
import { sameValues } from '../../base/quote.ts';
import type { Feed } from '../../catalog/feed.ts';
import { layerOf } from '../../catalog/table-name.ts';
import type { Snapshot } from '../../delta/table.ts';
import { commitTable, relationOf, rowCount, stateOf } from '../../lake/table-state.ts';
import type { Workspace } from '../../workspace.ts';
import { type BronzeMatch, eraseFromBronze, findInBronze, ROW, withoutMatched } from './bronze-rows.ts';
import type { Subject } from './subject.ts';

/** A table of the source's own rows: bronze, silver or quarantine. */
export function holdsSourceRows(table: string, { columns }: Snapshot): boolean {
  return (
    ['bronze', 'silver', 'quarantine'].includes(layerOf(table)) &&
    ROW.every((each) => findColumn(columns, each))
  );
}

/**
 * Finds the subject's rows in the bronze, silver and quarantine tables that the source once had. They are known
 * by their delivery and line, whatever the column was called or however the value was spelt.
 */
export class OrphanRows {
  constructor(
    private readonly workspace: Workspace,
    private readonly feed: Feed,
    /** Each reached orphan, and the tables that it was computed from. */
    private readonly orphans: Map<string, string[]>,
    private readonly subject: Subject,
  ) {}

  async count(): Promise<{ table: string; rows: number }[]> {
    const { engine } = await this.workspace.embedded();
    const counts = [];
    for await (const { table, base, match } of this.matches()) {
      const { rows } = await engine.rows({
        sql: `SELECT count(*) FROM stored SEMI JOIN matched ON ${sameValues(ROW, 'stored', 'matched')}`,
        tables: { stored: relationOf(table, base), matched: match.matched },
      });
      counts.push({ table, rows: Number(rows[0]?.[0]) });
    }
    return counts;
  }

  /** To be called before the rows leave the source's own bronze table, which may be all that can name them. */
  async erase(): Promise<void> {
    while (!(await this.tryToErase()));
  }

  /** False if another writer came first. */
  private async tryToErase(): Promise<boolean> {
    const { workspace, feed, subject } = this;
    for await (const { table, base, match } of this.matches()) {
      if (layerOf(table) === 'bronze') {
        if (!(await eraseFromBronze(workspace, { ...feed, bronze: table }, match, subject))) return false;
        continue;
      }
      const files = await withoutMatched(workspace, table, base, match.matched);
      if (rowCount(files) === rowCount(base.files)) continue;
      const committed = await commitTable(workspace.lake, table, base, {
        contents: { ...base, files },
        state: { ...stateOf(base), dataVersion: undefined, rowsId: undefined },
        operation: 'ERASE',
        info: { why: 'erased rows' },
      });
      if (!committed) return false;
    }
    return true;
  }

  /** Each bronze table comes after the tables that were built from it. */
  private async *matches(): AsyncGenerator<{ table: string; base: Snapshot; match: BronzeMatch }> {
    const { workspace, feed, orphans, subject } = this;
    const former = [...orphans.keys()].filter((table) => layerOf(table) === 'bronze');
    for (const bronze of orphans.size > 0 ? [feed.bronze, ...former] : []) {
      const match = await findInBronze(workspace, { ...feed, bronze }, subject, { isColumnOptional: true });
      if (!match?.counts.size) continue;
      for (const [table, inputs] of orphans) {
        const base =
          !former.includes(table) && inputs.includes(bronze) && (await workspace.lake.table(table).latest());
        if (base && holdsSourceRows(table, base)) yield { table, base, match };
      }
      if (bronze !== feed.bronze) yield { table: bronze, base: match.base, match };
    }
  }
}
