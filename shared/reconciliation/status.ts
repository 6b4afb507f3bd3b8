import type { Feed } from '../catalog/feed.ts';
import { allFeeds, findPipeline, type Pipeline } from '../catalog/project.ts';
import { unclaimedFiles } from '../lake/landing.ts';
import { isInBronze, readLedger } from '../lake/ledger.ts';
import { currentRelease, type Release } from '../lake/releases.ts';
import { arrivalsOf, compareTouched } from '../steps/ingest/arrivals.ts';
import { parserOf, planIngest } from '../steps/ingest/plan-ingest.ts';
import type { Workspace } from '../workspace.ts';
import { type PipelineHealth, pipelineHealth } from './pipeline-health.ts';
import { type SourceAccount, sourceAccount } from './source-account.ts';

/** A project's status. It is plain data: `millrace status --json` prints it as it is. */
export interface Status {
  pipelines: PipelineStatus[];
  /** Paths in landing that lie under no source. */
  stray: string[];
}

export interface PipelineStatus extends PipelineHealth {
  pipeline: string;
  release: Pick<Release, 'number' | 'createdAt' | 'asOf' | 'runId' | 'restores'> | null;
  /** Paths in landing that the next run will read. */
  landed: string[];
  /** Refused files that still lie in landing as they were. */
  refused: { path: string; reason: string }[];
  sources: SourceAccount[];
}

export async function projectStatus(workspace: Workspace, pipeline?: string): Promise<Status> {
  const { project, lake } = workspace;
  const pipelines: PipelineStatus[] = [];
  for (const each of pipeline === undefined ? project.pipelines : [findPipeline(project, pipeline)])
    pipelines.push(await pipelineStatus(workspace, each));
  return { pipelines, stray: await unclaimedFiles(lake, allFeeds(project)) };
}

export async function pipelineStatus(workspace: Workspace, pipeline: Pipeline): Promise<PipelineStatus> {
  const { lake } = workspace;
  const landings = await Promise.all(pipeline.feeds.map((feed) => inLanding(workspace, feed)));
  const arriving = pipeline.feeds.filter((_, at) => landings[at]?.changesBronze).map(({ bronze }) => bronze);
  const sources: SourceAccount[] = [];
  for (const feed of pipeline.feeds)
    for (const version of feed.versions) sources.push(await sourceAccount(workspace, feed, version));
  const release = await currentRelease(lake, pipeline.name);
  return {
    pipeline: pipeline.name,
    release: release ? summaryOf(release) : null,
    ...(await pipelineHealth(workspace, pipeline, arriving)),
    landed: landings.flatMap(({ landed }) => landed),
    refused: landings.flatMap(({ refused }) => refused),
    sources,
  };
}

function summaryOf({ number, createdAt, asOf, runId, restores }: Release): PipelineStatus['release'] {
  return { number, createdAt, asOf, runId, restores };
}

interface Landing extends Pick<PipelineStatus, 'landed' | 'refused'> {
  changesBronze: boolean;
}

/** Looks at landing alone, so that asking for the status calls no remote source. */
async function inLanding(workspace: Workspace, feed: Feed): Promise<Landing> {
  const { lake } = workspace;
  const ledger = await readLedger(lake, await lake.table(feed.bronze).latest());
  const arrivals = await compareTouched(await arrivalsOf(workspace, feed, ledger));
  const parser = parserOf(feed);
  const found: Omit<Landing, 'changesBronze'> = { landed: [], refused: [] };
  for (const { path, state, last } of arrivals) {
    const status = state === 'known' ? last?.status : 'new';
    if (status === 'refused' && last?.parser === parser)
      found.refused.push({ path, reason: last.reason ?? '' });
    else if (status === 'new' || status === 'refused' || status === 'deferred') found.landed.push(path);
  }
  // A new encoding or sheet is in no table's fingerprint, but has the loaded files read again.
  const tasks = planIngest(feed, ledger, arrivals).filter(
    (task) => task.kind === 'new' || task.arrival || isInBronze(task.delivery) || task.kind === 'status',
  );
  return { ...found, changesBronze: tasks.length > 0 };
}
