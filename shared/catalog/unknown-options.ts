import { nearest } from '../base/suggest.ts';

/** The words of options by which other tools choose rows or versions, such as `start_date` and `replaceWhere`. */
const SELECTING =
  /\b(filters?|where|predicate|condition|query|limit|sample|top|since|until|after|before|from|to|start\w*|end\w*|min|max|last|range|between|window|lookback|partitions?|dates?|days?|month|year|as of)\b/;

export function looksLikeFilter(key: string): boolean {
  return SELECTING.test(key.replace(/([a-z])([A-Z])|[_.-]/g, '$1 $2').toLowerCase());
}

/** The keys that a schema with free keys does not know, each with the advice for a likely misspelling. */
export function unknownOptions(
  written: object | null | undefined,
  shape: object,
): { key: string; advice: string }[] {
  const known = Object.keys(shape);
  return Object.keys(written ?? {})
    .filter((key) => !known.includes(key))
    .map((key) => {
      const meant = nearest(key, known);
      return { key, advice: meant ? `. Did you mean "${meant}"?` : '' };
    });
}
