import { relationOf } from '../../shared/lake/table-state.ts';
import type { Workspace } from '../../shared/workspace.ts';

/** A table's rows, sorted, as an outside reader finds them: at a version, or else the latest. */
export async function rowsAt(workspace: Workspace, table: string, version?: number) {
  const log = workspace.lake.table(table);
  const snapshot = await (version === undefined ? log.latest() : log.at(version));
  const { engine } = await workspace.embedded();
  const { rows } = await engine.rows({ sql: 'SELECT * FROM t', tables: { t: relationOf(table, snapshot) } });
  return rows.map((row) => row.join('|')).sort();
}
