import { closest, distance } from 'fastest-levenshtein';

/** The sentence that follows "unknown x": the nearest right name, or the right names if none is near. */
export function suggest(wrong: string, known: readonly string[]): string {
  if (known.length === 0) return 'There are none.';
  const lower = known.map((name) => name.toLowerCase());
  const nearest = closest(wrong.toLowerCase(), lower);
  const isNear = distance(wrong.toLowerCase(), nearest) <= Math.max(2, wrong.length / 2);
  if (isNear || known.length > 12) return `Did you mean "${known[lower.indexOf(nearest)]}"?`;
  return `Choose from: ${known.join(', ')}.`;
}
