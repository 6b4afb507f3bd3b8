import type { From } from '../../engine/duckdb/syntax.ts';
import { foldName } from '../../engine/duckdb/syntax-tree.ts';
import {
  CrossesPartitions,
  findTerm,
  type RowSet,
  requirePartitionLocalJoins,
  type TermColumn,
  UNMATCHED_JOIN,
} from './row-set.ts';
import { areAllEqual, areComparable, call, type Equalities, type Term, unknown } from './terms.ts';

type Join = From & { type: 'JOIN' };

/** `on` holds the equalities of the join's condition. */
export function joinRows(join: Join, left: RowSet, right: RowSet, on: Equalities): RowSet {
  const using = usingColumns(join, left, right);
  const equalities = [...left.equalities, ...right.equalities, ...on];
  for (const name of using) {
    const [a, b] = [findTerm(left, [name]), findTerm(right, [name])];
    if (a && b && areComparable(a, b)) equalities.push([a, b]);
  }
  const isOpen = left.isOpen || right.isOpen;
  const { join_type: type, ref_type: method } = join;
  if (method === 'POSITIONAL' && (left.partition ?? right.partition))
    throw new CrossesPartitions('a POSITIONAL JOIN pairs rows by their order in the whole input', join);

  if (type === 'INNER' && method !== 'ASOF' && method !== 'POSITIONAL') {
    const openJoins = [...(left.openJoins ?? []), ...(right.openJoins ?? [])];
    if (left.partition && right.partition)
      openJoins.push({ left: left.partition, right: right.partition, node: join });
    const columns = joinedColumns(left, right, using, (a) => a);
    return { columns, isOpen, partition: left.partition ?? right.partition, equalities, openJoins };
  }

  // What these joins do with a row depends on all the rows of the other side that it could be paired with.
  requirePartitionLocalJoins(left);
  requirePartitionLocalJoins(right);
  if (left.partition && right.partition && !areAllEqual(left.partition, right.partition, equalities))
    throw new CrossesPartitions(UNMATCHED_JOIN, join);
  const keepsLeft = type !== 'RIGHT' || method === 'ASOF';
  const keepsRight = type === 'RIGHT' || type === 'FULL';
  if (
    (keepsLeft && right.partition && !left.partition) ||
    (keepsRight && left.partition && !right.partition)
  ) {
    const clause = method === 'ASOF' ? 'an ASOF' : type === 'ANTI' ? 'an ANTI' : `a ${type}`;
    throw new CrossesPartitions(
      `${clause} JOIN looks for a match in every partition of a listed input`,
      join,
    );
  }
  if (type === 'SEMI' || type === 'ANTI') return left;
  if (type === 'FULL' || method === 'POSITIONAL') return fullJoin(join, left, right, using);
  const kept = type === 'RIGHT' ? right : left;
  const columns =
    type === 'RIGHT'
      ? joinedColumns(nullable(left), right, using, (_, b) => b)
      : joinedColumns(left, nullable(right), using, (a) => a);
  return { columns, isOpen, partition: kept.partition, equalities: kept.equalities };
}

/** A row's partition is that of whichever side it has, so both sides must hold theirs in a column. */
function fullJoin(join: Join, left: RowSet, right: RowSet, using: string[]): RowSet {
  const [a, b] = [nullable(left), nullable(right)];
  const equalities: Equalities = [];
  const partition = left.partition?.map((term, at) => {
    const one = a.columns[left.columns.findIndex((column) => column.term.id === term.id)]?.term;
    const other =
      b.columns[right.columns.findIndex(({ term }) => term.id === right.partition?.[at]?.id)]?.term;
    if (!one || !other) throw new CrossesPartitions('a side of a FULL JOIN has no partition column', join);
    equalities.push([call('coalesce', [one, other]), call('coalesce', [other, one])]);
    return call('coalesce', [one, other]);
  });
  const columns = joinedColumns(a, b, using, (one, other) => call('coalesce', [one, other]));
  return { columns, isOpen: left.isOpen || right.isOpen, partition, equalities };
}

/** A row with no match has nulls here, whatever expressions these columns were computed by. */
function nullable(rows: RowSet): RowSet {
  return { ...rows, columns: rows.columns.map((column) => ({ ...column, term: unknown(column.term.type) })) };
}

function usingColumns(join: Join, left: RowSet, right: RowSet): string[] {
  if (join.ref_type !== 'NATURAL') return join.using_columns.map(foldName);
  return left.columns
    .filter(({ name, isMerged }) => !isMerged && findTerm(right, [name]))
    .map(({ name }) => name);
}

/** In the order that `*` gives them: a column of USING stands once, in the left side's place. */
function joinedColumns(
  left: RowSet,
  right: RowSet,
  using: string[],
  merge: (left: Term, right: Term) => Term,
): TermColumn[] {
  const isUsed = ({ name, isMerged }: TermColumn): boolean => !isMerged && using.includes(name);
  const fromLeft = left.columns.flatMap((column): TermColumn[] => {
    if (!isUsed(column)) return [column];
    const term = merge(column.term, findTerm(right, [column.name]) ?? unknown());
    return [
      { name: column.name, term },
      { ...column, isMerged: true },
    ];
  });
  return [
    ...fromLeft,
    ...right.columns.map((column) => (isUsed(column) ? { ...column, isMerged: true } : column)),
  ];
}
