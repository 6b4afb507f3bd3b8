import type { Outcome } from '../../lake/outcome.ts';
import type { TableContents, TableState } from '../../lake/table-state.ts';
import type { CheckResult } from '../../quality/run-checks.ts';
import type { RowIdentity } from './row-identity.ts';

/** A table before its commit: its files are written, and nothing is committed. */
export interface Draft {
  contents: TableContents;
  /** Its quarantine or history table, if that changes too. */
  companion?: TableContents;
  /** Table properties to commit with the rows. */
  properties?: Record<string, string>;
  cursor?: TableState['cursor'];
  /** How it was computed, where that was less than all of it. */
  how?: string;
  /** What was already checked while it was computed. */
  checks?: CheckResult[];
  measures: Pick<Outcome, 'rowsIn' | 'quarantined' | 'rounded' | 'schemaMismatches' | 'warnings'>;
}

export interface CheckedDraft extends Draft {
  checks: CheckResult[];
  identity: RowIdentity;
  companionIdentity?: RowIdentity;
}
