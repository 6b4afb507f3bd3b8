import { UsageError, WorkError } from '../../base/errors.ts';
import { fingerprint } from '../../base/fingerprint.ts';
import type { Feed } from '../../catalog/feed.ts';
import { readRecord } from '../../lake/lake.ts';
import { clearLogCache } from '../../lake/log-cache.ts';
import { RELEASE } from '../../lake/outcome.ts';
import { downstreamOf } from '../../reconciliation/retract.ts';
import { runPipelines } from '../../steps/run-pipeline.ts';
import { type Entry, encodeJson } from '../../storage/store.ts';
import type { Workspace } from '../../workspace.ts';
import { reachedTables } from './affected-tables.ts';
import { eraseFromBronze, findInBronze } from './bronze-rows.ts';
import { DerivedRows } from './derived-rows.ts';
import { deleteLeftovers } from './leftovers.ts';
import { OrphanRows } from './orphan-rows.ts';
import { purgeHistory } from './purge-history.ts';
import { findRawFiles, searchFile } from './raw-files.ts';
import { redactAudit, redactor, redactRecords } from './redact.ts';
import { ERASURES, type Subject, subjectSchema } from './subject.ts';
import {
  branchesWithRows,
  doubtfulOrphans,
  endedRollbacks,
  namesWithValue,
  outOfReach,
  similarRows,
  uncoveredRows,
} from './warnings.ts';

/** What an erasure did, or would do. It holds no erased value. */
export interface Erasure {
  /** `nothing`: no row matched. `resumed`: an earlier call had been cut short. */
  kind: 'nothing' | 'erased' | 'resumed';
  /** Rows taken out of bronze, and out of each table that is not computed again. */
  rows: { table: string; rows: number }[];
  rawFiles: string[];
  /** The tables that lose their old versions. */
  purged: string[];
  /** Places in the lake that still have the value, and what to do about each. */
  remaining: string[];
  /** What may have it and is out of reach, and what else changes for readers. */
  warnings: string[];
}

/**
 * Removes a source's rows that have a value in a column, for good. Each step can be repeated, and the
 * subject's record is deleted last, so calling this again finishes an erasure that was cut short.
 */
