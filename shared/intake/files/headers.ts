import type { Field } from '../../catalog/field.ts';

/** A name without its case, spaces and punctuation. */
export function looseName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}]/gu, '');
}

const spellings: ((name: string) => string)[] = [
  (name) => name,
  (name) => name.trim().toLowerCase(),
  looseName,
];

/** Each column's position in its file, from 1. Undefined for a format whose columns have only names. */
export function positionsOf({
  columns,
  emptyColumns,
}: {
  columns: unknown[];
  emptyColumns?: number[] | undefined;
}): number[] | undefined {
  if (!emptyColumns) return undefined;
  const all = Array.from({ length: columns.length + emptyColumns.length }, (_, at) => at + 1);
  return all.filter((position) => !emptyColumns.includes(position));
}

/** For each field, the headers that match it best. More than one is a tie. Given `positions`, a field's `column` decides. */
export function bestHeaders(
  headers: readonly string[],
  declared: readonly Field[],
  positions?: number[],
): Map<string, number[]> {
  const matches = new Map<string, number[]>();
  const taken = new Set<number>();
  for (const { name, column = 0 } of declared) {
    const index = positions?.indexOf(column) ?? -1;
    if (index < 0) continue;
    matches.set(name, [index]);
    taken.add(index);
  }
  const fields = declared.filter(({ column }) => !positions || !column);
  for (const spell of spellings) {
    const indexes = new Map<string, number[]>();
    headers.forEach((header, index) => {
      const spelling = spell(header);
      if (spelling !== '') indexes.set(spelling, [...(indexes.get(spelling) ?? []), index]);
    });
    for (const namesOf of [(field: Field) => [field.name], (field: Field) => field.aliases]) {
      for (const field of fields.filter(({ name }) => !matches.has(name))) {
        const found = new Set(namesOf(field).flatMap((name) => indexes.get(spell(name)) ?? []));
        const free = [...found].filter((index) => !taken.has(index)).sort((a, b) => a - b);
        if (free[0] === undefined) continue;
        matches.set(field.name, free);
        taken.add(free[0]);
      }
    }
  }
  return matches;
}

/**
 * The index of each field's header. An exact spelling beats a loose one, then a name beats an alias,
 * then the leftmost wins. A header serves one field at most.
 */
export function matchHeaders(
  headers: readonly string[],
  fields: readonly Field[],
  positions?: number[],
): Map<string, number> {
  return new Map([...bestHeaders(headers, fields, positions)].map(([field, [index = 0]]) => [field, index]));
}
