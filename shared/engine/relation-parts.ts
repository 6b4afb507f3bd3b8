import { groupsWithin } from '../base/groups.ts';
import type { Relation } from './engine.ts';

/** The size of the lake's files that a relation reads, as far as it is known. */
export function bytesOf(relation: Relation): number {
  if (relation.kind !== 'files') return 0;
  return relation.paths.reduce((sum, path) => sum + (relation.sizes?.get(path) ?? 0), 0);
}

/** Relations of about this size at most, which together have the same rows. */
export function splitRelation(relation: Relation, bytes: number): Relation[] {
  if (relation.kind !== 'files') return [relation];
  const groups = groupsWithin(relation.paths, bytes, (path) => relation.sizes?.get(path) ?? 0);
  return groups.map((paths) => ({ ...relation, paths }));
}

/** The rows of two results that the embedded engine has staged, with the same columns. */
export function unionOfStaged(first: Relation, second: Relation): Relation {
  if (first.kind !== 'staged' || second.kind !== 'staged')
    throw new Error('Only staged results can be joined up.');
  return { ...first, ids: [...first.ids, ...second.ids] };
}
