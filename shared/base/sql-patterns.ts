import { text } from './quote.ts';

/**
 * Regular expressions in SQL. Each must mean the same to RE2 (DuckDB) and to Java (Spark): so no
 * look-around, no back-reference, no `\s`, `\z` in place of `$`, and at most nine groups.
 */

/** The inside of a character class: white space of every kind, and the invisible marks that exports leave. */
export const blanks = String.raw`\x00\t-\r \x{85}\x{a0}\x{2000}-\x{200b}\x{200e}\x{200f}\x{2028}\x{2029}\x{202f}\x{3000}\x{feff}`;
export const padding = `[${blanks}]*`;

/** The inside of a character class: the spaces that locales put within a number or a time. */
export const spaces = String.raw` \x{a0}\x{2009}\x{202f}`;

export function anyOf(...patterns: string[]): string {
  return `(?:${patterns.join('|')})`;
}

export function exactly(written: string): string {
  return written.replace(/[\\^$.|?*+()[\]{}]/g, '\\$&');
}

export function padded(pattern: string): string {
  return `${padding}(?:${pattern})${padding}`;
}

/** SQL: the pattern matches the whole of the text. */
export function matches(sql: string, pattern: string): string {
  return `_matches(${sql}, ${text(pattern)})`;
}

export function replaceAll(sql: string, pattern: string, replacement: string): string {
  return `_replace_all(${sql}, ${text(pattern)}, ${text(replacement)})`;
}

/** SQL: the first group of the first match, or '' if there is none. */
export function extract(sql: string, pattern: string): string {
  return `regexp_extract(${sql}, ${text(pattern)}, 1)`;
}

export type Branch = [condition: string, result: string];

export function firstOf(branches: Branch[], otherwise?: string): string {
  if (branches.length === 0) return otherwise ?? 'NULL';
  const whens = branches.map(([condition, result]) => `WHEN ${condition} THEN ${result}`);
  return `CASE ${whens.join(' ')}${otherwise ? ` ELSE ${otherwise}` : ''} END`;
}
