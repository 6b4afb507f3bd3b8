import { isMap, isScalar, isSeq, parseDocument, type Scalar } from 'yaml';
import { z } from 'zod';
import { UsageError } from '../../base/errors.ts';
import { text } from '../../base/quote.ts';
import type { Environment } from '../../base/settings.ts';
import { suggest } from '../../base/suggest.ts';
import { reject } from '../problems.ts';
import type { Locate } from '../yaml-file.ts';
import { rejectJinjaInVar } from './jinja.ts';

export const VAR_SETTING = 'MILLRACE_VAR_';

const scalar = z.union([z.string(), z.number(), z.boolean()]);

export const varsSchema = z
  .record(
    z.string().regex(/^[A-Za-z]\w*$/, 'a name begins with a letter, and holds only letters, digits and _'),
    z.union([scalar, z.array(scalar)], { error: 'expected a number, text, a date, true, false, or a list' }),
  )
  .nullish()
  .describe("Typed values that SQL reads as var('name'). The setting MILLRACE_VAR_<NAME> overrides one");

/** A variable's value as a SQL literal, or a list of them. */
export interface Var {
  name: string;
  sql: string | string[];
}

interface ValueType {
  expected: string;
  /** Gives nothing for text that is no value of this type. */
  literal(written: string): string | false;
}

function isDate(written: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(written) && new Date(written).toJSON()?.startsWith(written);
}

const textType: ValueType = { expected: 'text', literal: text };

/** The first that fits an unquoted value is its type. `007` is a code, so it stays text. */
const valueTypes: ValueType[] = [
  {
    expected: 'a number',
    literal: (written) => /^[-+]?((0|[1-9]\d*)(\.\d+)?|\.\d+)(e[-+]?\d+)?$/i.test(written) && written,
  },
  {
    expected: 'true or false',
    literal: (written) => /^(true|false)$/i.test(written) && written.toUpperCase(),
  },
  {
    expected: 'a date such as 2025-01-31',
    literal: (written) => isDate(written) && `CAST(${text(written)} AS DATE)`,
  },
  {
    expected: 'a timestamp such as 2025-01-31T09:30:00Z',
    literal: (written) =>
      isDate(written.slice(0, 10)) &&
      /^[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[-+]\d\d:\d\d)?$/.test(written.slice(10)) &&
      `CAST(${text(written)} AS TIMESTAMPTZ)`,
  },
];

/** Reads the YAML itself, since the spelling gives the type: 0.10 is an exact decimal, and '0.10' is text. */
export function readVars(pipelineYaml: string, locate: Locate, env: Environment): Var[] {
  const declared = parseDocument(pipelineYaml).get('vars');
  const vars: Var[] = [];
  for (const { key, value } of isMap(declared) ? declared.items : []) {
    const name = String(key).toLowerCase();
    const place = locate('vars', String(key));
    if (vars.some((other) => other.name === name)) reject(place, `the var ${name} is declared twice`);
    const items = isSeq(value) ? value.items : [value];
    if (!items.every(isScalar)) reject(place, 'write out the value of a var; it cannot be a YAML alias');
    const [type = textType, ...others] = new Set(items.map(typeOf));
    if (others.length > 0) reject(place, `the values of ${name} differ in type. Quote them to make all text`);

    const setting = VAR_SETTING + name.toUpperCase();
    for (const item of items) rejectJinjaInVar(spelling(item), setting, place);
    const override = env[setting] || undefined;
    const given = override && isSeq(value) ? listIn(override, setting) : override && [override];
    const literals = (given || items.map(spelling)).map((written) => {
      const literal = type.literal(type === textType ? written : written.trim());
      if (literal) return literal;
      throw new UsageError(
        `The setting ${setting} is wrong: expected ${type.expected}, as in ${place.file}.`,
      );
    });
    vars.push({ name, sql: isSeq(value) ? literals : literals.join() });
  }
  return vars;
}

function spelling(node: Scalar): string {
  return String(node.source ?? node.value);
}

function typeOf(node: Scalar): ValueType {
  return (node.type === 'PLAIN' && valueTypes.find(({ literal }) => literal(spelling(node)))) || textType;
}

function listIn(written: string, setting: string): string[] {
  const { contents, errors } = parseDocument(written.trim().startsWith('[') ? written : `[${written}]`);
  const items: unknown[] = isSeq(contents) ? contents.items : [];
  if (errors.length === 0 && items.every(isScalar)) return items.map(spelling);
  throw new UsageError(`The setting ${setting} is wrong: expected a list such as [a, b].`);
}

/** A misspelt setting would otherwise leave its var at the default in silence. */
export function strayVarSettings(
  pipelines: { settings: { vars?: object | null } }[],
  env: Environment,
): string[] {
  const known = pipelines
    .flatMap(({ settings }) => Object.keys(settings.vars ?? {}))
    .map((name) => VAR_SETTING + name.toUpperCase());
  return Object.keys(env)
    .filter((setting) => setting.startsWith(VAR_SETTING) && env[setting] && !known.includes(setting))
    .map((setting) => `${setting} overrides no var. ${suggest(setting, known)}`);
}
