import { name } from '../../base/quote.ts';
import { extract, firstOf, matches, replaceAll } from '../../base/sql-patterns.ts';
import type { FileColumn } from './reader-types.ts';

/** How a workbook's or JSON's number with a fraction is written in bronze. */
export const storedFraction = String.raw`-?\d+\.\d+`;

/** Beside the text `2,5`, the stored number 1.234 would be read as 1234. `1234E-3` has one meaning only. */
export function withExponent(cell: string): string {
  const digits = replaceAll(`replace(${cell}, '.', '')`, String.raw`^(-?)0+(\d)`, '$1$2');
  const places = `CAST(length(${extract(cell, String.raw`\.(\d+)`)}) AS STRING)`;
  return firstOf([[matches(cell, storedFraction), `${digits} || 'E-' || ${places}`]], cell);
}

/** SQL for a bronze column's cells as they are typed into numbers. */
export function numberText({
  column,
  hasStoredNumbers,
}: Pick<FileColumn, 'column' | 'hasStoredNumbers'>): string {
  return hasStoredNumbers ? withExponent(name(column)) : name(column);
}

/** A file's rows with every such column spelled so, for a look at how its texts write numbers. */
export function withNumberTexts(from: string, columns: FileColumn[]): string {
  const mixed = columns.filter(({ hasStoredNumbers }) => hasStoredNumbers);
  if (mixed.length === 0) return from;
  return `(SELECT * REPLACE (${mixed.map((one) => `${numberText(one)} AS ${name(one.column)}`)}) FROM ${from})`;
}
