/** Compares runs of digits as numbers, so that day9 comes before day11. The same in every locale. */
export function naturalOrder(a: string, b: string): number {
  const padded = (text: string): string => text.replace(/\d+/g, (digits) => digits.padStart(32, '0'));
  const compare = (left: string, right: string): number => (left < right ? -1 : Number(left > right));
  return compare(padded(a), padded(b)) || compare(a, b);
}
