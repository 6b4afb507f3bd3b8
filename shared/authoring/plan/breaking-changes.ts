import { layerOf } from '../../catalog/table-name.ts';
import type { TableDiff } from '../../reconciliation/table-diff.ts';
import type { ColumnProfile } from './column-profile.ts';

/** A difference that is seldom meant, and that a reviewer must not miss. */
export type BreakingChange =
  | { kind: 'table-gone' }
  | { kind: 'column-gone' | 'column-null'; column: string }
  | { kind: 'rows-lost' | 'quarantine-grew' | 'history-left-behind'; rows: number };

interface Evidence {
  table: string;
  change: 'added' | 'removed' | 'changed';
  diff: TableDiff;
  was: ColumnProfile;
  is: ColumnProfile;
  /** Whether the table held rows that no rebuild would bring back. */
  keepsHistory: boolean;
}

export function damageOf({ table, change, diff, was, is, keepsHistory }: Evidence): BreakingChange[] {
  const { before, after } = diff.rows;
  if (layerOf(table) === 'quarantine')
    return after > before ? [{ kind: 'quarantine-grew', rows: after - before }] : [];
  if (change === 'removed')
    return [
      keepsHistory && before > 0 ? { kind: 'history-left-behind', rows: before } : { kind: 'table-gone' },
    ];

  // Bronze has a column for every header that ever came, and most of its own are null.
  const emptied = [...(layerOf(table) === 'bronze' || after === 0 ? [] : is.filled)].filter(
    ([column, filled]) => filled === 0 && (before === 0 || was.filled.get(column) !== 0),
  );
  const lost = before - after;
  return [
    ...diff.columns.removed.map((column): BreakingChange => ({ kind: 'column-gone', column })),
    ...emptied
      .filter(([column]) => column !== '_valid_to')
      .map(([column]): BreakingChange => ({ kind: 'column-null', column })),
    ...(lost > 0 ? [{ kind: 'rows-lost' as const, rows: lost }] : []),
  ];
}
