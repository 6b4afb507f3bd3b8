import { closest, distance } from 'fastest-levenshtein';

function closestOf(wrong: string, known: readonly string[]): { name: string; edits: number } {
  const lower = known.map((name) => name.toLowerCase());
  const found = closest(wrong.toLowerCase(), lower);
  return { name: known[lower.indexOf(found)] ?? '', edits: distance(wrong.toLowerCase(), found) };
}

/** The right name that this one is a slip of the keyboard away from, if there is one. */
export function nearest(wrong: string, known: readonly string[]): string | undefined {
  const found = known.length > 0 ? closestOf(wrong, known) : undefined;
  return found && found.edits <= 2 ? found.name : undefined;
}

/** The sentence that follows "unknown x": the nearest right name, or the right names if none is near. */
export function suggest(wrong: string, known: readonly string[]): string {
  if (known.length === 0) return 'There are none.';
  const { name, edits } = closestOf(wrong, known);
  if (edits <= Math.max(2, wrong.length / 2) || known.length > 12) return `Did you mean "${name}"?`;
  return `Choose from: ${known.join(', ')}.`;
}
