import { findSourceTable } from '../../catalog/feed.ts';
import type { Job } from '../../catalog/job.ts';
import { reject } from '../../catalog/problems.ts';
import { allFeeds, type Project } from '../../catalog/project.ts';
import { isRemote } from '../../catalog/remote-config.ts';
import { findSource, type Source } from '../../catalog/source.ts';
import type { StandaloneCatalog } from '../../catalog/standalone-catalog.ts';

/** The table that stands for a standalone job's `input_source`, and the source if it is to be read in place. */
export function inputOf(
  job: Job,
  catalog: StandaloneCatalog,
  project: Project,
): { table?: string; source?: Source } {
  if (job.sink.type === 'delta' && job.sink.path === undefined)
    reject(
      job.locate('output_sink'),
      'a job that is run by itself needs a path for its Delta table. A pipeline\'s own tables are written by "millrace run"',
    );
  if (job.input.kind !== 'source') return {};
  const source = findSource(catalog.visible, job.input, (...path) => job.locate('input_source', ...path));
  if (!isRemote(source) && !catalog.sources.includes(source))
    return { table: findSourceTable(allFeeds(project), source, job) };
  if (!isRemote(source) && !source.location)
    reject(
      source.locate('type'),
      `${source.name} is in no pipeline, so nothing is delivered to it. Give it the location of a file`,
    );
  if (!isRemote(source) && job.input.load_params?.version !== undefined)
    reject(job.locate('input_source', 'load_params', 'version'), 'a file has no versions');
  return { table: `source.${source.name.toLowerCase()}`, source };
}
