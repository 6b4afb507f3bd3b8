import { eachSettled } from '../../base/concurrency.ts';
import { isPermanent } from '../../base/errors.ts';
import { listed } from '../../base/wording.ts';
import type { Feed } from '../../catalog/feed.ts';
import { AUDIT_TABLE } from '../../catalog/table-name.ts';
import type { Lake } from '../../lake/lake.ts';
import type { Delivery } from '../../lake/ledger.ts';
import { startStopwatch, type TableOutcome } from '../../lake/outcome.ts';
import { filesNotIn, rowCount } from '../../lake/table-state.ts';
import type { RunContext } from '../context.ts';
import { takeOverBronze } from '../renames/take-over.ts';
import { runOnWorkers } from '../workers.ts';
import { type Arrival, compareTouched, type LandedArrival, openable, withoutUnfinished } from './arrivals.ts';
import { BronzeLoad, machineOf } from './load.ts';
import { outdatedSinceUpgrade } from './outdated-conventions.ts';
import { describeTasks, type IngestTask, planIngest } from './plan-ingest.ts';
import { Poll } from './poll.ts';
import { type Survey, surveyFeed, surveyTogether } from './survey.ts';

/** A backlog is committed in parts, so that a function which runs out of time has still made progress. */
const BATCH = { files: 500, bytes: 2 ** 30 };

/** Takes each delivery of each of a pipeline's sources into bronze, exactly once. */
export async function* ingest(context: RunContext): AsyncGenerator<TableOutcome> {
  const feeds = context.pipeline.feeds.filter(({ bronze }) => context.selected?.has(bronze) !== false);
  const { lake, isWholeRun, dryRun } = context;
  // A whole run ends by reading the audit's log, even if it has had nothing to do.
  const audit = lake.isRemote && isWholeRun && !dryRun ? [lake.table(AUDIT_TABLE)] : [];
  const [surveys] = await Promise.all([
    surveyTogether(context.workspace, feeds),
    eachSettled(audit, (table) => table.latest()),
  ]);
  yield* runOnWorkers(
    context.workspace.workers(),
    feeds.map((feed) => ({
      name: feed.name,
      after: [],
      bytes: surveys.get(feed)?.files.reduce((sum, { state, size }) => sum + (state === 'new' ? size : 0), 0),
      work: (workspace) => ingestFeed({ ...context, workspace }, feed, surveys.get(feed)),
    })),
  );
}

async function* ingestFeed(
  context: RunContext,
  feed: Feed,
  survey: Survey | undefined,
): AsyncGenerator<TableOutcome> {
  let isIdle = true;
  const poll = context.loadedOnly ? undefined : await Poll.of(context, feed);
  try {
    const renamed = await takeOverBronze(context, feed);
    if (renamed) yield renamed;
    if (renamed?.status === 'planned') {
      context.run.stopped[feed.bronze] = 'planned';
      return;
    }
    for await (const outcome of loadArrivals(context, feed, poll, survey)) {
      isIdle = false;
      yield outcome;
    }
    await poll?.end();
    const warnings = context.run.options.full ? await outdatedSinceUpgrade(context.workspace, feed) : [];
    if (warnings.length > 0) yield { table: feed.bronze, status: 'unchanged', warnings };
    else if (isIdle && !renamed) yield { table: feed.bronze, status: 'unchanged' };
  } catch (error) {
    if (!isPermanent(error)) throw error;
    context.run.stopped[feed.bronze] = 'failed';
    yield { table: feed.bronze, status: 'failed', message: error.message, ...(await poll?.end(error)) };
  }
}

