import { isPermanent } from '../base/errors.ts';
import { counted, grouped } from '../base/wording.ts';
import type { Feed, FeedVersion } from '../catalog/feed.ts';
import type { Snapshot } from '../delta/table.ts';
import { QueryError, type Relation } from '../engine/engine.ts';
import { type Delivery, isLoaded } from '../lake/ledger.ts';
import { bronzeColumns, quarantineColumns } from '../lake/platform-columns.ts';
import { relationOf, stateOf } from '../lake/table-state.ts';
import { rankedSource } from '../steps/clean/precedence.ts';
import type { Workspace } from '../workspace.ts';
import { type RowCounts, rowCounts, rowOutcomes } from './row-outcomes.ts';
import { currentRows, type SourceTables, sourceTables } from './source-tables.ts';
import { absentRowsSql, supersededRowsSql } from './superseded-rows.ts';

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
  /** Present if the outcomes, each counted from rows, do not add up to the rows received. */
  discrepancy?: string;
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
  const tables = await sourceTables(workspace.lake, feed, version);
  const { bronze, silver, quarantine, ledger, isPending } = tables;
  const relation = (table: string, snapshot: Snapshot | undefined): Relation & { kind: 'files' } =>
    relationOf(table, snapshot ?? { columns: quarantineColumns(bronzeColumns([])), files: [] });
  const relations = {
    received: relation(feed.bronze, bronze),
    kept: { ...relation(version.silver, silver), where: currentRows(silver) },
    set_aside: relation(version.quarantine, quarantine),
  };
  const tally = async (rows: string, by = "''"): Promise<Tally> => {
    const counts: Tally = new Map();
    if (!ledger.some(({ rows }) => rows > 0)) return counts;
    const { engine } = await workspace.embedded();
    const sql = `SELECT _delivery, ${by}, count(*) FROM (${rows}) GROUP BY 1, 2`;
    for (const [delivery, reason, count] of (await engine.rows({ sql, tables: relations })).rows)
      counts.set(Number(delivery), [
        ...(counts.get(Number(delivery)) ?? []),
        { reason: reason ?? '', rows: Number(count) },
      ]);
    return counts;
  };
  const stored = await tally('SELECT _delivery FROM received');
  const current = await tally('SELECT _delivery FROM kept');
  const setAside = await tally('SELECT _delivery, _reason FROM set_aside', '_reason');
  const cleaned = ledger.filter((delivery) => isLoaded(delivery) && !isPending(delivery));
  const hasErased = ledger.some(({ erased }) => erased);

  const whyOf = (delivery: Delivery): Reason[] =>
    isPending(delivery) ? [] : (setAside.get(delivery.number) ?? []);
  const accountOf = (delivery: Delivery, superseded: Tally): FileAccount => {
    const {
      number,
      file,
      status,
      reason,
      recordedAt,
      size,
      readAs,
      skipped,
      warnings,
      erased = 0,
    } = delivery;
    // Bronze may keep the rows of a file that a changed definition refuses, but none of them was received.
    const isRefused = status === 'refused';
    const inBronze = isRefused ? 0 : rowsOf(stored.get(number));
    const rows: RowCounts = { ...countsOf(() => 0), received: isRefused ? 0 : delivery.rows };
    if (hasErased) rows.erased = isRefused ? 0 : erased;
    if (isPending(delivery)) rows.pending = inBronze;
    else {
      rows.current = rowsOf(current.get(number));
      rows.quarantined = rowsOf(whyOf(delivery));
      rows.superseded = status === 'replaced' ? inBronze : rowsOf(superseded.get(number));
      rows.retracted = status === 'retracted' ? inBronze : 0;
    }
    const facts = { file, status, reason, recordedAt, size, readAs, skipped, warnings };
    const discrepancy = discrepancyOf(rows, inBronze);
    return {
      delivery: number,
      ...facts,
      rows,
      ...(discrepancy && { discrepancy }),
      reasons: commonest(whyOf(delivery)),
    };
  };

  const ranking = supersededRowsSql(rankedSource(version.source, ledger), cleaned);
  // A definition that has been edited since silver was built may not even bind.
  const superseded = await tally(ranking).catch((error) =>
    error instanceof QueryError ? new Map() : Promise.reject(error),
  );
  let files = ledger.map((delivery) => accountOf(delivery, superseded));
  if (files.some(({ discrepancy }) => discrepancy) && (await isDueForRebuild(workspace, version, tables))) {
    // The rules that silver was built by are no longer known, so only the rows themselves can be checked.
    const absent = await tally(absentRowsSql(cleaned));
    files = ledger.map((delivery) => accountOf(delivery, absent));
  }
  const total = (count: keyof RowCounts): number =>
    files.reduce((sum, { rows }) => sum + (rows[count] ?? 0), 0);
  return {
    source: feed.name,
    version: version.source.version,
    silver: version.silver,
    quarantine: version.quarantine,
    rows: { ...countsOf(total), ...(hasErased && { erased: total('erased') }) },
    reasons: commonest(ledger.flatMap(whyOf)),
    files,
  };
}

/** Rows by delivery, and within each by one more expression. */
type Tally = Map<number, Reason[]>;

function discrepancyOf(rows: RowCounts, inBronze: number): string | undefined {
  const { received, erased = 0 } = rows;
  const found = rowOutcomes.reduce((sum, outcome) => sum + rows[outcome], erased);
  const how = (count: number): string =>
    `${counted(Math.abs(received - count), 'row')} too ${count < received ? 'few' : 'many'} of the ${grouped(received)} received`;
  if (inBronze + erased !== received) return `bronze has ${how(inBronze + erased)}`;
  return found === received ? undefined : how(found);
}

/** Whether silver was built under another definition, or before an earlier delivery changed. */
async function isDueForRebuild(
  workspace: Workspace,
  version: FeedVersion,
  { bronze, silver }: SourceTables,
): Promise<boolean> {
  const { cursor, recipe } = silver ? stateOf(silver) : { cursor: undefined, recipe: undefined };
  if (!bronze || cursor?.revision !== stateOf(bronze).ledger?.revision) return true;
  const graph = await workspace
    .graph()
    .catch((error) => (isPermanent(error) ? undefined : Promise.reject(error)));
  const node = graph?.pipelines.flatMap(({ nodes }) => nodes).find(({ table }) => table === version.silver);
  return node?.rows.fingerprint !== recipe?.definition;
}

function countsOf(count: (name: (typeof rowCounts)[number]) => number): RowCounts {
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