export async function erase(
  workspace: Workspace,
  feed: Feed,
  where: Pick<Subject, 'column' | 'value'>,
  { dryRun = false } = {},
): Promise<Erasure> {
  const { lake } = workspace;
  if (where.value.trim() === '')
    throw new UsageError('Give the value to erase, as in --where customer_id=C17.');
  const graph = await workspace.graph();
  const record = `${ERASURES}${feed.name}/${fingerprint([where.column.toLowerCase(), where.value])}.json`;
  const unfinished = await readRecord(lake.store, record, subjectSchema);
  // Files that have only landed are taken into bronze first, where their other rows are safe.
  if (!dryRun) await runPipelines(workspace, feed.pipeline, { step: 'ingest' });

  let match = await findInBronze(workspace, feed, where);
  let subject = merged(
    unfinished,
    match?.subject ?? { ...where, identifiers: [], isAmbiguous: false, files: [] },
  );
  const { reached, orphans } = await reachedTables(workspace, graph, feed, subject);
  const derived = new DerivedRows(workspace, graph, feed, reached, subject);
  const rows = [
    { table: feed.bronze, rows: [...(match?.counts.values() ?? [])].reduce((sum, count) => sum + count, 0) },
  ];
  for (const table of derived.tables) rows.push({ table, rows: await derived.count(table) });
  rows.push(...(await new OrphanRows(workspace, feed, orphans, subject).count()));
  const { holding, unread } = await findRawFiles(workspace, feed, reached, subject);
  const { pipelines } = downstreamOf(graph, feed);
  const hasWork = unfinished !== undefined || rows.some((each) => each.rows > 0);
  const erasure: Erasure = {
    kind: unfinished ? 'resumed' : hasWork ? 'erased' : 'nothing',
    rows: rows.filter((each) => each.rows > 0),
    rawFiles: holding.map(({ path }) => path),
    purged: hasWork ? reached : [],
    remaining: [
      ...namesWithValue(match, subject),
      ...(await doubtfulOrphans(derived, [...orphans.keys()])),
      ...(hasWork ? await branchesWithRows(workspace) : []),
    ],
    warnings: [
      ...similarRows(match, where.column),
      ...uncoveredRows(match),
      ...(hasWork ? await endedRollbacks(workspace, pipelines) : []),
      ...(hasWork ? outOfReach(workspace, graph, feed, reached, derived) : []),
    ],
  };
  for (const file of unread) {
    const found = await searchFile(workspace, file, where.value);
    const advice = 'Delete it, or have it loaded and erase again.';
    if (found === 'found')
      erasure.remaining.push(`${file.path} has the value, but was not loaded. ${advice}`);
    if (found === 'unknown')
      erasure.warnings.push(`${file.path} was not loaded, and cannot be searched. ${advice}`);
  }
  if (dryRun) return erasure;
  if (!hasWork) {
    await deleteAll(workspace, holding);
    erasure.warnings.push(...(await deleteLeftovers(lake, reached)));
    return erasure;
  }

  await lake.recordFormat();
  // A run moves old values into history tables, and another may load a new file, so this ends only when nothing is left.
  for (let hasRun = false; ; hasRun = true) {
    await lake.store.put(record, encodeJson(subject));
    await deleteAll(workspace, (await findRawFiles(workspace, feed, reached, subject)).holding);
    await new OrphanRows(workspace, feed, orphans, subject).erase();
    if (match?.counts.size) await eraseFromBronze(workspace, feed, match, subject);
    const hadDerived = await new DerivedRows(workspace, graph, feed, reached, subject).erase();
    if (hasRun && !match?.counts.size && !hadDerived) break;
    await rebuild(workspace, pipelines, reached, subject);
    match = await findInBronze(workspace, feed, where);
    subject = merged(subject, match?.subject ?? subject);
  }
  await redactRecords(lake, subject);
  await redactAudit(workspace, pipelines, reached, subject);
  await purgeHistory(workspace, reached);
  await clearLogCache(lake, workspace.project.pipelines);
  await lake.store.delete(record);
  erasure.warnings.push(...(await deleteLeftovers(lake, reached)));
  return erasure;
}

async function deleteAll({ lake }: Workspace, files: Entry[]): Promise<void> {
  for (const { path, etag } of files) await lake.store.delete(path, etag);
}

function merged(earlier: Subject | undefined, now: Subject): Subject {
  const identifiers = [...(earlier?.identifiers ?? []), ...now.identifiers];
  return {
    ...now,
    identifiers: [...new Map(identifiers.map((each) => [`${each.column} ${each.value}`, each])).values()],
    files: [...new Set([...(earlier?.files ?? []), ...now.files])],
  };
}

/** Throws unless every table that was computed from the rows has been computed again. */
async function rebuild(
  workspace: Workspace,
  pipelines: string[],
  reached: string[],
  subject: Subject,
): Promise<void> {
  for (const pipeline of pipelines) {
    // A source that still has the rows would give them again at every poll, and the erasure would never end.
    for (const { outcomes } of await runPipelines(workspace, pipeline, { loadedOnly: true })) {
      for (const { step, table, status, message = '' } of outcomes) {
        if (step === 'ingest' || status === 'written' || status === 'unchanged') continue;
        const isStale =
          table === RELEASE
            ? status === 'failed'
            : reached.includes(table) && (await workspace.lake.table(table).latest());
        if (isStale)
          throw new WorkError(
            `${table === RELEASE ? `The release of ${pipeline}` : table} could not be made without the rows: ${redactor(subject).sentence(message)}`,
          );
      }
    }
  }
}