async function* loadArrivals(
  context: RunContext,
  feed: Feed,
  poll: Poll | undefined,
  firstSurvey: Survey | undefined,
): AsyncGenerator<TableOutcome> {
  const { workspace, lake, run } = context;
  const table = feed.bronze;
  const versionOf = ({ rawPath, etag }: Arrival): string => `${etag} ${rawPath}`;
  const [changed, tried] = [new Set<string>(), new Set<number>()];
  // A person's run tries a file that did not fit once more, in case something else had the memory.
  const fitsNoBetter = ({ number, tooLargeFor }: Delivery): boolean =>
    run.trigger === 'manual'
      ? tried.has(number)
      : tooLargeFor !== undefined && tooLargeFor === machineOf(workspace.env);
  for (let survey = firstSurvey; ; survey = undefined) {
    const cost = startStopwatch(lake.clock);
    const { at, base, ledger, files } = survey ?? (await surveyFeed(lake, feed));
    const { ready, held, unmarked } = await withoutUnfinished(context, feed, openable(workspace, files));
    // The timer's plan must read no file. The run that it starts compares them.
    const landed = (context.dryRun && run.trigger === 'manual' ? await compareTouched(ready) : ready).map(
      (each) =>
        each.state === 'touched' && changed.has(versionOf(each)) ? { ...each, state: 'new' as const } : each,
    );
    const isComparing = landed.some(({ state }) => state === 'touched');
    const polled = isComparing ? [] : ((await poll?.arrivals(ledger)) ?? []);
    const offered = [...landed, ...polled].filter(({ state }) => !context.loadedOnly || state !== 'new');
    const tasks = planIngest(feed, ledger, offered, fitsNoBetter);
    const notes = run.trigger === 'manual' ? [...heldWarnings(held), ...unmarked.map(unmarkedWarning)] : [];
    if (tasks.length === 0)
      return notes.length > 0 ? yield { table, status: 'unchanged', warnings: notes } : undefined;
    if (context.dryRun) {
      run.stopped[table] = 'planned';
      return yield { table, status: 'planned', message: describeTasks(tasks) };
    }

    if (await context.lease?.hasWaited(at)) continue;

    const batch = firstBatch(tasks);
    const load = new BronzeLoad(context, feed, base, ledger);
    await load.take(batch);
    const { report } = load;
    for (const arrival of report.changed) changed.add(versionOf(arrival));
    if (load.isEmpty && !isComparing) return;
    const snapshot = load.isEmpty ? undefined : await load.commit();
    // Losing the race means that another writer recorded some of these, so the plan is made again.
    if (!snapshot) continue;
    // Files that were only recognised are no news.
    if (isComparing && report.warnings.length + report.refusals.length === 0) continue;

    const late = await restampBackdated(lake, landed, batch);
    const hasNewRows = filesNotIn(snapshot.files, base?.files).length > 0;
    yield {
      table,
      status: hasNewRows ? 'written' : 'unchanged',
      message: describeTasks(batch),
      version: snapshot.version,
      warnings: [...report.warnings, ...late, ...notes],
      rowsIn: report.rows,
      rowsOut: rowCount(snapshot.files),
      rowsBefore: base && rowCount(base.files),
      ...cost(),
    };
    const { startedAt } = cost();
    for (const message of report.refusals) yield { table, status: 'refused', message, startedAt };
    for (const { number, file, reason } of report.tooLarge) {
      tried.add(number);
      const message = `${file} could not be read here, and keeps its place in the order. ${reason}`;
      yield { table, status: 'failed', message, startedAt };
    }
    // A file that counts again may have been read under an earlier definition.
    const isDone = planIngest(feed, load.deliveries, [], fitsNoBetter).length === 0;
    if (batch.length === tasks.length && isDone && !isComparing && late.length === 0) return;
  }
}

function unmarkedWarning({ file }: Arrival): string {
  return `${file} holds part files, and is not loaded until a file named _SUCCESS is there to say that it is whole.`;
}

function heldWarnings([first, ...others]: Arrival[]): string[] {
  const behind =
    others.length > 0 ? `, nor ${listed(others.map(({ file }) => file))}, which came after it` : '';
  return first
    ? [
        `${first.file} may still be being written, so it is not loaded until it is closed or has rested${behind}.`,
      ]
    : [];
}

/**
 * A file that is moved into a folder keeps its old time, but takes its place by when it came. Giving it that
 * time keeps landing in the ledger's order, so that a lake rebuilt from landing has the same rows.
 */
async function restampBackdated(lake: Lake, landed: LandedArrival[], batch: IngestTask[]): Promise<string[]> {
  const now = Date.now();
  const newest = landed.findLast(({ state, modifiedAt }) => state === 'known' && modifiedAt <= now);
  const taken = landed.filter((file) => batch.some((task) => task.kind === 'new' && task.arrival === file));
  const backdated = taken.filter(
    ({ modifiedAt, receipt }) => newest && !receipt && modifiedAt < newest.modifiedAt,
  );
  if (!lake.store.touch || backdated.length === 0) return [];
  for (const { path, etag } of taken) await lake.store.touch(path, etag);
  return backdated.map(
    ({ file }) => `${file}: it is dated before ${newest?.file}, but came later, and so counts as the newer.`,
  );
}

function firstBatch(tasks: IngestTask[]): IngestTask[] {
  let bytes = 0;
  return tasks.filter(({ arrival }, index) => {
    bytes += arrival?.size ?? 0;
    return index === 0 || (index < BATCH.files && bytes <= BATCH.bytes);
  });
}
