import { type Column, findColumn } from '../base/columns.ts';
import type { Job } from '../catalog/job.ts';
import { rejectUnknown } from '../catalog/problems.ts';
import { tableOf } from './lineage/column-graph.ts';
import type { TableLineage } from './lineage/table-lineage.ts';

/** By column name, for the columns that have one. */
export type Descriptions = Record<string, string>;

type Described = { name: string; description?: string | null };

export function descriptionsIn(columns: Described[]): Descriptions {
  return Object.fromEntries(
    columns.flatMap(({ name, description }) => (description?.trim() ? [[name, description.trim()]] : [])),
  );
}

/** A column may be called `constructor`. */
export function descriptionOf(descriptions: Descriptions, column: string): string | undefined {
  return Object.hasOwn(descriptions, column) ? descriptions[column] : undefined;
}

/** A job's own descriptions. A column that has none, and passes through unchanged, has that of its origin. */
export function jobDescriptions(
  job: Job,
  columns: Column[] | undefined,
  lineage: TableLineage | undefined,
  descriptionsOf: (table: string) => Descriptions,
): Descriptions {
  const own: Described[] = [...job.columns, ...(job.input.kind === 'seed' ? job.input.fields : [])];
  if (!columns) return descriptionsIn(own);
  const names = columns.map(({ name }) => name);
  for (const { name, place } of job.columns)
    if (!findColumn(columns, name)) rejectUnknown(place, 'column of the result', name, names);

  const inherited = (name: string): string | undefined => {
    const traced = findColumn(lineage?.columns ?? [], name);
    const origins = traced?.isCopy ? traced.from : [];
    // The branches of a union must agree.
    const [first, ...others] = new Set(
      origins.flatMap(
        (origin) =>
          descriptionOf(descriptionsOf(tableOf(origin)), origin.slice(tableOf(origin).length + 1)) ?? [],
      ),
    );
    return others.length === 0 ? first : undefined;
  };
  return descriptionsIn(
    names.map((name) => ({ name, description: findColumn(own, name)?.description ?? inherited(name) })),
  );
}
