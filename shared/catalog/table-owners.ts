import type { Place } from '../base/errors.ts';
import type { Feed, FeedVersion } from './feed.ts';
import type { Job } from './job.ts';
import { Problems } from './problems.ts';
import type { Project } from './project.ts';
import { AUDIT_TABLE, layerOf } from './table-name.ts';

/** The definition that a table comes from. `table` is that definition's main table. */
export type TableOwner = { pipeline: string; table: string; place: Place } & (
  | { kind: 'bronze'; feed: Feed }
  | { kind: 'source'; feed: Feed; version: FeedVersion }
  | { kind: 'job'; job: Job }
);

/** A table in the features layer that is written by merge: its values are dated, and earlier ones kept. */
export function isFeatureTable(table: string, job: Job): boolean {
  return layerOf(table) === 'features' && job.sink.mode === 'merge';
}

export function historyTable(table: string): string {
  return `${table}_history`;
}

/** Every table of a project but the audit, by name. Throws if two definitions claim one name. */
export function tableOwners(project: Project): Map<string, TableOwner> {
  const owners = new Map<string, TableOwner>();
  const problems = new Problems();
  const claim = (owner: TableOwner, table = owner.table): void => {
    const first = owners.get(table);
    if (table === AUDIT_TABLE) problems.add(owner.place, `${table} is written by Millrace itself`);
    else if (first) problems.add(owner.place, `${table} is already written by ${first.place.file}`);
    else owners.set(table, owner);
  };
  for (const { name: pipeline, feeds, jobs } of project.pipelines) {
    for (const feed of feeds) {
      claim({ kind: 'bronze', pipeline, table: feed.bronze, place: feed.newest.locate('name'), feed });
      for (const version of feed.versions) {
        const owner: TableOwner = {
          kind: 'source',
          pipeline,
          table: version.silver,
          place: version.source.locate('silver', 'table'),
          feed,
          version,
        };
        claim(owner);
        claim(owner, version.quarantine);
      }
    }
    for (const { table, job } of jobs) {
      const owner: TableOwner = { kind: 'job', pipeline, table, place: job.locate(), job };
      claim(owner);
      if (isFeatureTable(table, job)) claim(owner, historyTable(table));
    }
  }
  problems.throwIfAny();
  return owners;
}
