import { isBlank } from '../cells.ts';
import {
  digitsThatAddUp,
  matchSums,
  type Position,
  type SumMatch,
  type TotalCandidate,
} from './match-sums.ts';
import type { RowRun } from './row-runs.ts';
import type { TableShape } from './table-shape.ts';
import { totalLabel } from './total-labels.ts';

export interface Totals {
  /** Rows that are totals, and would double every sum. */
  certain: Set<RowRun>;
  /** Rows that are loaded, on evidence too thin to set them aside. */
  doubtful: Set<RowRun>;
  /** Rows of a pattern that mostly adds up, whether or not that proves anything. */
  likely: Set<RowRun>;
}

/** The pattern of a row that leaves nothing blank. */
const FULL = '';

/**
 * A total leaves blank what data rows fill, and its figures are the sums of rows above it. An ordinary row
 * can be that by chance, so rows that leave the same cells blank are checked together.
 */
export function findTotals(runs: RowRun[], shape: TableShape): Totals {
  const all = suspectsOf(runs, shape);
  const suspects = new Map(all.map((suspect) => [suspect.run, suspect]));
  const totals: Totals = { certain: new Set(), doubtful: new Set(), likely: new Set() };
  for (let pass = 0; ; pass++) {
    const { matches, end } = matchSums(runs, suspects, shape);
    const groups = groupsOf([...suspects.values()], matches);
    const proven = provenMatches(groups, end, shape);
    for (const { members, matches, share } of groups) {
      for (const { run } of share >= 0.5 ? matches : []) totals.likely.add(run);
      const isProven = matches.some((match) => proven.has(match)) && share >= 0.75;
      const doubts =
        isProven && members[0]?.pattern !== FULL
          ? members
          : matches.filter((one) => isNotable(one, share, end));
      for (const { run } of doubts) totals.doubtful.add(run);
    }
    // A sum by chance was left out of the later sums, so those are tried again with it. The weakest go first.
    const unproven = groups.filter(({ matches }) =>
      matches.some((match) => !proven.has(match) && !match.isCertain),
    );
    const weakest = unproven.some(({ share }) => share < 0.5)
      ? unproven.filter(({ share }) => share < 0.5)
      : unproven;
    if (weakest.length === 0 || pass === 3) {
      for (const { run } of [...proven, ...all.filter(({ isCertain }) => isCertain)]) totals.certain.add(run);
      for (const run of unexplained(runs, all, end, shape)) totals.doubtful.add(run);
      for (const run of totals.certain) totals.doubtful.delete(run);
      return totals;
    }
    for (const match of weakest.flatMap((group) => group.matches))
      if (!proven.has(match) && !match.isCertain) suspects.delete(match.run);
    for (const { members, share } of weakest)
      for (const { run, isCertain } of share < 0.5 ? members : [])
        if (!isCertain && run !== all.at(-1)?.run) suspects.delete(run);
  }
}

function suspectsOf(runs: RowRun[], shape: TableShape): TotalCandidate[] {
  const last = lastWithFigures(runs, shape);
  return runs.flatMap((run) => {
    const { cells } = run;
    if (!cells) return [];
    const label = totalLabel(cells);
    const pattern = shape.blanksOf(cells).join();
    const isCertain = label === 'exact' && shape.alwaysFilled.some((at) => isBlank(cells[at]));
    const standsOut = shape.hasFigures(cells) && (pattern !== FULL || label || run === last);
    return standsOut || label === 'exact' ? { run, cells, pattern, isCertain } : [];
  });
}

function lastWithFigures(runs: RowRun[], shape: TableShape): RowRun | undefined {
  return runs.findLast(({ cells }) => !cells || shape.hasFigures(cells));
}

interface Group {
  members: TotalCandidate[];
  matches: SumMatch[];
  /** How many of the members add up. */
  share: number;
}

function groupsOf(suspects: TotalCandidate[], matches: SumMatch[]): Group[] {
  const groups = new Map<string, Group>();
  for (const suspect of suspects) {
    const group = groups.get(suspect.pattern) ?? { members: [], matches: [], share: 0 };
    group.members.push(suspect);
    groups.set(suspect.pattern, group);
  }
  for (const match of matches) groups.get(match.pattern)?.matches.push(match);
  return [...groups.values()].map((group) => ({
    ...group,
    share: group.matches.length / group.members.length,
  }));
}

