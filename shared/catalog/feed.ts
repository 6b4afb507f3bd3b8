import { findColumn } from '../base/columns.ts';
import { naturalOrder } from '../base/natural-order.ts';
import { type Field, isDelivered } from './field.ts';
import type { Job } from './job.ts';
import { reject } from './problems.ts';
import { findSource, type Source } from './source.ts';
import { tableName } from './table-name.ts';

/** All the versions of one source, which share a landing folder and a bronze table. */
export interface Feed {
  name: string;
  /** Its earlier names. Their landing folders are still read. */
  formerNames: string[];
  pipeline: string;
  bronze: string;
  /** Oldest first. */
  versions: FeedVersion[];
  /** The newest version, whose `type` and `config` say how deliveries are read. */
  newest: Source;
  /** The fields that every version reads from files; where two declare one name, the newer. */
  fields: Field[];
}

export interface FeedVersion {
  source: Source;
  silver: string;
  quarantine: string;
}

/** Groups sources by name. Adding a newer version renames none of an older one's tables. */
export function feedsOf(pipeline: string, sources: Source[]): Feed[] {
  const byName = new Map<string, Source[]>();
  for (const source of sources.toSorted((a, b) => naturalOrder(a.version, b.version))) {
    const earlier = byName.get(source.name.toLowerCase()) ?? [];
    const twin = earlier.find(({ version }) => version === source.version);
    if (twin)
      reject(
        source.locate('version'),
        `${source.name} ${source.version} is already defined in ${twin.locate().file}`,
      );
    byName.set(source.name.toLowerCase(), [...earlier, source]);
  }
  return [...byName.values()].map((versions) => {
    const newest = versions.at(-1) as Source;
    const fields = versions.toReversed().flatMap((source) => source.fields.filter(isDelivered));
    return {
      name: newest.name,
      formerNames: [...new Set(versions.flatMap((source) => source.renamed_from ?? []))],
      pipeline,
      bronze: tableName('bronze', newest.name),
      versions: versions.map((source, index) => {
        const own = index === 0 ? source.name : `${source.name}_${source.version.replace(/\W/g, '_')}`;
        return {
          source,
          silver: tableName('silver', source.table ?? own),
          quarantine: tableName('quarantine', own),
        };
      }),
      newest,
      fields: fields.filter((field) => findColumn(fields, field.name) === field),
    };
  });
}

/** The silver table that a job's `input_source` names. */
export function findSourceTable(
  feeds: Feed[],
  wanted: { name: string; version?: string | null },
  job: Job,
): string {
  const versions = feeds.flatMap((feed) => feed.versions);
  const sources = versions.map(({ source }) => source);
  const found = findSource(sources, wanted, (...path) => job.locate('input_source', ...path));
  return (versions[sources.indexOf(found)] as FeedVersion).silver;
}
