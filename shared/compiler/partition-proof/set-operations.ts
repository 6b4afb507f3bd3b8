import type { QueryNode } from '../../engine/duckdb/syntax.ts';
import { CrossesPartitions, findTerm, type RowSet } from './row-set.ts';
import { areAllEqual, rewrite, type Term, unknown } from './terms.ts';

/** UNION, EXCEPT or INTERSECT. Each side's partition must be the same function of the result's columns. */
export function combineRows(
  node: QueryNode & { type: 'SET_OPERATION_NODE' },
  left: RowSet,
  right: RowSet,
): RowSet {
  const isByName = node.setop_type === 'UNION_BY_NAME';
  const clause = isByName ? 'UNION' : node.setop_type;
  const paired = left.columns.map(({ name, term: a }, at) => {
    const b = isByName ? findTerm(right, [name]) : right.columns[at]?.term;
    // A column of two types is converted, which may change its partition.
    const isUniform = b !== undefined && a.type === b.type;
    return { name, a, b, isUniform, term: unknown(isUniform ? a.type : undefined) };
  });
  const rows: RowSet = {
    columns: paired.map(({ name, term }) => ({ name, term })),
    isOpen: left.isOpen || isByName,
    equalities: [],
  };
  if (!left.partition && !right.partition) return rows;
  if (!left.partition || (!right.partition && clause === 'UNION'))
    throw new CrossesPartitions(
      `one side of ${clause} reads no listed input, so it gives rows for every partition`,
      node,
    );

  const partitionOf = ({ partition = [], equalities }: RowSet, side: 'a' | 'b'): Term[] => {
    const replacements = paired
      .filter(({ isUniform }) => isUniform)
      .map((column): [Term, Term] => [column[side] as Term, column.term]);
    return partition.map((term) => rewrite(term, replacements, equalities) ?? unknown());
  };
  const partition = partitionOf(left, 'a');
  if (!areAllEqual(partition, right.partition ? partitionOf(right, 'b') : partitionOf(left, 'a'), []))
    throw new CrossesPartitions(
      `the sides of ${clause} do not hold their partition in the same columns`,
      node,
    );
  return { ...rows, partition };
}