function provenMatches(groups: Group[], end: Position, shape: TableShape): Set<SumMatch> {
  const closes = (match: SumMatch): boolean => match.to === end.rows;
  // A payment has a date of its own, and may well equal the invoices above it.
  const isDated = ({ cells }: SumMatch): boolean => shape.identifying.some((at) => shape.fills(cells, at));
  const isBare = ({ cells }: SumMatch): boolean =>
    cells.filter((cell, at) => !isBlank(cell) && !shape.measures.includes(at)).length <= 1;
  const provesItself = (match: SumMatch): boolean => {
    if (!addsUpSeveral(match)) return false;
    const label = totalLabel(match.cells);
    if (match.pattern === FULL) return label === 'exact' || (label === 'loose' && isImprobable(match));
    return (
      label !== undefined || (!isDated(match) && (isImprobable(match) || (closes(match) && isBare(match))))
    );
  };

  const proven = new Set<SumMatch>();
  for (const { matches, share } of groups) {
    const own = matches.filter(provesItself);
    const sums = matches.filter((match) => addsUpSeveral(match) && !isDated(match));
    const recurs = sums.length > 2 || (sums.length > 0 && matches.length > 1 && matches.some(closes));
    const isRegular = share >= 0.75 && matches[0]?.pattern !== FULL && (own.length > 0 || recurs);
    const alone = own.filter((match) => totalLabel(match.cells) || (closes(match) && isImprobable(match)));
    for (const match of isRegular ? matches : alone) proven.add(match);
  }
  // A grand total that adds up only without some rows shows that those are subtotals.
  const grand = [...proven].filter((match) => closes(match) && addsUpSeveral(match));
  const matches = groups.flatMap((group) => group.matches.filter(({ digits }) => digits > 0));
  for (const match of matches)
    if (grand.some(({ from, run }) => from <= match.from && match.run.line < run.line)) proven.add(match);
  return proven;
}

function addsUpSeveral({ from, to, digits }: SumMatch): boolean {
  return to - from > 1 && digits > 0;
}

function isImprobable({ from, to, digits }: SumMatch): boolean {
  return digits >= 4 || (to - from >= 5 && digits >= 2) || to - from >= 20;
}

/** Whether a match that proves nothing deserves a warning. Small numbers are sums of each other all the time. */
function isNotable(match: SumMatch, share: number, end: Position): boolean {
  if (!addsUpSeveral(match)) return false;
  if (match.pattern === FULL)
    return match.digits >= 3 || (match.from === 0 && (match.to > 2 || match.digits > 1));
  return share >= 0.5 || match.digits >= 5 || (match.from === 0 && match.to === end.rows);
}

/** Rows that do not add up the rows above them, and still look like totals. */
function unexplained(runs: RowRun[], suspects: TotalCandidate[], end: Position, shape: TableShape): RowRun[] {
  const last = lastWithFigures(runs, shape);
  const first = runs.find(({ cells }) => !cells || shape.hasFigures(cells));
  const isDoubtful = ({ run, cells, pattern }: TotalCandidate): boolean => {
    const label = totalLabel(cells);
    if (label === 'exact' || (label && pattern !== FULL)) return true;
    if ((run !== last && run !== first) || end.rows < 4) return false;
    const others = end.sums.map((sum, at) => sum - (run.sums[at] ?? 0));
    // It may stand above its rows, or under subtotals that nothing marks, and that count each row twice.
    const addsUp = (times: number): boolean =>
      (digitsThatAddUp(cells, { rows: end.rows - 1, sums: others.map((sum) => sum / times) }, shape) ?? 0) >=
      3;
    if (addsUp(1) || (run === last && addsUp(2))) return true;
    const dwarfs = run.sums.every((sum, at) => Math.abs(sum) >= 0.8 * Math.abs(others[at] ?? 0) || sum === 0);
    const isUnique = suspects.filter((other) => other.pattern === pattern).length === 1;
    return run === last && pattern !== FULL && isUnique && dwarfs && run.sums.some(Boolean);
  };
  return suspects.filter(isDoubtful).map(({ run }) => run);
}
