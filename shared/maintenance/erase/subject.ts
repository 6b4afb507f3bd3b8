import { z } from 'zod';
import { columnType } from '../../catalog/field.ts';

export const ERASURES = 'control/erasures/';

/**
 * Whom an erasure is about. It is stored while the work lasts, because once the rows have left bronze nothing
 * else could tell a repeated command what to look for.
 */
export const subjectSchema = z.object({
  column: z.string(),
  value: z.string(),
  /** Values by which the rows are known elsewhere: the one that was named, and texts and keys that no other row has. */
  identifiers: z.array(z.object({ column: z.string(), type: columnType, value: z.string() })),
  /** Rows that stay have the value as part of a longer one, or in other case, so only an exact match is safe. */
  isAmbiguous: z.boolean(),
  /** The SHA-256 of each file that held one of the rows. */
  files: z.array(z.string()),
});
export type Subject = z.output<typeof subjectSchema>;

/** A regular expression, for DuckDB and JavaScript alike, that matches exactly this text. */
export function escaped(value: string): string {
  return value.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** DuckDB's pattern for a value as a whole word, in any case. */
export function wordPattern(value: string): string {
  return `(?i)(^|[^\\pL\\pN])${escaped(value)}($|[^\\pL\\pN])`;
}
