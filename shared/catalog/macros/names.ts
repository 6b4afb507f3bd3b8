/** What a name in SQL stands for, as far as the tokens around it tell. */
import { layers } from '../table-name.ts';
import { is, nameOf, opening, type Token } from './tokens.ts';

/** True where a name stands for a value: not a function, a table, an alias, a type, a unit or a struct's key. */
export function isValue(tokens: Token[], at: number): boolean {
  const [twoBack, previous, next] = [tokens[at - 2], tokens[at - 1], tokens[at + 1]];
  if (nameOf(tokens[at]) === undefined || is(previous, '.', '::', 'as')) return false;
  if (is(next, '(', '.', ':=', '=>') || next?.kind === 'string') return false;
  if (is(next, ':') && is(previous, '{', ',')) return is(tokens[opening(tokens, at) - 1], 'map');
  const isUnit = is(previous, ')')
    ? is(tokens[opening(tokens, at - 1) - 1], 'interval')
    : is(twoBack, 'interval') && previous?.kind !== 'symbol';
  return !isUnit && !(is(twoBack, 'extract') && is(next, 'from'));
}

/** True for the first name of `a.b`. */
export function isQualifier(tokens: Token[], at: number): boolean {
  return nameOf(tokens[at]) !== undefined && is(tokens[at + 1], '.') && !is(tokens[at - 1], '.');
}

/** True for the `a` of `a.city` or `a.lower()`, unless it is a layer or this SQL has a table of that name. */
export function hasMember(tokens: Token[], at: number): boolean {
  const name = nameOf(tokens[at]);
  if (!isQualifier(tokens, at) || layers.some((layer) => layer === name)) return false;
  return !tokens.some(
    (token, other) =>
      nameOf(token) === name &&
      (is(tokens[other - 2], 'query_table') ||
        (is(tokens[other - 1], 'as', '.') && is(clauseOf(tokens, other), 'from', 'join'))),
  );
}

/** The keyword that begins the clause in which `inside` stands, within its own brackets. */
export function clauseOf(tokens: Token[], inside: number): Token | undefined {
  for (let at = inside - 1; at >= 0 && !is(tokens[at], '(', '[', '{'); at--) {
    if (is(tokens[at], 'select', 'from', 'join', 'on', 'where', 'by', 'having', 'qualify')) return tokens[at];
    if (is(tokens[at], ')', ']', '}')) at = opening(tokens, at);
  }
  return undefined;
}

/** True for the first table of a query that sees no other query's columns: the outermost, or one of its WITH. */
export function isFirstTable(tokens: Token[], at: number): boolean {
  const followsFrom = (index: number): boolean =>
    is(tokens[index - 1], 'from') && !is(tokens[index - 2], 'distinct');
  for (let open = opening(tokens, at); open >= 0; open = opening(tokens, open))
    if (!followsFrom(open) && !is(tokens[open - 1], 'as', 'materialized')) return false;
  return followsFrom(at);
}
