/** Finds where an argument, once inside a macro's body, would silently mean something else than in the call. */
import type { Macro } from './macro.ts';
import { clauseOf, isQualifier, isValue } from './names.ts';
import { closing, is, nameOf, opening, rejectAt, stringIn, type Token, withoutBrackets } from './tokens.ts';

export type Arguments = Map<string, Token[]>;

const keywords =
  /^(and|or|not|null|true|false|is|in|like|ilike|between|case|when|then|else|end|interval|as)$/i;

/** True if some column is named without its table, as in `currency` or `currency.upper()`. */
export function hasBareColumn(value: Token[]): boolean {
  return value.some((token, at) =>
    isQualifier(value, at) ? is(value[at + 3], '(') : isValue(value, at) && !keywords.test(token.text),
  );
}

export function qualifiersIn(value: Token[]): (string | undefined)[] {
  return value.filter((_, at) => is(value[at + 1], '.')).map(nameOf);
}

/**
 * Every name that a query, or a macro that it reaches, may give to a column. A stored table holds no struct, so
 * where `s` is none of these, `s.a` can only be a table's column.
 */
export function columnNamesIn(query: Token[], macros: Macro[]): Set<string> {
  const isMacro = (token: Token | undefined): boolean => macros.some(({ name }) => name === nameOf(token));
  const reached = new Set<Pick<Macro, 'body' | 'parameters'>>([{ body: query, parameters: [] }]);
  const names = new Set<string>();
  for (const { body, parameters } of reached) {
    const fromClauses = new Set(
      body.filter((token, at) => is(token, 'from', 'join') && !is(body[at - 1], 'distinct')),
    );
    for (const [at, token] of body.entries()) {
      const [name, previous, next] = [nameOf(token), body[at - 1], body[at + 1]];
      if (!name || is(next, '.')) continue;
      if (is(next, '(')) {
        for (const macro of macros) if (macro.name === name) reached.add(macro);
        continue;
      }
      const isPassed = is(previous, '(', ',') && is(next, ')', ',') && isMacro(body[opening(body, at) - 1]);
      const isParameter = !is(previous, 'as') && parameters.some((each) => each.name === name);
      const isWithName = is(next, 'as') && is(body[at + 2], '(', 'materialized', 'not');
      if (!isPassed && !isParameter && !isWithName && !fromClauses.has(clauseOf(body, at) as Token))
        names.add(name);
    }
  }
  return names;
}

/** Every name that may be a table's inside a macro's query, with those that reach it through query_table. */
export function namesIn(query: Token[], values: Arguments): Set<string | undefined> {
  const tables = query
    .filter((_, at) => is(query[at - 2], 'query_table'))
    .map((token) =>
      tableIn(values.get(nameOf(token) ?? '') ?? [token])
        .split('.')
        .at(-1),
    );
  return new Set([...query.map(nameOf), ...tables]);
}

/** The table that an argument names, with or without quotes. */
export function tableIn(value: Token[]): string {
  const parts = withoutBrackets(value).map((token) => nameOf(token) ?? token.text);
  return stringIn(value)?.toLowerCase() ?? parts.join('');
}

export function rejectHiddenTable(query: Token[], use: number, value: Token[]): void {
  const table = tableIn(value);
  const own = query.find(
    (token, at) =>
      nameOf(token) === table &&
      is(query[at + 1], 'as') &&
      is(query[at + 2], '(', 'materialized', 'not') &&
      closing(query, at + query.slice(at).findIndex((each) => is(each, '('))) < use,
  );
  if (own) rejectAt(own.place, `${table} is both passed to a macro and one of its WITH names. Rename one`);
}

/** A window, or a count with no column, takes the rows of whichever query it stands in. */
export function rejectRowFunction(parameter: Token, value: Token[]): void {
  for (let at = 0; at < value.length; at++) {
    if (is(value[at], '(') && is(value[at + 1], 'select', 'with', 'from')) at = closing(value, at);
    const countsRows =
      is(value[at], 'count', 'count_star', 'sum') &&
      is(value[at + 1], '(') &&
      !value.slice(at + 2, closing(value, at + 1)).some(nameOf);
    if (countsRows || is(value[at], 'over'))
      rejectAt(
        parameter.place,
        `the argument for ${parameter.text} would count the rows of the macro's query. Work it out in a WITH, and pass that column`,
      );
  }
}

/** A caller's column is one value within the macro's query, so to group by it or to sum it cannot be meant. */
export function rejectUseAsOwnColumn(query: Token[], at: number): void {
  const [previous, parameter, next] = [query[at - 1], query[at] as Token, query[at + 1]];
  const clause = clauseOf(query, at);
  const groupsByAll = query.some((token, index) => is(token, 'group') && is(query[index + 2], 'all'));
  const isKey =
    is(previous, 'by', 'select', ',') &&
    (next?.kind !== 'symbol' || is(next, ',', ')')) &&
    (is(clause, 'by') || (is(clause, 'select') && groupsByAll));
  const isAggregated =
    is(previous, '(', 'distinct') &&
    is(next, ')') &&
    is(query[opening(query, at) - 1], 'sum', 'min', 'max', 'avg', 'count');
  if (isKey || isAggregated)
    rejectAt(
      parameter.place,
      `here ${parameter.text} would be the caller's column, not one of the macro's tables. To pass one of those, call a table macro first in FROM: WITH t AS (FROM the_macro(…))`,
    );
}

export function rejectLambdaCapture(body: Token[], values: Arguments): void {
  const used = new Set(
    [...values.values()].flatMap((value) =>
      value.filter((_, at) => isValue(value, at) || isQualifier(value, at)).map(nameOf),
    ),
  );
  for (const [at, token] of body.entries()) {
    const name = variablesAt(body, at)
      .map(nameOf)
      .find((each) => each && used.has(each) && !values.has(each));
    if (name)
      rejectAt(token.place, `${name} is both in an argument and a variable of a lambda. Rename the variable`);
  }
}

/** The variables of `x -> …`, `lambda x: …` or `[… for x in …]`, given the index of the arrow or keyword. */
function variablesAt(body: Token[], at: number): Token[] {
  const until = (end: string): Token[] =>
    body.slice(at + 1, at + body.slice(at).findIndex((each) => is(each, end)));
  if (is(body[at], 'lambda')) return until(':');
  if (is(body[at], 'for') && is(body[opening(body, at)], '[')) return until('in');
  if (!is(body[at], '->') || body[at + 1]?.kind === 'string') return [];
  return withoutBrackets(body.slice(is(body[at - 1], ')') ? opening(body, at - 1) : at - 1, at));
}
