import { anyOf, blanks, padded, padding, spaces } from '../../base/sql-patterns.ts';
import { currency } from './currencies.ts';

export type DecimalMark = '.' | ',';

export const minus = String.raw`\-\x{2212}\x{2013}`;

/** The side of an account, after an amount: `5.00 CR`. */
export function side(letters = 'cd'): string {
  return `(?i:[${letters}]r)[.]?${padding}`;
}

/** Digits with the signs, currency and padding allowed around them. How many signs there are is for `unsigned` and `negative`. */
export function withAffixes(digits: string): string {
  const before = `[${blanks}${minus}+(]*`;
  const after = `[${blanks}${minus})]*`;
  return `${before}(?:${currency}${before})?(?:${digits})${after}(?:${currency}${after})?(?:${side()})?`;
}

const noSigns = `[^${minus}+()]*`;
export const unsigned = String.raw`${noSigns}\+?${noSigns}`;
export const signOrDebitCredit = `(?s).*[${minus}+()].*${side()}`;
// `12,-` is how a round price is written, not a negative one.
export const negative = anyOf(
  `(?:${noSigns}[^${minus}+().,])?[${minus}]${noSigns}`,
  String.raw`${noSigns}\(${noSigns}\d${noSigns}\)${noSigns}`,
);

/** Digits in valid groups and their fraction, which for a whole number is nothing but zeros. */
export function digitsWith(mark: DecimalMark, whole = false): string {
  const separators = [mark === '.' ? ',' : '[.]', `[${spaces}]`, "['’]"];
  const inThrees = anyOf(...separators.map((separator) => String.raw`(?:${separator}\d\d\d)+`));
  const indian = mark === '.' ? [String.raw`[1-9]\d?(?:,\d\d)+,\d\d\d`] : [];
  const units = anyOf(String.raw`\d+`, String.raw`[1-9]\d?\d?${inThrees}`, ...indian);
  const place = whole ? '0' : String.raw`\d`;
  return anyOf(
    `${units}(?:[${mark}]${place}+)?`,
    `[${mark}]${place}+`,
    ...(mark === '.' ? [String.raw`\d+[.]`] : []),
  );
}

/** A number with an exponent, whose mark is any of `marks`. */
export function scientific(marks: string): string {
  return padded(String.raw`[${minus}+]?(?:\d+[${marks}]?\d*|[${marks}]\d+)[eE][-+]?\d\d?\d?`);
}

/** `1,234` or `1.234`: digits whose one separator may be a decimal mark or may part the thousands. */
export function ambiguousNumber(separator: DecimalMark, lastDigits = String.raw`\d\d\d`): string {
  return String.raw`[1-9]\d?\d?[${separator}]${lastDigits}`;
}
