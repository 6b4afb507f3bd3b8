import { counted } from '../../base/wording.ts';
import { reject } from '../problems.ts';
import type { Macro } from './macro.ts';
import { closing, generated, is, nameOf, type SqlPlace, type Token, withoutBrackets } from './tokens.ts';

/** Rejects SQL at the place where it is used, and names the macro lines that it came from. */
export function rejectAt(place: SqlPlace, message: string): never {
  reject(place, message + macroNote(place));
}

export function macroNote({ macros = [] }: SqlPlace): string {
  const lines = macros.map(({ macro, file, line }) => `the macro ${macro} at ${file}:${line}`);
  return lines.length > 0 ? ` (in ${lines.join(', then ')})` : '';
}

type Arguments = Map<string, Token[]>;

/** The overload that takes these arguments, and its body with them in place of its parameters. */
export function substitute(
  overloads: Macro[],
  given: Token[][],
  call: SqlPlace,
): { macro: Macro; body: Token[] } {
  for (const macro of overloads) {
    const values = bindArguments(macro, given, call);
    if (!values) continue;
    const body = macro.body.map((token) => inMacro(token, macro, call));
    rejectLambdaCapture(body, values);
    const isQuery = macro.kind === 'table';
    return { macro, body: isQuery ? fillQuery(body, values, call) : fillExpression(body, values) };
  }
  const [{ name, place }] = overloads as [Macro];
  const forms = overloads.map(
    ({ parameters }) => `${name}(${parameters.map((each) => each.name).join(', ')})`,
  );
  return rejectAt(
    call,
    `this call, with ${counted(given.length, 'argument')}, does not fit ${forms.join(' or ')} at ${place.file}:${place.line}`,
  );
}

function inMacro(token: Token, { name }: Macro, call: SqlPlace): Token {
  return { ...token, place: { ...call, macros: [...(call.macros ?? []), { macro: name, ...token.place }] } };
}

function bindArguments(macro: Macro, given: Token[][], call: SqlPlace): Arguments | undefined {
  const values: Arguments = new Map();
  for (const [index, tokens] of given.entries()) {
    const isNamed = is(tokens[1], ':=', '=>');
    const name = isNamed ? nameOf(tokens[0]) : macro.parameters[index]?.name;
    if (!name || values.has(name) || !macro.parameters.some((each) => each.name === name)) return undefined;
    values.set(name, isNamed ? tokens.slice(2) : tokens);
  }
  for (const { name, default: fallback } of macro.parameters)
    if (!values.has(name)) values.set(name, fallback?.map((token) => inMacro(token, macro, call)) ?? []);
  return [...values.values()].every((value) => value.length > 0) ? values : undefined;
}

/** True where a name stands for a value: not a function, a table, an alias, a type, a unit or a struct's key. */
function isValue(tokens: Token[], at: number): boolean {
  const [twoBack, previous, next] = [tokens[at - 2], tokens[at - 1], tokens[at + 1]];
  if (nameOf(tokens[at]) === undefined || is(previous, '.', '::', 'as')) return false;
  if (is(next, '(', '.', ':=', '=>') || next?.kind === 'string') return false;
  if (is(next, ':') && is(previous, '{', ',')) return false;
  const isUnit = is(twoBack, 'interval') && previous?.kind !== 'symbol';
  return !isUnit && !(is(twoBack, 'extract') && is(next, 'from'));
}

function replaceParameters(
  body: Token[],
  replacement: (name: string, at: number) => Token[] | undefined,
): Token[] {
  return body.flatMap((token, at) => {
    const value = isValue(body, at) ? replacement(nameOf(token) ?? '', at) : undefined;
    if (!value) return [token];
    // An argument keeps its own line, and gains the macro line that uses it.
    const placed = value.map((each) =>
      (each.place.macros?.length ?? 0) < (token.place.macros?.length ?? 0)
        ? { ...each, place: { ...each.place, macros: token.place.macros } }
        : each,
    );
    return bracketed(placed, token);
  });
}

/** Brackets keep `cents(a + b)` from becoming `a + b * 100`. They take the position of the token replaced. */
export function bracketed(tokens: Token[], { place }: Token): Token[] {
  return [...generated(' (', place), ...tokens, ...generated(')', place)];
}

function fillExpression(body: Token[], values: Arguments): Token[] {
  const open = body.findIndex((token, at) => is(token, '(') && is(body[at + 1], 'select', 'with', 'from'));
  const plain = (tokens: Token[]): Token[] => replaceParameters(tokens, (name) => values.get(name));
  if (open < 0) return plain(body);
  const end = closing(body, open);
  return [
    ...plain(body.slice(0, open + 1)),
    ...fillQuery(body.slice(open + 1, end), values, (body[open] as Token).place),
    ...fillExpression(body.slice(end), values),
  ];
}

const keywords =
  /^(and|or|not|null|true|false|is|in|like|ilike|between|case|when|then|else|end|interval|as)$/i;

/**
 * Pasted into `SELECT rate FROM silver.rates WHERE currency = c`, the argument `currency` would name the
 * macro's own column, and match every row. Such an argument is worked out outside the query, and joined in.
 */
function fillQuery(query: Token[], values: Arguments, place: SqlPlace): Token[] {
  const ownNames = new Set(query.map(nameOf));
  const mayBeCaptured = (value: Token[]): boolean =>
    value.some((token, at) =>
      is(value[at + 1], '.') ? ownNames.has(nameOf(token)) : isValue(value, at) && !keywords.test(token.text),
    );
  const relation = `_arguments_${place.macros?.length ?? 0}`;
  const joined = new Map<string, Token[]>();
  const filled = replaceParameters(query, (name, at) => {
    const value = values.get(name);
    if (!value || is(query[at - 2], 'query_table') || !mayBeCaptured(value)) return value;
    const column = `${relation}_${[...values.keys()].indexOf(name)}`;
    joined.set(column, value);
    return generated(column, place);
  });
  if (joined.size === 0) return filled;
  const list = [...joined].flatMap(([column, value], at) => [
    ...generated(at > 0 ? ', (' : ' (', place),
    ...value,
    ...generated(`) AS ${column}`, place),
  ]);
  return [
    ...generated(' SELECT _result.* FROM (SELECT', place),
    ...list,
    ...generated(`) AS ${relation}, LATERAL (`, place),
    ...filled,
    ...generated(') AS _result', place),
  ];
}

function rejectLambdaCapture(body: Token[], values: Arguments): void {
  const used = new Set(
    [...values.values()].flatMap((value) => value.filter((_, at) => isValue(value, at)).map(nameOf)),
  );
  for (const [at, token] of body.entries()) {
    if (!is(token, '->', 'lambda')) continue;
    const start = is(body[at - 1], ')')
      ? body.findIndex((_, open) => closing(body, open) === at - 1)
      : at - 1;
    const head = is(token, '->')
      ? withoutBrackets(body.slice(start, at))
      : body.slice(at + 1, at + body.slice(at).findIndex((each) => is(each, ':')));
    const name = head.map(nameOf).find((each) => each && used.has(each) && !values.has(each));
    if (name && body[at + 1]?.kind !== 'string')
      rejectAt(token.place, `${name} is both in an argument and a variable of a lambda. Rename the variable`);
  }
}
