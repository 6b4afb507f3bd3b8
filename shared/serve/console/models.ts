import { findColumn } from '../../base/columns.ts';
import { NotFoundError } from '../../base/errors.ts';
import { tableOwners } from '../../catalog/table-owners.ts';
import { relationOf } from '../../lake/table-state.ts';
import type { Workspace } from '../../workspace.ts';
import type { Cells } from './replies.ts';

const MOST_VERSIONS = 50;

/** A model's latest versions, newest first. A model that another transformer wrote may have any columns. */
export async function modelVersions(workspace: Workspace, table: string): Promise<Cells> {
  if (!tableOwners(workspace.project).has(table)) throw new NotFoundError(`Unknown table "${table}".`);
  const snapshot = await workspace.lake.table(table).latest();
  if (!snapshot) return { columns: [], rows: [] };
  const order = findColumn(snapshot.columns, 'version') ? 'ORDER BY version DESC NULLS LAST' : '';
  const { engine } = await workspace.embedded();
  return engine.rows({
    sql: `SELECT * FROM model ${order} LIMIT ${MOST_VERSIONS}`,
    tables: { model: relationOf(table, snapshot) },
  });
}
