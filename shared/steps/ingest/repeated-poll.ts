import { names } from '../../base/quote.ts';
import type { Feed } from '../../catalog/feed.ts';
import { type Delivery, filesOfDeliveries } from '../../lake/ledger.ts';
import { relationOf, type TableContents } from '../../lake/table-state.ts';
import type { Workspace } from '../../workspace.ts';
import type { DeliveryRead } from './read-delivery.ts';

/**
 * An incremental poll looks back, so it fetches some rows again even when nothing has changed. Loading
 * those would count as new data, which rebuilds what reads the source and ends a rollback.
 */
export async function onlyRepeats(
  workspace: Workspace,
  feed: Feed,
  bronze: TableContents,
  earlier: Delivery,
  { delivery, parquet }: DeliveryRead,
): Promise<boolean> {
  const cellsOf = ({ columns }: Delivery): string => names(columns.map(({ column }) => column));
  if (!parquet || delivery.rows > earlier.rows) return false;
  if (delivery.rows === 0) return true;
  if (cellsOf(delivery) !== cellsOf(earlier)) return false;
  const cells = `${cellsOf(delivery)}, _error, _extra`;
  const { engine } = await workspace.embedded();
  const fetchedColumns = [...delivery.columns.map(({ column }) => column), '_error', '_extra'];
  const { rows } = await engine.rows({
    sql: `SELECT ${cells} FROM fetched EXCEPT SELECT ${cells} FROM stored WHERE _delivery = ${earlier.number} LIMIT 1`,
    tables: {
      fetched: {
        kind: 'staged',
        ids: [parquet],
        columns: fetchedColumns.map((name) => ({ name, type: 'string' })),
      },
      stored: relationOf(feed.bronze, {
        ...bronze,
        files: filesOfDeliveries(bronze.files, [earlier.number]),
      }),
    },
  });
  return rows.length === 0;
}
