import { isPermanent } from '../../base/errors.ts';
import type { Feed } from '../../catalog/feed.ts';
import { readLedger } from '../../lake/ledger.ts';
import { startStopwatch, type TableOutcome } from '../../lake/outcome.ts';
import { rowCount } from '../../lake/table-state.ts';
import type { RunContext } from '../context.ts';
import { runOnWorkers } from '../workers.ts';
import { arrivalsOf } from './arrivals.ts';
import { BronzeLoad } from './load.ts';
import { describeTasks, type IngestTask, planIngest } from './plan-ingest.ts';
import { Poll } from './poll.ts';

/** A backlog is committed in parts, so that a function which runs out of time has still made progress. */
const BATCH = { files: 500, bytes: 2 ** 30 };

/** Takes each delivery of each of a pipeline's sources into bronze, exactly once. */
export function ingest(context: RunContext): AsyncGenerator<TableOutcome> {
  return runOnWorkers(
    context.workspace.workers(),
    context.pipeline.feeds.map((feed) => ({
      name: feed.name,
      after: [],
      work: (workspace) => ingestFeed({ ...context, workspace }, feed),
    })),
  );
}

async function* ingestFeed(context: RunContext, feed: Feed): AsyncGenerator<TableOutcome> {
  let isIdle = true;
  const poll = await Poll.of(context, feed);
  try {
    for await (const outcome of loadArrivals(context, feed, poll)) {
      isIdle = false;
      yield outcome;
    }
    await poll?.end();
    if (isIdle) yield { table: feed.bronze, status: 'unchanged' };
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
): AsyncGenerator<TableOutcome> {
  const { lake, run } = context;
  const table = feed.bronze;
  for (;;) {
    const cost = startStopwatch(lake.clock);
    const base = await lake.table(table).latest();
    const ledger = await readLedger(lake, base);
    // Listed after the ledger is read, so that nothing offered here is older than something recorded there.
    const arrivals = [...(await arrivalsOf(context, feed)), ...((await poll?.arrivals(ledger)) ?? [])];
    const tasks = planIngest(feed, ledger, arrivals);
    if (tasks.length === 0) return;
    if (context.dryRun) {
      run.stopped[table] = 'planned';
      return yield { table, status: 'planned', message: describeTasks(tasks) };
    }

    const batch = firstBatch(tasks);
    const load = new BronzeLoad(context, feed, base, ledger);
    for (const task of batch) await load.take(task);
    if (load.isEmpty) return;
    const snapshot = await load.commit();
    // Losing the race means that another writer recorded some of these, so the plan is made again.
    if (!snapshot) continue;

    const { rows, warnings, refusals } = load.report;
    const counts = {
      rowsIn: rows,
      rowsOut: rowCount(snapshot.files),
      rowsBefore: base && rowCount(base.files),
    };
    const status = snapshot.files.at(-1)?.path === base?.files.at(-1)?.path ? 'unchanged' : 'written';
    yield {
      table,
      status,
      message: describeTasks(batch),
      version: snapshot.version,
      warnings,
      ...counts,
      ...cost(),
    };
    for (const message of refusals) yield { table, status: 'refused', message, startedAt: cost().startedAt };
    // A file that was read again may bear on the duplicates after it.
    if (batch.length === tasks.length && batch.every(({ kind }) => kind === 'new')) return;
  }
}

function firstBatch(tasks: IngestTask[]): IngestTask[] {
  let bytes = 0;
  return tasks.filter(({ arrival }, index) => {
    bytes += arrival?.size ?? 0;
    return index === 0 || (index < BATCH.files && bytes <= BATCH.bytes);
  });
}
