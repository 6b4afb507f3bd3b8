import { z } from 'zod';
import { type Column, findColumn } from '../../base/columns.ts';
import type { Job } from '../../catalog/job.ts';
import { nameOf, tokenize } from '../../catalog/macros/tokens.ts';
import type { Source } from '../../catalog/source.ts';
import type { CompiledLink } from '../compile-job.ts';
import { traceQuery } from './trace-query.ts';
import {
  oneOf,
  sourcesOf,
  type TracedColumn,
  type TracedRelation,
  UntraceableError,
} from './traced-column.ts';

/** One step of lineage: from the tables that a definition reads to its own. Columns are `layer.table.column`. */
export const tableLineageSchema = z.object({
  /** For each of its columns, those that the values are computed from. `isCopy`: they pass through unchanged. */
  columns: z.array(
    z.object({
      name: z.string(),
      from: z.array(z.string()),
      isCopy: z.boolean(),
      opaque: z.string().optional(),
    }),
  ),
  /** The columns that decide which rows it has: those of joins, filters, groups and keys. */
  rowsFrom: z.array(z.string()),
});

export type TableLineage = z.output<typeof tableLineageSchema>;

type ColumnsOf = (table: string) => Column[] | undefined;

function storedColumns(table: string, columnsOf: ColumnsOf): TracedColumn[] {
  return (columnsOf(table) ?? []).map(({ name }) => ({ name, from: [`${table}.${name}`], isCopy: true }));
}

/** `columns` are the table's: the last link's, and then any that its sink adds. */
export function jobLineage(
  job: Job,
  links: CompiledLink[],
  columns: Column[],
  columnsOf: ColumnsOf,
): TableLineage {
  let input: TracedRelation = { columns: [], rowsFrom: [] };
  for (const link of links) {
    const traced = traceLink(link, input, columnsOf);
    if (traced && !link.opaque) {
      input = traced;
      continue;
    }
    const opaque = link.opaque ? `the transformer ${link.opaque.name}` : 'a part of its query';
    const everything = sourcesOf([
      ...input.columns,
      ...link.tables.flatMap((table) => storedColumns(table, columnsOf)),
    ]);
    const kept = link.opaque?.kept
      ? input.columns.filter(({ name }) => link.opaque?.kept?.includes(name))
      : (traced?.columns.filter(({ isCopy }) => isCopy) ?? []);
    input = {
      columns: link.columns.map(
        ({ name }) => findColumn(kept, name) ?? { name, from: everything, isCopy: false, opaque },
      ),
      rowsFrom: [
        ...new Set([...input.rowsFrom, ...(kept.length > 0 ? (traced?.rowsFrom ?? []) : everything)]),
      ],
    };
  }
  const key = job.sink.key.flatMap((name) => findColumn(input.columns, name) ?? []);
  return {
    // A feature's timestamp moves whenever one of its values does.
    columns: columns.map(
      ({ name }, at) => input.columns[at] ?? { name, from: sourcesOf(input.columns), isCopy: false },
    ),
    rowsFrom: sourcesOf([{ from: input.rowsFrom }, ...key]),
  };
}

function traceLink(
  link: CompiledLink,
  input: TracedRelation,
  columnsOf: ColumnsOf,
): TracedRelation | undefined {
  if (!link.statement)
    return { columns: link.columns.map(({ name }) => ({ name, from: [], isCopy: false })), rowsFrom: [] };
  try {
    const { columns, rowsFrom } = traceQuery(link.statement.node, (table) => {
      if (table === link.input) return input;
      if (!columnsOf(table)) throw new UntraceableError();
      return { columns: storedColumns(table, columnsOf), rowsFrom: [] };
    });
    // The engine's own list of columns is the check on the trace.
    const isAligned = columns.every(
      ({ name }, at) => name === '' || link.columns[at]?.name.toLowerCase().startsWith(name.toLowerCase()),
    );
    if (columns.length !== link.columns.length || !isAligned) return undefined;
    return {
      columns: columns.map((column, at) => oneOf(link.columns[at]?.name ?? '', [column])),
      rowsFrom,
    };
  } catch (error) {
    if (error instanceof UntraceableError) return undefined;
    throw error;
  }
}

/** Any cell may send its row to quarantine, so all that a source reads decides its rows. */
export function sourceLineage(
  { fields }: Source,
  columns: Column[],
  { bronze, tables }: { bronze: string; tables: string[] },
  columnsOf: ColumnsOf,
): TableLineage {
  const cells = storedColumns(bronze, columnsOf);
  const origins = (name: string, trail: string[] = []): string[] => {
    const expression = findColumn(fields, name)?.expression;
    if (expression === undefined) return findColumn(cells, name)?.from ?? [];
    const read = tokenize(expression, { file: '', line: 1 }).flatMap(
      (token) => findColumn(fields, nameOf(token) ?? '') ?? [],
    );
    return read.flatMap((field) =>
      trail.includes(field.name) ? [] : origins(field.name, [...trail, field.name]),
    );
  };
  return {
    columns: columns.map(({ name }) => ({ name, from: [...new Set(origins(name, [name]))], isCopy: false })),
    rowsFrom: sourcesOf(tables.flatMap((table) => storedColumns(table, columnsOf))),
  };
}
