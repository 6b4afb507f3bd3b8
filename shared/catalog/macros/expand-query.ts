import { DefinitionError, UsageError } from '../../base/errors.ts';
import { findPipeline, type Project } from '../project.ts';
import { tableOwners } from '../table-owners.ts';
import { expandSql, type SqlLibrary } from './expand.ts';
import { is, nameOf, stringIn, type Token, tokenize } from './tokens.ts';

const place = { file: 'query', line: 1 };

/**
 * Expands a query that belongs to no pipeline. It gets the macros and vars of the pipeline given, else of one
 * whose tables it names, else of any. Where that leaves two meanings, it is refused.
 */
export function expandQuery(project: Project, sql: string, pipeline?: string): string {
  const tokens = tokenize(sql, place);
  const names = pipeline ? [findPipeline(project, pipeline).name] : pipelinesReadBy(project, tokens);
  const all = Object.entries(project.libraries ?? {});
  const offered = all.filter(([name]) => names.length === 0 || names.includes(name));
  const most = Math.max(...offered.map(([, library]) => callsKnown(tokens, library)));
  const fitting = offered.filter(([, library]) => callsKnown(tokens, library) === most);
  const [first = sql, ...others] = fitting.map(([, library]) => expandWith(sql, library));
  if (others.some((other) => other !== first))
    throw new UsageError(
      `The query's macros or vars differ between ${fitting.map(([name]) => name).join(' and ')}. Choose one with --pipeline.`,
    );
  return first;
}

function pipelinesReadBy(project: Project, tokens: Token[]): string[] {
  const owners = tableOwners(project);
  return tokens.flatMap((token, at) => {
    const table = is(tokens[at + 1], '.') ? `${nameOf(token)}.${nameOf(tokens[at + 2])}` : stringIn([token]);
    return owners.get(table?.toLowerCase() ?? '')?.pipeline ?? [];
  });
}

function callsKnown(tokens: Token[], { macros, vars }: SqlLibrary): number {
  return tokens.filter((token, at) => {
    if (!is(tokens[at + 1], '(')) return false;
    const argument = stringIn(tokens.slice(at + 2, at + 3))?.toLowerCase();
    return is(token, 'var')
      ? vars.some(({ name }) => name === argument)
      : macros.some(({ name }) => name === nameOf(token));
  }).length;
}

function expandWith(sql: string, library: SqlLibrary): string {
  try {
    return expandSql({ ...place, sql }, library).sql;
  } catch (error) {
    throw error instanceof DefinitionError ? new UsageError(error.message) : error;
  }
}
