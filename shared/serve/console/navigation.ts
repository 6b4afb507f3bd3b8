import type { Feed } from '../../catalog/feed.ts';
import type { Project } from '../../catalog/project.ts';
import { isRemote } from '../../catalog/remote-config.ts';
import { type Layer, layerOf, withoutLayer } from '../../catalog/table-name.ts';
import type { Caller } from '../caller.ts';
import type { Navigation } from './replies.ts';

/** The console's navigation. A reader gets only the views. */
export function navigationFor({ role, viewer }: Caller, project: Project): Navigation {
  const jobsOf = (layer: Layer): Navigation['views'] =>
    project.pipelines
      .flatMap(({ jobs }) => jobs)
      .filter(({ table }) => layerOf(table) === layer)
      .map(({ table, job }) => ({ name: withoutLayer(table), description: job.description }));
  const shown = { role, user: viewer.kind === 'user' ? viewer.name : undefined, views: jobsOf('views') };
  if (role === 'reader') return { ...shown, pipelines: [], models: [] };
  return {
    ...shown,
    pipelines: project.pipelines.map(({ name, settings, feeds }) => ({
      name,
      description: settings.description,
      sources: feeds.map((feed) => feed.name),
      uploadTo: feeds.filter(takesFiles).map((feed) => feed.name),
    })),
    models: jobsOf('models').map(({ name }) => name),
  };
}

export function takesFiles({ newest }: Feed): boolean {
  return !isRemote(newest);
}
