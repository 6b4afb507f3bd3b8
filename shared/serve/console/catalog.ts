import type { Entity } from '../../catalog/entity.ts';
import type { FeedVersion } from '../../catalog/feed.ts';
import type { Job } from '../../catalog/job.ts';
import { layerOf, layers } from '../../catalog/table-name.ts';
import type { TableOwner } from '../../catalog/table-owners.ts';
import { checkLabel } from '../../quality/check-sql.ts';
import type { Workspace } from '../../workspace.ts';
import type { Catalog, CatalogEntry } from './replies.ts';
import { describedColumns, tableDescription } from './table-details.ts';

type Entry = Omit<CatalogEntry, 'pipeline'>;

/** The project's tables, sources, entities and feature tables. */
export async function catalogOf(workspace: Workspace): Promise<Catalog> {
  const graph = await workspace.graph();
  const catalog: Catalog = { tables: [], sources: [], entities: [], features: [] };
  for (const { pipeline, nodes } of graph.pipelines) {
    const add = (kind: keyof Catalog, entry: Entry): void =>
      void catalog[kind].push({ ...entry, pipeline: pipeline.name });
    for (const feed of pipeline.feeds)
      for (const version of feed.versions) add('sources', sourceEntry(version));
    for (const entity of pipeline.entities) add('entities', entityEntry(entity));
    for (const node of nodes)
      if (node.kind === 'job' && layerOf(node.table) === 'features')
        add('features', {
          ...featureEntry(node.table, node.job, node.rows.tables),
          columns: describedColumns(graph, node.table, node.columns ?? []),
        });
    for (const [table, owner] of graph.owners) {
      if (owner.pipeline !== pipeline.name) continue;
      // Only a source that declares no fields makes this ask the lake.
      const columns = graph.columnsOf(table) ?? (await workspace.lake.table(table).latest())?.columns ?? [];
      add('tables', {
        name: table,
        description: tableDescription(owner, table),
        facts: factsOf({ 'Defined in': owner.place.file }),
        key: owner.table === table ? keyOf(owner) : [],
        required: [],
        columns: describedColumns(graph, table, columns),
      });
    }
  }
  const rank = ({ name }: CatalogEntry): number => layers.indexOf(layerOf(name));
  catalog.tables.sort((a, b) => rank(b) - rank(a) || a.name.localeCompare(b.name));
  return catalog;
}

function keyOf(owner: TableOwner): string[] {
  if (owner.kind === 'job') return owner.job.sink.key;
  return owner.kind === 'source' ? owner.version.source.key : [];
}

function sourceEntry({ source, silver }: FeedVersion): Entry {
  return {
    name: source.name,
    description: source.description,
    facts: factsOf({
      Version: source.version,
      Type: source.type,
      Entity: source.entity,
      Table: silver,
      Mode: source.mode,
      Checks: source.checks.map((check) => `${checkLabel(check)} (${check.on_fail})`),
      Tags: source.metadata.tags,
    }),
    key: source.key,
    ...fieldsOf(source.fields),
  };
}

function entityEntry({ name, description, version, primary_key, relations, fields }: Entity): Entry {
  const related = relations.map(
    ({ to, type, foreignKey }) => `${type} ${to}${foreignKey ? ` by ${foreignKey}` : ''}`,
  );
  return {
    name,
    description,
    facts: factsOf({ Version: version, Relations: related }),
    key: [primary_key],
    ...fieldsOf(fields),
  };
}

function featureEntry(table: string, job: Job, reads: string[]): Omit<Entry, 'columns'> {
  return {
    name: table,
    description: job.description,
    facts: factsOf({
      Reads: reads,
      Transformers: job.transformers.map(({ name }) => name),
      Mode: job.sink.mode,
      Checks: job.checks.map(checkLabel),
    }),
    key: job.sink.key,
    required: [],
  };
}

function fieldsOf(fields: Entity['fields']): Pick<Entry, 'required' | 'columns'> {
  return {
    required: fields.filter(({ required }) => required).map(({ name }) => name),
    columns: fields.map(({ name, type, description }) => ({ name, type, description })),
  };
}

/** Leaves out what has no value. A list takes a line for each item. */
function factsOf(facts: Record<string, string | string[] | null | undefined>): Entry['facts'] {
  return Object.entries(facts)
    .map(([name, value]): [string, string] => [name, [value ?? []].flat().join('\n')])
    .filter(([, value]) => value !== '');
}
