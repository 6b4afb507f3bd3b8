import { counted } from '../../base/wording.ts';
import {
  type Arguments,
  hasBareColumn,
  namesIn,
  qualifiersIn,
  rejectHiddenTable,
  rejectLambdaCapture,
  rejectRowFunction,
  rejectUseAsOwnColumn,
} from './capture.ts';
import type { Macro } from './macro.ts';
import { hasMember, isValue } from './names.ts';
import {
  closing,
  generated,
  is,
  nameOf,
  rejectAt,
  type SqlPlace,
  type Token,
  withoutBrackets,
} from './tokens.ts';

/** What surrounds a call. */
interface Surroundings {
  /** The call sees no table of the caller's, so a column in an argument is the macro's own. */
  isAlone: boolean;
  /** The names that may be struct columns, within the macro or outside it. */
  columnNames: Set<string>;
}

/** The overload that takes these arguments, and its body with them in place of its parameters. */
export function substitute(
  overloads: Macro[],
  given: Token[][],
  call: SqlPlace,
  around: Surroundings,
): { macro: Macro; body: Token[] } {
  for (const macro of overloads) {
    const values = bindArguments(macro, given, call);
    if (!values) continue;
    const body = macro.body.map((token) => inMacro(token, macro, call));
    rejectLambdaCapture(body, values);
    const isQuery = macro.kind === 'table';
    return {
      macro,
      body: isQuery
        ? fillQuery(body, values, call, around)
        : fillExpression(body, values, { ...around, isAlone: false }),
    };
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

function replaceParameters(
  body: Token[],
  replacement: (name: string, at: number) => Token[] | undefined,
): Token[] {
  return body.flatMap((token, at) => {
    const value = isValue(body, at) || hasMember(body, at) ? replacement(nameOf(token) ?? '', at) : undefined;
    if (!value) return [token];
    // An argument keeps its own line, and gains the macro line that uses it.
    const placed = value.map((each) =>
      (each.place.macros?.length ?? 0) < (token.place.macros?.length ?? 0)
        ? { ...each, place: { ...each.place, macros: token.place.macros } }
        : each,
    );
    return bracketed(placed, token, body[at - 1]);
  });
}

/** Brackets keep `cents(a + b)` from becoming `a + b * 100`. They take the position of the token replaced. */
export function bracketed(tokens: Token[], { place }: Token, previous?: Token): Token[] {
  // `x IN list` looks inside the list, but `x IN (list)` would compare x with the whole of it.
  const isContainer = is(previous, 'in') && !is(withoutBrackets(tokens)[0], 'select', 'with', 'from');
  return [...generated(isContainer ? ' coalesce(' : ' (', place), ...tokens, ...generated(')', place)];
}

function fillExpression(body: Token[], values: Arguments, around: Surroundings): Token[] {
  const open = body.findIndex((token, at) => is(token, '(') && is(body[at + 1], 'select', 'with', 'from'));
  const plain = (tokens: Token[]): Token[] => replaceParameters(tokens, (name) => values.get(name));
  if (open < 0) return plain(body);
  const end = closing(body, open);
  return [
    ...plain(body.slice(0, open + 1)),
    ...fillQuery(body.slice(open + 1, end), values, (body[open] as Token).place, around),
    ...fillExpression(body.slice(end), values, around),
  ];
}

const ARGUMENTS = '_arguments_';

/**
 * Pasted into `SELECT rate FROM silver.rates WHERE currency = c`, the argument `currency` would name the
 * macro's own column, and match every row. Such an argument is worked out outside the query, and joined in.
 */
function fillQuery(
  query: Token[],
  values: Arguments,
  place: SqlPlace,
  { isAlone, columnNames }: Surroundings,
): Token[] {
  const ownNames = namesIn(query, values);
  // Nested macros must not share a name, or one's argument would hide another's.
  const relation = `${ARGUMENTS}${query[0]?.place.macros?.length ?? 0}`;
  const joined = new Map<string, Token[]>();
  const filled = replaceParameters(query, (name, at) => {
    const value = values.get(name);
    if (!value) return undefined;
    if (is(query[at - 2], 'query_table')) {
      rejectHiddenTable(query, at, value);
      return value;
    }
    if (!isAlone) rejectRowFunction(query[at] as Token, value);
    const qualifiers = qualifiersIn(value);
    const namesColumn = hasBareColumn(value) || qualifiers.some((each) => columnNames.has(each ?? ''));
    const mayBeCaptured = qualifiers.some((each) => ownNames.has(each)) || (!isAlone && namesColumn);
    if (mayBeCaptured || value.some(({ text }) => text.startsWith(ARGUMENTS)))
      rejectUseAsOwnColumn(query, at);
    if (!mayBeCaptured) return value;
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
