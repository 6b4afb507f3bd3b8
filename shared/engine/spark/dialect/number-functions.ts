import { roundedDouble } from './casts.ts';
import { isFloat, isMoment, isWhole, type Operand, type Rule, type Rules, sameInSpark } from './spelling.ts';

const double = (value: Operand): string => `CAST(${value} AS DOUBLE)`;
const isTemporal = (value: Operand): boolean => value.type === 'DATE' || isMoment(value);

/** DuckDB divides as doubles, so by zero it gives an infinity, or NaN for 0 / 0. Spark would fail. */
function quotient(a: Operand, b: Operand): string | undefined {
  if (a.type === 'INTERVAL') return undefined;
  const plain = `(${double(a)} / ${double(b)})`;
  if (Number(b.constant) || /^nullif\(.*, 0(\.0+BD)?\)$/s.test(b.sql)) return plain;
  return `CASE WHEN ${b} = 0 THEN ${double(a)} * CAST('Infinity' AS DOUBLE) ELSE ${plain} END`;
}

function remainder(a: Operand, b: Operand): string {
  if (!isFloat(a) && !isFloat(b)) return `try_mod(${a}, ${b})`;
  return `CASE WHEN ${b} = 0 THEN ${a} * CAST('NaN' AS DOUBLE) ELSE ${a} % ${b} END`;
}

/** Spark moves a date by an INT, and by no wider number. */
function sum(sign: string): Rule {
  return (a, b) => {
    if (!b) return `(${sign} ${a})`;
    if (sign === '-' && a.type === 'DATE' && b.type === 'DATE') return `datediff(${a}, ${b})`;
    const term = (value: Operand, other: Operand): string =>
      isWhole(value) && isTemporal(other) ? `CAST(${value} AS INT)` : value.sql;
    return `(${term(a, b)} ${sign} ${term(b, a)})`;
  };
}

/** Spark makes a double whole as a BIGINT, which has no room for a large one or for NaN. */
function whole(name: 'floor' | 'ceil'): Rule {
  return (x) => {
    if (!isFloat(x)) return `${name}(${x})`;
    return `CASE WHEN abs(${x}) < 1e18 THEN CAST(${name}(${x}) AS DOUBLE) ELSE ${x} END`;
  };
}

/** Spark gives null outside a function's domain, where DuckDB fails. */
function positive(name: string, bound: string): Rule {
  return (x) =>
    `CASE WHEN ${x} ${bound} 0 THEN raise_error(concat('cannot take ${name} of ', ${x})) ELSE ${name}(${x}) END`;
}

export const numberFunctions: Rules = {
  ...sameInSpark(`abs/1 exp/1 pow/2 power/2 **=power ^=power cbrt/1 sin/1 cos/1 tan/1 asin/1 acos/1 atan/1 atan2/2 tanh/1
    radians/1 degrees/1 pi/0 random/0=rand round/1 nullif/2`),
  '+': sum('+'),
  '-': sum('-'),
  '*': (a, b) => `(${a} * ${b})`,
  '/': quotient,
  '//': (a, b) => (isWhole(a) && isWhole(b) ? `(${a} div nullif(${b}, 0))` : undefined),
  '%': remainder,
  'mod/2': remainder,
  'round/2': (x, places) => (isFloat(x) ? roundedDouble(x, places.sql) : `round(${x}, ${places})`),
  'floor/1': whole('floor'),
  'ceil/1': whole('ceil'),
  'ceiling/1': whole('ceil'),
  'trunc/1': (x) =>
    isFloat(x) ? `(${x} - ${x} % 1)` : `CASE WHEN ${x} < 0 THEN ceil(${x}) ELSE floor(${x}) END`,
  'sign/1': (x) => `CAST(sign(${x}) AS INT)`,
  'sqrt/1': positive('sqrt', '<'),
  'ln/1': positive('ln', '<='),
  'log/1': positive('log10', '<='),
  'log10/1': positive('log10', '<='),
  'log2/1': positive('log2', '<='),
  'isnan/1': (x) => `(${double(x)} = CAST('NaN' AS DOUBLE))`,
  'isinf/1': (x) => `(abs(${double(x)}) = CAST('Infinity' AS DOUBLE))`,
  'isfinite/1': (x) => (isTemporal(x) ? undefined : `(abs(${double(x)}) < CAST('Infinity' AS DOUBLE))`),
  greatest: (...values) => (values.length > 1 ? `greatest(${values.join(', ')})` : values[0]?.sql),
  least: (...values) => (values.length > 1 ? `least(${values.join(', ')})` : values[0]?.sql),
  'error/1': (message) => `raise_error(${message})`,
};
