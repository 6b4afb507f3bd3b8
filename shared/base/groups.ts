/** Neighbouring items together, as many as weigh no more than `most`. An item that weighs more stands alone. */
export function groupsWithin<T>(items: readonly T[], most: number, weightOf: (item: T) => number): T[][] {
  const groups: T[][] = [];
  let weight = 0;
  for (const item of items) {
    const last = groups.at(-1);
    weight += weightOf(item);
    if (last && weight <= most) last.push(item);
    else {
      groups.push([item]);
      weight = weightOf(item);
    }
  }
  return groups;
}
