import { rm, stat } from 'node:fs/promises';
import { StorageError, WorkError } from '../../base/errors.ts';
import { fingerprint } from '../../base/fingerprint.ts';
import type { Feed } from '../../catalog/feed.ts';
import { isRemote } from '../../catalog/remote-config.ts';
import { type Delivery, isLoaded, isPolled, POLLED } from '../../lake/ledger.ts';
import type { RunContext } from '../context.ts';
import type { Arrival } from './arrivals.ts';
import { parserOf } from './plan-ingest.ts';
import { duePoll, type PollRecord, recordPoll } from './poll-schedule.ts';
import { pollStart } from './poll-start.ts';
import { watermarkOf } from './watermark.ts';

/** The other system did not answer. That holds up no other source, and the poll stays due. */
class Outage extends WorkError {}

/** One run's look at a remote source. */
export class Poll {
  private constructor(
    private readonly context: RunContext,
    private readonly feed: Feed,
    private readonly due: PollRecord | undefined,
  ) {}

  /** A person's run always polls, the timer's on schedule, and an event's never. */
  static async of(context: RunContext, feed: Feed): Promise<Poll | undefined> {
    const { trigger } = context.run;
    if (!isRemote(feed.newest) || trigger === 'event') return undefined;
    const due = await duePoll(context, feed);
    return due || trigger === 'manual' ? new Poll(context, feed, due) : undefined;
  }

  /** The source's present version, unless that is the last one in the ledger. */
  async arrivals(ledger: Delivery[]): Promise<Arrival[]> {
    const { context, feed } = this;
    const { workspace, lake, dryRun, run } = context;
    const planned = {
      file: `the latest version of ${feed.name}`,
      etag: POLLED,
      size: 0,
      state: 'new' as const,
      open: async () => undefined,
    };
    // The timer plans for every pipeline in one function, which must not wait for a warehouse to start.
    if (dryRun && run.trigger === 'timer') return [planned];

    // The ETag is `polled:TERMS:IDENTITY:NUMBER[:CURSOR]`. With the delivery's number in it, going back to
    // an earlier state is a change too.
    const terms = `${POLLED}${termsOf(feed)}:`;
    const earlier = ledger.filter(isPolled);
    const current = earlier.slice(earlier.findLastIndex(({ etag }) => !etag.startsWith(terms)) + 1);
    const known = current.at(-1)?.etag.slice(terms.length).split(':')[0];
    const { hasChanged, readRemoteIfChanged } = await import('../../intake/remote/read-remote.ts');
    const { duckdb } = await workspace.embedded();
    const options = { duckdb, projectDir: workspace.project.dir, env: workspace.env, clock: lake.clock };
    if (dryRun) return (await hasChanged(feed.newest, known, options).catch(asOutage)) ? [planned] : [];

    const { after, warning } = pollStart(feed, ledger, current);
    const since = after && (await watermarkOf(context, feed, current));
    const cursor = after?.etag.slice(terms.length).split(':').slice(2).join(':') || undefined;
    workspace.progress(`${feed.bronze}: polling`);
    const rows = await readRemoteIfChanged(feed.newest, known, { ...options, since, cursor }).catch(asOutage);
    if (!rows) return [];
    return [
      {
        file: rows.name,
        etag: `${terms}${rows.identity}:${ledger.length + 1}${rows.cursor ? `:${rows.cursor}` : ''}`,
        size: (await stat(rows.file)).size,
        state: 'new',
        warning,
        // A project's own type may need its new cursor stored, so its polls are always recorded.
        overlaps: since && !feed.newest.connector?.own ? current.findLast(isLoaded) : undefined,
        open: (use) => use(rows.file).finally(() => rm(rows.file, { force: true })),
      },
    ];
  }

  /** Called after the commit, so that a crash leaves the poll due. Says whether the last poll failed the same way. */
  async end(failure?: Error): Promise<{ isRepeat?: true }> {
    const { context, feed, due } = this;
    if (!due || context.dryRun) return {};
    const record =
      failure instanceof Outage ? { ...due, outage: failure.message } : { polledAt: context.run.startedAt };
    await recordPoll(context, feed, record);
    return context.run.trigger === 'timer' && failure && failure.message === due.outage
      ? { isRepeat: true }
      : {};
  }
}

/** Whether the source was last polled under another definition, so that its next poll may bring other rows. */
export function isRedefinedSincePoll(feed: Feed, ledger: Delivery[]): boolean {
  const last = ledger.findLast(isPolled);
  return last !== undefined && !last.etag.startsWith(`${POLLED}${termsOf(feed)}:`);
}

/** Stands for what is read and how. An old version cannot be read again, so a change fetches the whole table anew. */
function termsOf(feed: Feed): string {
  const { type, location, config, mode, sequenceBy, connector } = feed.newest;
  const { catalog, schema, table, query, parameters, version, incremental } = config;
  return fingerprint([
    parserOf(feed),
    type,
    location,
    catalog,
    schema,
    table,
    query,
    parameters,
    version,
    incremental,
    mode,
    sequenceBy,
    ...(connector ? [connector.options, connector.own?.revision] : []),
  ]);
}

function asOutage(error: unknown): never {
  throw error instanceof StorageError ? new Outage(error.message) : error;
}
