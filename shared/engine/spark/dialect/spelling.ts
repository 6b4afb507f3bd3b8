import type { Value } from '../../duckdb/syntax.ts';
import { QueryError } from '../../engine.ts';

/** An argument, already in Spark's SQL. */
export interface Operand {
  sql: string;
  /** The type that DuckDB gives it. */
  type: string;
  /** Its value, if it is written out. */
  constant?: string;
  toString(): string;
}

export function operand(sql: string, type: string, constant?: string): Operand {
  return { sql, type, constant, toString: () => sql };
}

/** How Spark says what a call means to DuckDB. Gives nothing for arguments that it cannot match. */
export type Rule = (...operands: Operand[]) => string | undefined;

/** By name and number of arguments, as `round/2`, or by name alone for any number. */
export type Rules = Record<string, Rule>;

/** Functions that need no more than Spark's name for them, which is theirs unless one follows `=`. */
export function sameInSpark(list: string): Rules {
  return Object.fromEntries(
    list.split(/\s+/).map((entry): [string, Rule] => {
      const [key = '', name = key.split('/')[0]] = entry.split('=');
      return [key, (...operands) => `${name}(${operands.join(', ')})`];
    }),
  );
}

export function refuse(what: string): never {
  throw new QueryError(`${what} does not run on Spark. See "Running on Spark" in docs/reference/sql.md.`);
}

export function sparkName(identifier: string): string {
  return `\`${identifier.replaceAll('`', '``')}\``;
}

export function sparkText(value: string): string {
  return `'${value.replace(/[\\']/g, '\\$&')}'`;
}

export const isWhole = ({ type }: Operand): boolean => /^U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?$/.test(type);
export const isFloat = ({ type }: Operand): boolean => type === 'DOUBLE' || type === 'FLOAT';
export const isMoment = ({ type }: Operand): boolean => /^TIMESTAMP[^[]*$/.test(type);
export const isList = ({ type }: Operand): boolean => type.endsWith('[]');

export function scaleOf(type: string): number | undefined {
  const scale = /^DECIMAL\(\d+,(\d+)\)$/.exec(type)?.[1];
  return scale === undefined ? undefined : Number(scale);
}

/** A constant's value as text. */
export function constantText({ type, value }: Value): string | undefined {
  if (typeof value !== 'object') return value?.toString();
  const digits =
    'digits' in value
      ? value.digits
      : String((BigInt(value.upper.digits) << 64n) + BigInt(value.lower.digits));
  const scale = type.type_info?.scale ?? 0;
  if (scale === 0) return digits;
  const padded = digits.replace(/\d+/, (units) => units.padStart(scale + 1, '0'));
  return `${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
}

export function constantSql(value: Value): string {
  const written = constantText(value);
  if (written === undefined) return 'NULL';
  if (value.type.id === 'VARCHAR') return sparkText(written);
  return written + ({ DOUBLE: 'D', DECIMAL: 'BD' }[value.type.id] ?? '');
}
