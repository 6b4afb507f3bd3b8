import type { Problem } from '../base/errors.ts';
import type { Graph } from './graph.ts';

/** SQL that is valid, but whose result is not repeatable, or that cannot be computed as its job asks. */
export function sqlWarnings({ pipelines }: Graph): Problem[] {
  const warnings = pipelines.flatMap(({ nodes, releaseChecks }) => [
    ...nodes.flatMap(({ table, rows, checks, incremental }) => [
      ...rows.warnings,
      ...checks.warnings,
      ...(incremental && incremental.kind !== 'proved'
        ? [
            {
              ...incremental.cause,
              message: `${table} is not incremental, and is rebuilt whole at each change: ${incremental.cause.message}.`,
            },
          ]
        : []),
    ]),
    // A release check fails on any row, whichever it is.
    ...releaseChecks.warnings.filter(({ cause }) => cause !== 'order'),
  ]);
  return [...new Map(warnings.map((warning) => [JSON.stringify(warning), warning])).values()];
}
