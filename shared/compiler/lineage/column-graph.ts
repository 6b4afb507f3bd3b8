import { findColumn } from '../../base/columns.ts';
import { NotFoundError, UsageError } from '../../base/errors.ts';
import { suggest } from '../../base/suggest.ts';
import { AUDIT_TABLE, layerOf } from '../../catalog/table-name.ts';
import type { Graph, TableNode } from '../graph.ts';
import type { TableLineage } from './table-lineage.ts';
import type { TracedColumn } from './traced-column.ts';

/** The table of a column that is named `layer.table.column`. */
export function tableOf(column: string): string {
  return column.split('.', 2).join('.');
}

/** Column lineage across a whole graph. Every column is named `layer.table.column`. */
export class ColumnGraph {
  /** Each table after those that it reads. */
  private readonly tables = new Map<string, TableLineage & { reads: string[] }>();

  constructor(readonly graph: Graph) {
    for (const node of graph.pipelines.flatMap(({ nodes }) => nodes)) {
      this.tables.set(node.table, { ...(node.lineage ?? this.assumed(node)), reads: node.rows.tables });
      if (node.companion) this.tables.set(node.companion, this.companion(node, node.companion));
    }
  }

  /** The column that a person named, as the graph spells it. */
  find(wanted: string): string {
    const table = tableOf(wanted).toLowerCase();
    const name = wanted.slice(table.length + 1);
    if (!name) throw new UsageError(`Name a column as LAYER.TABLE.COLUMN, not "${wanted}".`);
    const known = [...this.graph.owners.keys(), AUDIT_TABLE];
    if (!known.includes(table)) throw new NotFoundError(`Unknown table "${table}". ${suggest(table, known)}`);
    const columns = this.graph.columnsOf(table);
    if (!columns) throw new NotFoundError(`${table} has had no data yet, and its source declares no fields.`);
    const found = findColumn(columns, name);
    if (found) return `${table}.${found.name}`;
    const names = columns.map((column) => column.name);
    throw new NotFoundError(`Unknown column "${name}" in ${table}. ${suggest(name, names)}`);
  }

  /** The columns that this one's values are directly computed from. */
  parents(column: string): string[] {
    return this.traced(column)?.from ?? [];
  }

  /** The columns that are directly computed from this one. */
  children(column: string): string[] {
    return [...this.tables].flatMap(([table, { columns }]) =>
      columns.filter(({ from }) => from.includes(column)).map(({ name }) => `${table}.${name}`),
    );
  }

  /** All that its values are computed from, back to bronze, nearest first. */
  upstream(column: string): string[] {
    return closure(column, (each) => this.parents(each));
  }

  /** All whose values are computed from it, nearest first. */
  downstream(column: string): string[] {
    return closure(column, (each) => this.children(each));
  }

  /** The columns that decide which rows a table has. */
  rowsFrom(table: string): string[] {
    return this.tables.get(table)?.rowsFrom ?? [];
  }

  /** What computes this column, if lineage cannot see into it. */
  opaqueAt(column: string): string | undefined {
    return this.traced(column)?.opaque;
  }

  /**
   * Every column that may differ if the values of `columns` change, or the rows of `tables`; those included.
   * Unlike `downstream`, this follows joins, filters and groups, which reach every column of their table.
   */
  affectedBy({ columns = [], tables = [] }: { columns?: string[]; tables?: string[] }): string[] {
    const withOtherRows = new Set(tables);
    const affected = new Set([...columns, ...tables.flatMap((table) => this.all(table))]);
    for (const [table, { columns: own, rowsFrom, reads }] of this.tables) {
      if (rowsFrom.some((column) => affected.has(column)) || reads.some((read) => withOtherRows.has(read)))
        withOtherRows.add(table);
      for (const { name, from } of own)
        if (withOtherRows.has(table) || from.some((column) => affected.has(column)))
          affected.add(`${table}.${name}`);
    }
    return [...affected];
  }

  private traced(column: string): TracedColumn | undefined {
    const table = tableOf(column);
    return this.tables.get(table)?.columns.find(({ name }) => `${table}.${name}` === column);
  }

  private all(table: string): string[] {
    return (this.graph.columnsOf(table) ?? []).map(({ name }) => `${table}.${name}`);
  }

  /** SQL over a source that declares no fields is not bound until it runs. */
  private assumed({ table, kind, rows }: TableNode): TableLineage {
    const inputs = rows.tables.flatMap((read) => this.all(read));
    const from = (name: string): string[] =>
      kind === 'source' ? inputs.filter((input) => input === `${rows.tables[0]}.${name}`) : inputs;
    const opaque = kind === 'source' ? undefined : 'a query over a source that declares no fields';
    return {
      columns: (this.graph.columnsOf(table) ?? []).map(({ name }) => ({
        name,
        from: from(name),
        isCopy: false,
        opaque,
      })),
      rowsFrom: inputs,
    };
  }

  /** Quarantine holds rows of bronze, and a feature table's history holds its earlier rows. */
  private companion(node: TableNode, table: string): TableLineage & { reads: string[] } {
    const original = node.kind === 'source' ? node.feed.bronze : node.table;
    const reads = layerOf(table) === 'quarantine' ? node.rows.tables : [original];
    const rowsFrom = reads.flatMap((read) => this.all(read));
    const columns = (this.graph.columnsOf(table) ?? []).map(({ name }) => {
      const from = rowsFrom.filter((column) => column === `${original}.${name}`);
      return { name, from, isCopy: from.length > 0 };
    });
    return { columns, rowsFrom, reads };
  }
}

function closure(start: string, next: (column: string) => string[]): string[] {
  const found = new Set(next(start));
  // A set's loop also visits what is added during it.
  for (const column of found) for (const other of next(column)) found.add(other);
  return [...found];
}
