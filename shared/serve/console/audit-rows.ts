import { asRecords, type Cell } from '../../base/columns.ts';
import { AUDIT_TABLE } from '../../catalog/table-name.ts';
import { relationOf } from '../../lake/table-state.ts';
import type { Workspace } from '../../workspace.ts';

/** The result of a query in which the audit table is named `audit`. */
export async function auditRows(workspace: Workspace, sql: string): Promise<Record<string, Cell>[]> {
  const snapshot = await workspace.lake.table(AUDIT_TABLE).latest();
  if (!snapshot?.files.length) return [];
  const { engine } = await workspace.embedded();
  return asRecords(await engine.rows({ sql, tables: { audit: relationOf(AUDIT_TABLE, snapshot) } }));
}
