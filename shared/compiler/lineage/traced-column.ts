import { foldName } from '../../engine/duckdb/syntax-tree.ts';

/** A column of a query, and the stored columns, each as `layer.table.column`, that its values come from. */
export interface TracedColumn {
  name: string;
  from: string[];
  /** Each of its values is a value of a column in `from`, unchanged. */
  isCopy: boolean;
  /** What computes it, if lineage cannot see into that. `from` is then all the inputs of it. */
  opaque?: string;
}

/** The result of a query, or a table that a query reads. */
export interface TracedRelation {
  columns: TracedColumn[];
  /** The stored columns that decide which rows there are: those of joins, filters, groups and limits. */
  rowsFrom: string[];
}

/** The query has a construct that lineage cannot follow. */
export class UntraceableError extends Error {}

export function sourcesOf(columns: Pick<TracedColumn, 'from'>[]): string[] {
  return [...new Set(columns.flatMap(({ from }) => from))];
}

export function computed(name: string, inputs: TracedColumn[]): TracedColumn {
  return {
    name,
    from: sourcesOf(inputs),
    isCopy: false,
    opaque: inputs.find((input) => input.opaque)?.opaque,
  };
}

/** A column whose every value is taken from one of these, as in a union. */
export function oneOf(name: string, inputs: TracedColumn[]): TracedColumn {
  return { ...computed(name, inputs), isCopy: inputs.every(({ isCopy }) => isCopy) };
}

export function named<T extends { name: string }>(columns: T[], name: string): T[] {
  return columns.filter((column) => foldName(column.name) === foldName(name));
}

/** Applies `AS t(a, b)`, and renames a repeated name as DuckDB does: `id`, `id_1`. */
export function withAliases(columns: TracedColumn[], aliases: string[] = []): TracedColumn[] {
  const result: TracedColumn[] = [];
  for (const [at, column] of columns.entries()) {
    const wanted = aliases[at] ?? column.name;
    let name = wanted;
    for (let copy = 1; named(result, name).length > 0; copy++) name = `${wanted}_${copy}`;
    result.push({ ...column, name });
  }
  return result;
}

/** Notes that these columns decide which rows a query has. */
export function decideRows(
  { rowsFrom }: { rowsFrom: Set<string> },
  columns: Pick<TracedColumn, 'from'>[],
): void {
  for (const column of sourcesOf(columns)) rowsFrom.add(column);
}
