/**
 * A check may read a table that is built from the one that it checks, as a `references` check from a parent to
 * its child does. It cannot run before its own table is committed, so it runs before the release instead.
 */
import { DefinitionError } from '../base/errors.ts';
import { nested } from '../base/quote.ts';
import type { Check } from '../catalog/check.ts';
import type { TableNode } from './graph.ts';
import type { QueryScope } from './query-scope.ts';

/** A definition reads a table that cannot be built before it: in a cycle, or in a later step. */
export class BuildOrderError extends DefinitionError {}

/** Resolves the other tables that a check reads. */
export async function admitCheckInputs(scope: QueryScope, check: Check): Promise<void> {
  if (check.type === 'references') await scope.table(check.table, check.place);
  if (check.type === 'custom' && /\bfrom\b/i.test(check.condition))
    await scope.admit(`SELECT ${nested(check.condition)}`, check.place);
}

function writtenChecks(node: TableNode): Check[] {
  return node.kind === 'job' ? node.job.checks : node.version.source.checks;
}

/** The checks that run before the table is committed. */
export function checksBeforeCommit(node: TableNode): Check[] {
  return writtenChecks(node).filter((_, index) => !node.downstreamChecks.includes(index));
}

export function checksBeforeRelease(node: TableNode): Check[] {
  return writtenChecks(node).filter((_, index) => node.downstreamChecks.includes(index));
}
