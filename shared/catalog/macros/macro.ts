import type { Place } from '../../base/errors.ts';
import type { SqlText } from '../job.ts';
import { type Problems, reject } from '../problems.ts';
import { isSql, type ProjectFiles } from '../project-files.ts';
import { rejectJinja } from './jinja.ts';
import { isValue } from './names.ts';
import { closing, is, itemsIn, nameOf, split, type Token, tokenize } from './tokens.ts';

/** One `CREATE MACRO`, or one overload of it. */
export interface Macro {
  name: string;
  kind: 'scalar' | 'table';
  parameters: { name: string; default?: Token[] }[];
  body: Token[];
  place: Place;
}

const FORM = 'CREATE MACRO name(a, b) AS expression; or CREATE MACRO name(a) AS TABLE SELECT …;';

/** The `shared` macros, and those defined below a folder. A name is defined only once among them. */
export async function loadMacros(
  files: ProjectFiles,
  folder: string,
  shared: Macro[],
  problems: Problems,
): Promise<Macro[]> {
  const macros = [...shared];
  for (const file of files.below(folder).filter(isSql)) {
    await problems.attempt(() => {
      for (const overloads of readMacros(files.sql(file))) {
        const [{ name, place }] = overloads as [Macro];
        const first = macros.find((other) => other.name === name)?.place;
        if (first) reject(place, `the macro ${name} is already defined at ${first.file}:${first.line}`);
        macros.push(...overloads);
      }
    });
  }
  return macros;
}

function readMacros(text: SqlText): Macro[][] {
  const tokens = tokenize(text.sql, text);
  rejectJinja(tokens);
  return split(tokens, (token) => is(token, ';'))
    .filter((statement) => statement.length > 0)
    .map(readStatement);
}

function readStatement(tokens: Token[]): Macro[] {
  const { place } = tokens[0] as Token;
  const open = tokens.findIndex((token) => is(token, '('));
  const head = tokens.slice(0, open - 1).map(({ text }) => text);
  const name = nameOf(tokens[open - 1]);
  if (
    !name ||
    !/^create( or replace)?( temp(orary)?)? (macro|function)( if not exists)?$/i.test(head.join(' '))
  )
    reject(place, `a file in macros/ holds only statements such as ${FORM}`);
  if (name === 'var') reject(place, 'var() is built in, so no macro can have that name');
  const next = tokens.findLast((token, at) => at > 0 && is(token, 'create'));
  if (next) reject(next.place, `end the macro ${name} with a semicolon before this one begins`);

  const rest = tokens.slice(open);
  const isTable = is(rest[closing(rest, 0) + 2], 'table');
  // A table macro's own select list has commas too.
  const startsOverload = (token: Token, at: number): boolean =>
    is(token, ',') && (!isTable || (is(rest[at + 1], '(') && is(rest[closing(rest, at + 1) + 2], 'table')));
  return split(rest, startsOverload).map((overload) => {
    const end = closing(overload, 0);
    const body = overload.slice(end + (isTable ? 3 : 2));
    if (!is(overload[0], '(') || !is(overload[end + 1], 'as') || body.length === 0)
      reject(place, `the macro ${name} must be written as ${FORM}`);
    const left = body.find((token, at) => is(token, '(') && closing(body, at) < 0);
    if (left) reject(left.place, `a bracket in the macro ${name} is never closed`);
    const parameters = itemsIn(overload, 0).map((parameter) => readParameter(parameter, place));
    if (new Set(parameters.map((parameter) => parameter.name)).size < parameters.length)
      reject(place, `the macro ${name} has two parameters of one name`);
    rejectMisreadParameters(parameters, body);
    return { name, kind: isTable ? 'table' : 'scalar', parameters, body, place };
  });
}

/** Each of these is valid once expanded, and would give a wrong result in silence. */
function rejectMisreadParameters(parameters: Macro['parameters'], body: Token[]): void {
  const isParameter = (tokens: Token[], at: number): boolean =>
    isValue(tokens, at) && parameters.some(({ name }) => name === nameOf(tokens[at]));
  for (const { default: value = [] } of parameters) {
    const other = value.find((_, at) => isParameter(value, at));
    if (other) reject(other.place, `a default cannot use the parameter ${other.text}. Write an overload`);
  }
  const twice = body.find(
    (token, at) =>
      isParameter(body, at) &&
      is(body[at - 1], 'where', 'on', 'and', 'or', '(') &&
      is(body[at + 1], '=') &&
      isParameter(body, at + 2) &&
      nameOf(body[at + 2]) === nameOf(token),
  );
  if (twice && body.some((token) => is(token, 'from')))
    reject(
      twice.place,
      `both sides of ${twice.text} = ${twice.text} are the parameter. Rename it, or give the column its table's alias`,
    );
}

function readParameter([first, sign, ...value]: Token[], place: Place): Macro['parameters'][number] {
  const name = nameOf(first);
  if (name && !sign) return { name };
  if (name && is(sign, ':=', '=>') && value.length > 0) return { name, default: value };
  return reject(
    first?.place ?? place,
    'a parameter is a name, or "name := default". To give it a type, CAST it in the body',
  );
}
