import type { Feed, FeedVersion } from '../catalog/feed.ts';
import type { Snapshot } from '../delta/table.ts';
import type { Delivery } from '../lake/ledger.ts';
import { relationOf } from '../lake/table-state.ts';
import type { Workspace } from '../workspace.ts';
import { type RowCounts, rowCounts } from './row-outcomes.ts';
import { currentRows, sourceTables } from './source-tables.ts';

export interface Reason {
  reason: string;
  rows: number;
}

export interface FileAccount
  extends Pick<Delivery, 'file' | 'status' | 'reason' | 'recordedAt' | 'size' | 'readAs' | 'warnings'> {
  /** The `_delivery` of its rows. */
  delivery: number;
  /** Rows above the header, which do not count as received. */
  skipped: number;
  rows: RowCounts;
  /** The commonest reasons for quarantine. */
  reasons: Reason[];
}

/** Where the rows of one version of a source went. */
export interface SourceAccount {
  source: string;
  version: string;
  silver: string;
  quarantine: string;
  rows: RowCounts;
  reasons: Reason[];
  /** Every delivery, in its recorded order. */
  files: FileAccount[];
}

const COMMONEST = 5;

export async function sourceAccount(
  workspace: Workspace,
  feed: Feed,
  version: FeedVersion,
): Promise<SourceAccount> {
  const { silver, quarantine, ledger, isPending } = await sourceTables(workspace.lake, feed, version);
  const current = await tally(workspace, version.silver, silver, { by: "''", where: currentRows(silver) });
  const setAside = await tally(workspace, version.quarantine, quarantine, { by: '_reason', where: 'TRUE' });

  const whyOf = (delivery: Delivery): Reason[] =>
    isPending(delivery) ? [] : (setAside.get(delivery.number) ?? []);
  const files = ledger.map((delivery): FileAccount => {
    const { number, file, status, reason, recordedAt, size, readAs, skipped, warnings } = delivery;
    const rows = { ...countsOf(() => 0), received: status === 'refused' ? 0 : delivery.rows };
    if (isPending(delivery)) rows.pending = rows.received;
    else if (status === 'retracted') rows.retracted = rows.received;
    else {
      rows.current = rowsOf(current.get(number));
      rows.quarantined = rowsOf(whyOf(delivery));
      rows.superseded = rows.received - rows.current - rows.quarantined;
    }
    const reasons = commonest(whyOf(delivery));
    return {
      delivery: number,
      file,
      status,
      reason,
      recordedAt,
      size,
      readAs,
      skipped,
      warnings,
      rows,
      reasons,
    };
  });
  return {
    source: feed.name,
    version: version.source.version,
    silver: version.silver,
    quarantine: version.quarantine,
    rows: countsOf((count) => files.reduce((sum, { rows }) => sum + rows[count], 0)),
    reasons: commonest(ledger.flatMap(whyOf)),
    files,
  };
}

/** A table's rows, counted by delivery and by one more expression. */
async function tally(
  workspace: Workspace,
  table: string,
  snapshot: Snapshot | undefined,
  { by, where }: { by: string; where: string },
): Promise<Map<number, Reason[]>> {
  const counts = new Map<number, Reason[]>();
  if (!snapshot?.files.length) return counts;
  const { engine } = await workspace.embedded();
  const { rows } = await engine.rows({
    sql: `SELECT _delivery, ${by}, count(*) FROM counted WHERE ${where} GROUP BY 1, 2`,
    tables: { counted: relationOf(table, snapshot) },
  });
  for (const [delivery, reason, count] of rows) {
    const reasons = counts.get(Number(delivery)) ?? [];
    reasons.push({ reason: reason ?? '', rows: Number(count) });
    counts.set(Number(delivery), reasons);
  }
  return counts;
}

function countsOf(count: (name: keyof RowCounts) => number): RowCounts {
  return Object.fromEntries(rowCounts.map((name) => [name, count(name)])) as RowCounts;
}

function rowsOf(reasons: Reason[] = []): number {
  return reasons.reduce((sum, { rows }) => sum + rows, 0);
}

function commonest(reasons: Reason[]): Reason[] {
  const totals = new Map<string, number>();
  for (const { reason, rows } of reasons) totals.set(reason, (totals.get(reason) ?? 0) + rows);
  return [...totals]
    .map(([reason, rows]) => ({ reason, rows }))
    .sort((a, b) => b.rows - a.rows || (a.reason < b.reason ? -1 : 1))
    .slice(0, COMMONEST);
}
