import type { Place } from '../../base/errors.ts';
import { reject } from '../problems.ts';

/** A line in the definition of a macro. */
export interface MacroLine extends Place {
  macro: string;
}

/** A place in a definition and, for SQL that a macro put there, the lines of the macros, outermost first. */
export interface SqlPlace extends Place {
  macros?: MacroLine[];
}

/** Rejects SQL at the place where it is used, and names the macro lines that it came from. */
export function rejectAt(place: SqlPlace, message: string): never {
  reject(place, message + macroNote(place));
}

export function macroNote({ macros = [] }: SqlPlace): string {
  const lines = macros.map(({ macro, file, line }) => `the macro ${macro} at ${file}:${line}`);
  return lines.length > 0 ? ` (in ${lines.join(', then ')})` : '';
}

export interface Token {
  kind: 'word' | 'quoted' | 'string' | 'number' | 'symbol';
  text: string;
  /** The white space and comments that come before it. */
  before: string;
  place: SqlPlace;
}

const patterns = {
  string: /[eE]'(?:[^'\\]|\\.|'')*'|'(?:[^']|'')*'|(\$(?:[A-Za-z_]\w*)?\$).*?\1/sy,
  quoted: /"(?:[^"]|"")*"/y,
  number: /(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][-+]?\d+)?/y,
  word: /[A-Za-z_\P{ASCII}](?:[\w$]|[^\s\p{ASCII}])*/uy,
  symbol: /::|:=|=>|->>?|./sy,
};

/** Splits SQL as DuckDB's lexer does, but with no engine, which a run with nothing to do must not start. */
export function tokenize(sql: string, { file, line }: Place): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; ; ) {
    const before = sql.slice(at, endOfSpace(sql, at));
    at += before.length;
    if (at >= sql.length) return tokens;
    line += before.split('\n').length - 1;
    for (const [kind, pattern] of Object.entries(patterns)) {
      pattern.lastIndex = at;
      const text = pattern.exec(sql)?.[0];
      if (!text) continue;
      tokens.push({ kind: kind as Token['kind'], text, before, place: { file, line } });
      at += text.length;
      line += text.split('\n').length - 1;
      break;
    }
  }
}

/** Block comments nest. One that is never closed is left for the parser to report. */
function endOfSpace(sql: string, from: number): number {
  const space = /(?:\s|--[^\n\r]*)*/y;
  space.lastIndex = from;
  const end = from + (space.exec(sql)?.[0].length ?? 0);
  if (!sql.startsWith('/*', end)) return end;
  let depth = 0;
  for (const mark of sql.slice(end).matchAll(/\/\*|\*\//g)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return endOfSpace(sql, end + mark.index + 2);
  }
  return end;
}

/** An identifier in lower case, without its quotes. */
export function nameOf(token: Token | undefined): string | undefined {
  if (token?.kind === 'quoted') return token.text.slice(1, -1).replaceAll('""', '"').toLowerCase();
  return token?.kind === 'word' ? token.text.toLowerCase() : undefined;
}

/** True for one of these symbols or lower-case keywords. */
export function is(token: Token | undefined, ...texts: string[]): boolean {
  return token !== undefined && texts.includes(token.text.toLowerCase());
}

/** The index of the bracket that closes the one at `open`, or -1. */
export function closing(tokens: Token[], open: number): number {
  for (let at = open, depth = 0; at < tokens.length; at++) {
    depth += Number(is(tokens[at], '(', '[', '{')) - Number(is(tokens[at], ')', ']', '}'));
    if (depth === 0) return at;
  }
  return -1;
}

/** The index of the innermost bracket that is still open at `inside`, or -1. */
export function opening(tokens: Token[], inside: number): number {
  for (let at = inside - 1, depth = 1; at >= 0; at--) {
    depth += Number(is(tokens[at], ')', ']', '}')) - Number(is(tokens[at], '(', '[', '{'));
    if (depth === 0) return at;
  }
  return -1;
}

/** Splits at each separator that stands outside brackets. */
export function split(tokens: Token[], isSeparator: (token: Token, at: number) => boolean): Token[][] {
  const parts: Token[][] = tokens.length > 0 ? [[]] : [];
  let depth = 0;
  for (const [at, token] of tokens.entries()) {
    depth += Number(is(token, '(', '[', '{')) - Number(is(token, ')', ']', '}'));
    if (depth === 0 && isSeparator(token, at)) parts.push([]);
    else parts.at(-1)?.push(token);
  }
  return parts;
}

/** The comma-separated items inside the bracket at `open`. */
export function itemsIn(tokens: Token[], open: number): Token[][] {
  return split(tokens.slice(open + 1, closing(tokens, open)), (token) => is(token, ','));
}

export function withoutBrackets(tokens: Token[]): Token[] {
  return is(tokens[0], '(') && closing(tokens, 0) === tokens.length - 1
    ? withoutBrackets(tokens.slice(1, -1))
    : tokens;
}

/** The value of tokens that are one plain string, perhaps in brackets. */
export function stringIn(tokens: Token[]): string | undefined {
  const [only, ...others] = withoutBrackets(tokens);
  return only?.kind === 'string' && only.text.startsWith("'") && others.length === 0
    ? only.text.slice(1, -1).replaceAll("''", "'")
    : undefined;
}

/** Tokens for generated SQL, all of which count as standing at one place. */
export function generated(sql: string, place: SqlPlace): Token[] {
  return tokenize(sql, place).map((token) => ({ ...token, place }));
}
