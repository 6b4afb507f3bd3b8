import type { Problem } from '../base/errors.ts';
import type { Job } from './job.ts';
import { allFeeds, type Project } from './project.ts';
import { isRemote } from './remote-config.ts';

/** Keys that are valid in their definition, but have no effect. */
export function unusedKeys(project: Project, standaloneJobs: Job[] = []): Problem[] {
  const jobs = [
    ...project.pipelines.flatMap((pipeline) => pipeline.jobs.map(({ job }) => job)),
    ...standaloneJobs,
  ];
  const located = allFeeds(project)
    .flatMap(({ versions }) => versions.map(({ source }) => source))
    .filter((source) => source.location && !isRemote(source));
  return [
    ...jobs.flatMap(({ warnings }) => warnings),
    ...located.map(({ name, locate }) => ({
      ...locate('location'),
      message: `location has no effect: in a pipeline, files come from landing/${name}/`,
    })),
  ];
}
