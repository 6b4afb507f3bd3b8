import { suggest } from '../../base/suggest.ts';
import type { SqlText } from '../job.ts';
import { tableSql } from '../table-name.ts';
import { bracketed, substitute } from './call.ts';
import { columnNamesIn, tableIn } from './capture.ts';
import { rejectJinja } from './jinja.ts';
import type { Macro } from './macro.ts';
import { isFirstTable } from './names.ts';
import {
  closing,
  generated,
  is,
  itemsIn,
  nameOf,
  rejectAt,
  type SqlPlace,
  stringIn,
  type Token,
  tokenize,
} from './tokens.ts';
import type { Var } from './vars.ts';

/** What SQL may call besides the engine's functions. */
export interface SqlLibrary {
  macros: Macro[];
  vars: Var[];
}

/** SQL in which macros and vars have been replaced. */
export interface ExpandedSql extends SqlText {
  /** As the user wrote it. */
  written: string;
  /** Where the text from each offset on came from. */
  sourceMap: { offset: number; place: SqlPlace }[];
}

export function isExpanded(text: object): text is ExpandedSql {
  return 'sourceMap' in text;
}

/** Replaces each call of a macro or of `var()`. SQL that has none comes back untouched. */
export function expandSql<Text extends SqlText>(
  text: Text,
  library: SqlLibrary,
): Text | (Text & ExpandedSql) {
  if (library.macros.length === 0 && !/\bvar\b|\{[{%#]/i.test(text.sql)) return text;
  const tokens = tokenize(text.sql, text);
  rejectJinja(tokens);
  // Most queries call no macro, and every run expands them all.
  let columnNames: Set<string> | undefined;
  const lazily = (): Set<string> => (columnNames ??= columnNamesIn(tokens, library.macros));
  const expanded = expand(tokens, { ...library, columnNames: lazily }, []);
  if (expanded.every((token, at) => token === tokens[at])) return text;

  let sql = '';
  const sourceMap: ExpandedSql['sourceMap'] = [];
  for (const { before, text: spelling, place } of expanded) {
    // A comment from a macro could swallow the rest of the caller's line.
    sql += /^\s*$/.test(before) ? before : before.includes('\n') ? '\n' : ' ';
    if (JSON.stringify(sourceMap.at(-1)?.place) !== JSON.stringify(place))
      sourceMap.push({ offset: sql.length, place });
    sql += spelling;
  }
  return { ...text, sql, written: text.sql, sourceMap };
}

/** `trail` holds the macros that are being expanded. */
function expand(
  tokens: Token[],
  library: SqlLibrary & { columnNames(): Set<string> },
  trail: Macro[],
): Token[] {
  const result: Token[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at] as Token;
    const name = is(tokens[at + 1], '(') ? nameOf(token) : undefined;
    const overloads = library.macros.filter((macro) => name && macro.name === name);
    const isKnown = overloads.length > 0 || name === 'var' || (name === 'query_table' && trail.length > 0);
    const end = isKnown ? closing(tokens, at + 1) : -1;
    const [previous, next] = [tokens[at - 1], tokens[end + 1]];
    // `AS name(a, b)` and `WITH name(a, b) AS (` give names to columns.
    if (
      end < 0 ||
      is(previous, 'as') ||
      (is(next, 'as') && is(tokens[end + 2], '(', 'materialized', 'not'))
    ) {
      result.push(token);
      continue;
    }
    if (is(previous, '.')) rejectAt(token.place, `call ${name} as ${name}(…), with nothing before its name`);
    const given = itemsIn(tokens, at + 1).map((argument) => expand(argument, library, trail));
    if (name === 'var') {
      const isInList = is(previous, '(') && is(tokens[at - 2], 'in') && is(next, ')');
      result.push(
        ...varValue(token, given, library, isInList ? 'items' : is(previous, 'in') ? 'in' : 'value'),
      );
    } else if (overloads.length === 0) {
      result.push(...tableNamed(token, given));
    } else {
      const around = { isAlone: isFirstTable(tokens, at), columnNames: library.columnNames() };
      const { macro, body } = substitute(overloads, given, token.place, around);
      if (trail.includes(macro)) rejectAt(token.place, `the macro ${name} calls itself`);
      result.push(...inPlaceOfCall(macro, expand(body, library, [...trail, macro]), token, previous, next));
    }
    at = end;
  }
  return result;
}

const endsTable =
  /^([),;]|where|group|order|having|qualify|window|limit|offset|union|except|intersect|on|using|join|inner|left|right|full|cross|natural|semi|anti|asof|positional|select)$/i;

function inPlaceOfCall(
  { kind, name }: Macro,
  body: Token[],
  call: Token,
  previous: Token | undefined,
  next: Token | undefined,
): Token[] {
  if (kind === 'table') {
    if (!is(previous, 'from', 'join', 'lateral', ',', '('))
      rejectAt(call.place, `${name} is a table macro, so it belongs after FROM or JOIN`);
    const alias = !next || endsTable.test(next.text) ? ` AS ${tableSql(name)}` : '';
    return [...bracketed(body, call), ...generated(alias, call.place)];
  }
  if (is(previous, 'join'))
    rejectAt(call.place, `${name} gives one value. Define it AS TABLE to read from it`);
  const isOneCall = is(body[1], '(') && closing(body, 1) === body.length - 1;
  return isOneCall && is(next, 'over', 'filter')
    ? body.map((token, at) => (at === 0 ? { ...token, before: ' ' } : token))
    : bracketed(body, call, previous);
}

function varValue(
  call: Token,
  given: Token[][],
  { vars }: SqlLibrary,
  use: 'value' | 'in' | 'items',
): Token[] {
  const name = given.length === 1 ? stringIn(given[0] ?? [])?.toLowerCase() : undefined;
  if (name === undefined)
    rejectAt(call.place, "write var('name'), and give its value under vars in pipeline.yaml");
  const known = vars.map((each) => each.name);
  const advice = known.length > 0 ? suggest(name, known) : 'Declare it under vars in pipeline.yaml.';
  const { sql } = vars[known.indexOf(name)] ?? rejectAt(call.place, `unknown var "${name}". ${advice}`);
  if (typeof sql === 'string') return generated(` (${sql})`, call.place);
  const items = sql.join(', ') || 'SELECT NULL WHERE FALSE';
  return generated({ value: ` ([${sql.join(', ')}])`, in: ` (${items})`, items }[use], call.place);
}

/** DuckDB's way to pass a table to a macro. It becomes the plain name, so that the job is seen to read it. */
function tableNamed(call: Token, [argument = [], ...others]: Token[][]): Token[] {
  const table = tableIn(argument);
  if (others.length > 0 || !/^[\w-]+(\.[\w-]+)?$/.test(table))
    rejectAt(call.place, "query_table takes the name of one table, such as 'silver.orders'");
  return generated(` ${tableSql(table)}`, call.place);
}
