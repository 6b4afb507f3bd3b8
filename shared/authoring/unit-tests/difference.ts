import type { Cell, Rows } from '../../base/columns.ts';
import { type PartialRow, sameCell } from './literal-rows.ts';

/** One way in which a table is not as expected. `row` counts the expected rows from 0. */
export interface Difference {
  row?: number;
  message: string;
}

/** Pairs expected rows with actual ones, in any order, and describes what is left over. */
export function differences(expected: PartialRow[], { columns, rows }: Rows): Difference[] {
  const mismatches = (want: PartialRow, got: Cell[]): number[] =>
    columns.flatMap(({ type }, at) => {
      const cell = want[at];
      return cell === undefined || sameCell(cell, got[at] ?? null, type) ? [] : [at];
    });
  const partners = pairUp(expected, rows, (want, got) => mismatches(want, got).length === 0);
  const spare = rows.filter((got) => !partners.has(got));
  const paired = new Set(partners.values());

  const named = (row: PartialRow): number[] => [...row.keys()].filter((at) => row[at] !== undefined);
  const spelt = (row: PartialRow, at: number): string =>
    columns[at]?.type === 'string' ? JSON.stringify(row[at]) : String(row[at]);
  const shown = (row: PartialRow, which: number[]): string =>
    `{ ${which.map((at) => `${columns[at]?.name}: ${spelt(row, at)}`).join(', ')} }`;

  const found = expected.flatMap((want, row): Difference[] => {
    if (paired.has(want)) return [];
    const [nearest] = spare.toSorted((a, b) => mismatches(want, a).length - mismatches(want, b).length);
    const wrong = nearest ? mismatches(want, nearest) : named(want);
    const agreed = named(want).filter((at) => !wrong.includes(at));
    if (!nearest || agreed.length === 0) return [{ row, message: `missing ${shown(want, named(want))}` }];
    spare.splice(spare.indexOf(nearest), 1);
    const cells = wrong.map(
      (at) => `${columns[at]?.name} is ${spelt(nearest, at)}, expected ${spelt(want, at)}`,
    );
    return [{ row, message: `in ${shown(want, agreed.slice(0, 4))}: ${cells.join('; ')}` }];
  });
  const compared = [...columns.keys()].filter(
    (at) => expected.length === 0 || expected.some((want) => want[at] !== undefined),
  );
  return [...found, ...spare.map((got) => ({ message: `unexpected ${shown(got, compared)}` }))];
}

/** As many pairs as possible: a row that names few columns gives up its partner to one that fits no other. */
function pairUp<Want, Got>(
  wants: Want[],
  gots: Got[],
  fits: (want: Want, got: Got) => boolean,
): Map<Got, Want> {
  const partners = new Map<Got, Want>();
  const place = (want: Want, tried: Set<Got>): boolean =>
    gots.some((got) => {
      if (tried.has(got) || !fits(want, got)) return false;
      tried.add(got);
      const rival = partners.get(got);
      if (rival !== undefined && !place(rival, tried)) return false;
      partners.set(got, want);
      return true;
    });
  for (const want of wants) place(want, new Set());
  return partners;
}
