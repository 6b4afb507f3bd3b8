import { foldName } from '../../engine/duckdb/syntax-tree.ts';
import { areAllEqual, type Equalities, type Term } from './terms.ts';

export interface TermColumn {
  /** The alias that qualifies it, if any. Both names are folded. */
  table?: string;
  name: string;
  term: Term;
  /** After USING, each side's own column is reached only through its alias. */
  isMerged?: boolean;
}

/** What is known about the rows of a table, a join or a query. */
export interface RowSet {
  columns: TermColumn[];
  /** It may have more columns than these. */
  isOpen?: boolean;
  /**
   * Each row's partition. The rows of one partition are computed from that partition of the listed inputs alone.
   * Absent where no listed input is read, and the rows are the same whichever partitions are computed.
   */
  partition?: Term[];
  equalities: Equalities;
  /** Inner joins of two listed inputs, whose partitions WHERE may yet make equal. */
  openJoins?: { left: Term[]; right: Term[]; node: object }[];
}

/** A clause that may let one partition depend on the rows of another. */
export class CrossesPartitions extends Error {
  constructor(
    message: string,
    readonly node: object,
  ) {
    super(message);
  }
}

export const UNMATCHED_JOIN = 'a JOIN pairs rows of listed inputs without requiring the same partition';

/** Throws unless every inner join so far pairs only rows of one partition. */
export function requirePartitionLocalJoins(rows: RowSet): RowSet {
  const open = rows.openJoins?.find(({ left, right }) => !areAllEqual(left, right, rows.equalities));
  if (open) throw new CrossesPartitions(UNMATCHED_JOIN, open.node);
  return { ...rows, openJoins: [] };
}

/** The rows under an alias, with new names for their first columns. */
export function aliased(rows: RowSet, alias: string, names: string[] = []): RowSet {
  const columns = rows.columns.map(({ name, term }, at) => ({
    table: foldName(alias),
    name: foldName(names[at] ?? name),
    term,
  }));
  return { ...rows, columns };
}

export function findTerm({ columns }: RowSet, written: string[]): Term | undefined {
  const [name, table] = written.map(foldName).reverse();
  return columns.find(
    (column) => column.name === name && (table === undefined ? !column.isMerged : column.table === table),
  )?.term;
}
