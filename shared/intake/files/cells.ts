export function isBlank(cell: string | undefined): boolean {
  return cell === undefined || cell.trim() === '';
}

/** The number of cells up to the last that holds something. */
export function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => !isBlank(cell)) + 1;
}

/** The commonest number; of equals, the first seen. */
export function commonest(numbers: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const number of numbers) counts.set(number, (counts.get(number) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 0;
}

/** What a cell looks like, whatever the locale. It is evidence about a file's layout, and types no value. */
export type CellKind = 'blank' | 'number' | 'date' | 'word';

const currency = String.raw`(?:(?:[A-Z]{0,2}\p{Sc}|[A-Z]{3}\s)\s*)`;
const number = new RegExp(
  String.raw`^[-+−(]?\s*${currency}?[-+−(]?[.,]?\d[\d.,'’\s]*(?:[eE][-+]?\d+)?(?:%|\p{Sc}|(?<=\s)(?:[A-Z]{3}|zł|Kč|kr\.?|Ft)|CR|DR)?\s*[-)]?$`,
  'u',
);
const date =
  /^(?:\d{1,4}([-/.])\d\d?\1\d{1,4}(?![\d,]|\.\d)|\d{4}[-/]\d\d$|\d\d?:\d\d|\d{4}年|\d\d?\.?[ -]\p{L}{3,10}\.?[ -]\d{2,4}\b|\p{L}{3,10}\.? \d\d?,? \d{4})/u;
const noValue = /^(?:null|none|nil|nan|n\.?\/?a\.?|#n\/a|unknown|tb[acd]|\\n|[-–—.:?\s]*)$/i;

/** A word for "no value" counts as blank. */
export function kindOf(cell: string | undefined): CellKind {
  const text = cell?.trim() ?? '';
  if (text.length > 48) return 'word';
  if (noValue.test(text)) return 'blank';
  if (date.test(text)) return 'date';
  return number.test(text) ? 'number' : 'word';
}

export function isTyped(kind: CellKind | undefined): boolean {
  return kind === 'number' || kind === 'date';
}

/** The kind that more than half of a column's values have. */
export function columnKind(kinds: readonly (CellKind | undefined)[]): CellKind {
  const filled = kinds.filter((kind) => kind !== undefined && kind !== 'blank');
  if (filled.length === 0) return 'blank';
  const isMost = (kind: CellKind): boolean => 2 * filled.filter((one) => one === kind).length > filled.length;
  return (['number', 'date'] as const).find(isMost) ?? 'word';
}

export function isYear(cell: string | undefined): boolean {
  return /^\s*(?:19|20)\d\d\s*$/.test(cell ?? '');
}

export function filledCount(cells: readonly string[]): number {
  return cells.reduce((count, cell) => count + Number(!isBlank(cell)), 0);
}

/** A line drawn across a table, such as `|-----|` or `----+----`. */
export function isRule(cells: readonly string[]): boolean {
  return cells.every((cell) => /^[-=_+|:\s]*$/.test(cell)) && cells.some((cell) => /[-=_]{3}/.test(cell));
}
