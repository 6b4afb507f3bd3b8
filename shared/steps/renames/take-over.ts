/**
 * A renamed source or accumulating job takes over its earlier table: the files are copied, and one commit under
 * the new name adopts them with the old table's state. The old table stays, for the releases that still pin it.
 */
import { concurrencyLimit } from '../../base/concurrency.ts';
import { WorkError } from '../../base/errors.ts';
import { listed } from '../../base/wording.ts';
import type { Feed } from '../../catalog/feed.ts';
import { formerTables } from '../../catalog/renames.ts';
import { tableName } from '../../catalog/table-name.ts';
import { historyTable } from '../../catalog/table-owners.ts';
import type { TableNode } from '../../compiler/graph.ts';
import { filePaths, type Snapshot } from '../../delta/table.ts';
import { commitCompanion, companionOf } from '../../lake/companion.ts';
import { type Lake, tableRoot } from '../../lake/lake.ts';
import { landedFiles, landingFolder, rawPathAfterRename } from '../../lake/landing.ts';
import { type Delivery, extendLedger, isPolled, readLedger } from '../../lake/ledger.ts';
import type { TableOutcome } from '../../lake/outcome.ts';
import { currentRelease } from '../../lake/releases.ts';
import {
  ancestryOf,
  RENAMED_TO,
  renamedTo,
  succeeds,
  successorProperties,
} from '../../lake/renamed-table.ts';
import {
  commitTable,
  dataIdentity,
  foreignCommit,
  pinOf,
  rowCount,
  stateOf,
  type TableChange,
} from '../../lake/table-state.ts';
import { KEY_PROPERTY, RETIRED_PROPERTY } from '../../sinks/destination.ts';
import type { RunContext } from '../context.ts';
import { accumulates } from '../table-build/table-identity.ts';

const PARALLEL_COPIES = 4;

interface Pending {
  from: string;
  former: Snapshot;
  /** What already lies under the new name, and is replaced. */
  present: Snapshot | undefined;
}

/** Gives nothing once it is done, or where there is no earlier table. */
export function takeOverBronze(context: RunContext, feed: Feed): Promise<TableOutcome | undefined> {
  const { lake } = context;
  const formers = feed.formerNames.map((name) => tableName('bronze', name));
  return takeOver(context, feed.bronze, formers, async ({ from, former, present }) => {
    const name = feed.formerNames[formers.indexOf(from)] ?? '';
    // Raw files stay where they are, and the ledger finds them from the new folder.
    const ledger = (await readLedger(lake, former)).map((delivery) => {
      const path = rawPathAfterRename(delivery, name, feed.name);
      return isPolled(delivery) ? delivery : { ...delivery, path };
    });
    if (present) await requireReloadable(lake, feed, await readLedger(lake, present), ledger);
    const segments = await extendLedger(lake, tableRoot(feed.bronze), [], ledger);
    return { ledger: { revision: 0, retracted: [], ...stateOf(former).ledger, segments } };
  });
}

async function markRenamed(lake: Lake, from: string, to: string): Promise<boolean> {
  const latest = await lake.table(from).latest();
  if (!latest || renamedTo(latest) === to) return true;
  const change = { contents: latest, state: stateOf(latest), properties: { [RENAMED_TO]: to } };
  return Boolean(
    await commitTable(lake, from, latest, {
      ...change,
      operation: 'SET TBLPROPERTIES',
      info: { why: `it was renamed to ${to}` },
    }),
  );
}

/** Any other job's table is simply built under its new name. */
export function takeOverJob(context: RunContext, node: TableNode): Promise<TableOutcome | undefined> {
  const { lake, run } = context;
  const formers = accumulates(node) && run.reset !== node.table ? formerTables(node) : [];
  return takeOver(context, node.table, formers, async ({ from, former }) => {
    if (!node.companion || !stateOf(former).companion) return { companion: undefined };
    const { agreed } = await companionOf(lake, historyTable(from), former);
    if (!agreed) throw new WorkError(`It cannot take over ${from}: ${historyTable(from)} is gone.`);
    await copyFiles(lake, agreed, node.companion);
    const change = { info: { runId: run.id }, state: { rowsId: dataIdentity(pinOf(agreed)) } };
    return { companion: await commitCompanion(lake, node.companion, agreed, change) };
  });
}

