import { UsageError } from '../../base/errors.ts';
import { counted, listed } from '../../base/wording.ts';
import type { Feed } from '../../catalog/feed.ts';
import { allFeeds, findFeed, type Project } from '../../catalog/project.ts';
import { type HubBatch, landBatch } from '../../intake/events/hub-batch.ts';
import type { Workspace } from '../../workspace.ts';

/** A hub has handed over a batch. It is only stored here; its landing sets off ingest. Gives a line for the log. */
export async function onEvents({ project, lake, env }: Workspace, batch: HubBatch): Promise<string> {
  const feed = hubFeed(project, env.MILLRACE_EVENT_SOURCE);
  const stored = await landBatch(lake, feed, batch);
  const replayed = batch.bodies.length - stored;
  return `${feed.name}: stored ${counted(stored, 'event')}${replayed > 0 ? `, and had ${replayed} already` : ''}`;
}

function hubFeed(project: Project, named: string | undefined): Feed {
  const candidates = named ? [findFeed(project, named)] : allFeeds(project);
  const [feed, ...others] = candidates.filter(({ newest }) => newest.type === 'events');
  if (!feed) {
    const cause = named ? `MILLRACE_EVENT_SOURCE names ${named}, which is not` : 'No source is';
    throw new UsageError(`${cause} of type events, so the hub's events have nowhere to go.`);
  }
  if (others.length > 0) {
    const names = listed([feed, ...others].map(({ name }) => name));
    throw new UsageError(`Set MILLRACE_EVENT_SOURCE to the source that the hub feeds: ${names}.`);
  }
  return feed;
}