/** `prepare` gives the parts of the state that name other files. */
async function takeOver(
  context: RunContext,
  table: string,
  formers: string[],
  prepare: (pending: Pending) => Promise<TableChange['state']>,
): Promise<TableOutcome | undefined> {
  const { lake, run } = context;
  for (;;) {
    const pending = await findPending(context, table, formers);
    if (!pending) return undefined;
    const { from, former, present } = pending;
    const why = `it was renamed from ${from}`;
    if (context.dryRun) return { table, status: 'planned', message: `take over its history, because ${why}` };
    const state = await prepare(pending);
    // Should the old name return, this is how it knows that its table may be behind.
    while (!(await markRenamed(lake, from, table)));
    await copyFiles(lake, former, table);
    const kept = Object.entries(former.properties).filter(([key]) =>
      [KEY_PROPERTY, RETIRED_PROPERTY].includes(key),
    );
    const snapshot = await commitTable(lake, table, present, {
      contents: former,
      state: { ...stateOf(former), dataVersion: undefined, rowsId: dataIdentity(pinOf(former)), ...state },
      properties: { ...Object.fromEntries(kept), ...successorProperties(former) },
      description: former.description,
      operation: 'CLONE',
      info: { runId: run.id, pipeline: run.pipeline, inputs: { [from]: former.version }, why },
    });
    if (snapshot)
      return {
        table,
        status: 'written',
        message: why,
        version: snapshot.version,
        rowsOut: rowCount(snapshot.files),
      };
  }
}

async function findPending(
  { lake, run }: RunContext,
  table: string,
  formers: string[],
): Promise<Pending | undefined> {
  const found: Omit<Pending, 'present'>[] = [];
  for (const from of formers) {
    const former = await lake.table(from).latest();
    if (former) found.push({ from, former });
  }
  const [last, ...others] = found.sort((a, b) => ancestryOf(b.former).count - ancestryOf(a.former).count);
  if (!last) return undefined;
  const { from, former } = last;
  const present = await lake.table(table).latest();
  if (present && succeeds(present, former)) return undefined;

  // A table that takes its earlier name back holds all that was released under that name.
  const isReleased =
    present && !succeeds(former, present) && (await currentRelease(lake, run.pipeline))?.tables[table];
  const rival = isReleased ? table : others.find((other) => !succeeds(former, other.former))?.from;
  if (rival)
    throw new WorkError(
      `It cannot take over ${from}: ${rival} has a history of its own, and two cannot be joined. Remove ${from} from renamed_from.`,
    );
  const foreign = await foreignCommit(lake, from, former);
  if (foreign) throw new WorkError(`It cannot take over ${from}: ${foreign}.`);
  return { ...last, present };
}

/** What was loaded under the new name before `renamed_from` was written is loaded again, after the history. */
async function requireReloadable(
  lake: Lake,
  feed: Feed,
  replaced: Delivery[],
  history: Delivery[],
): Promise<void> {
  const known = new Set(history.map(({ sha256 }) => sha256));
  const landed = new Set(
    (await landedFiles(lake, feed, replaced)).map(({ state, last }) => state !== 'new' && last?.number),
  );
  const lost = replaced.filter(
    (delivery) =>
      !isPolled(delivery) &&
      !known.has(delivery.sha256) &&
      (delivery.status === 'retracted'
        ? landed.has(delivery.number)
        : delivery.status === 'loaded' && !landed.has(delivery.number)),
  );
  if (lost.length > 0)
    throw new WorkError(
      `It cannot take over its history: it has its own deliveries, and ${listed(lost.map(({ file }) => file))} would not load again as before. ` +
        `Put each loaded file back in ${landingFolder(feed)}, and take each retracted one out.`,
    );
}

/** Under the same names, so that a copy which was cut short is taken up where it stopped. */
async function copyFiles(lake: Lake, former: Snapshot, table: string): Promise<void> {
  const root = tableRoot(table);
  const there = new Set((await lake.store.list(`${root}/`)).map(({ path }) => path));
  const inTurn = concurrencyLimit(PARALLEL_COPIES);
  const missing = former.files.filter(({ path }) => !there.has(`${root}/${path}`));
  await Promise.all(
    missing.map((file) =>
      inTurn(() =>
        lake.files.borrow(filePaths(former, [file]), ([local = '']) =>
          lake.store.put(`${root}/${file.path}`, { file: local }),
        ),
      ),
    ),
  );
}
