import {
  type CellKind,
  columnKind,
  commonest,
  filledCount,
  filledWidth,
  isRule,
  isTyped,
  isYear,
  kindOf,
} from '../cells.ts';

/** Columns further right add nothing to the evidence, only to its cost. */
const SAMPLED_COLUMNS = 100;
const ROWS_FOR_TYPES = 12;

interface SampleRow {
  index: number;
  cells: string[];
  kinds: CellKind[];
  filled: number;
  width: number;
  /** An empty row or a rule stands above it. */
  afterGap: boolean;
}

/** How a row relates to the columns of numbers and dates under it. */
type Role = 'heading' | 'data' | 'unknown';

/** The first rows of a file under one delimiter, and how well each would serve as the header. */
export class SampleRows {
  private readonly rows: SampleRow[] = [];
  private readonly roles = new Map<SampleRow, Role>();

  constructor(rows: string[][]) {
    for (const [index, cells] of rows.entries()) {
      if (filledWidth(cells) === 0 || isRule(cells)) continue;
      this.rows.push({
        index,
        cells,
        kinds: cells.slice(0, SAMPLED_COLUMNS).map(kindOf),
        filled: filledCount(cells),
        width: filledWidth(cells),
        afterGap: index > (this.rows.at(-1)?.index ?? index) + 1,
      });
    }
  }

  /** The row under which the most cells fall into regular columns, unless a table of its own stands above that. */
  bestHeader(): { index: number; score: number } {
    const scored = this.rows.map((row) => {
      const body = this.bodyOf(row);
      return { row, rows: body.length, score: this.scoreOf(row, body) };
    });
    const top = Math.max(...scored.map(({ score }) => score));
    const width = Math.min(3, scored.find(({ score }) => score === top)?.row.filled ?? 0);
    const best = scored.find(({ row, rows, score }) => {
      // A block of labels and their values has two columns, and a summary often one row.
      const isTable = score > 0 && rows > 1 && (row.filled >= width || score > top / 2);
      return score === top || (isTable && !isLabelLine(row.cells) && this.roleOf(row) === 'heading');
    });
    return { index: best?.row.index ?? -1, score: best && best.score >= 0 ? top : 0 };
  }

  /** The evidence for reading every row as data. */
  get regularity(): number {
    const width = commonest(this.rows.map(({ cells }) => cells.length));
    return sum(this.rows.filter(({ cells }) => cells.length === width).map(weightOf));
  }

  role(index: number): Role {
    const row = this.rows.find((one) => one.index === index);
    return row ? this.roleOf(row) : 'unknown';
  }

  /** The kind of each column, from the rows just under this one. */
  kindsBelow(index: number): CellKind[] {
    const below = this.below(index);
    const width = Math.max(0, ...below.map(({ kinds }) => kinds.length));
    return Array.from({ length: width }, (_, at) => columnKind(below.map(({ kinds }) => kinds[at])));
  }

  private below(index: number): SampleRow[] {
    const rows = this.rows.filter((row) => row.index > index).slice(0, ROWS_FOR_TYPES);
    const gap = rows.findIndex(({ afterGap }, at) => afterGap && at > 0);
    const block = gap < 0 ? rows : rows.slice(0, gap);
    // Notes and section titles say nothing about the columns of a wider table.
    return block.some(({ filled }) => filled > 1) ? block.filter(({ filled }) => filled > 1) : block;
  }

  private roleOf(row: SampleRow): Role {
    const role = this.roles.get(row) ?? this.findRole(row);
    this.roles.set(row, role);
    return role;
  }

  private findRole({ index, cells, kinds, filled }: SampleRow): Role {
    const below = this.below(index);
    if (below.length === 0)
      return 2 * kinds.filter((kind, at) => isTyped(kind) && !isYear(cells[at])).length > filled
        ? 'data'
        : 'unknown';
    const numbered = countsUp(cells.filter((_, at) => kinds[at] === 'number'));
    const roles = this.kindsBelow(index).flatMap((kind, at): Role[] => {
      if (!isTyped(kind) || (kinds[at] ?? 'blank') === 'blank') return [];
      // Years, and months or weeks by number, head columns of other numbers.
      const isPeriod = numbered || (isYear(cells[at]) && !below.every((row) => isYear(row.cells[at])));
      return [kinds[at] !== kind || (kind === 'number' && isPeriod) ? 'heading' : 'data'];
    });
    const data = roles.filter((role) => role === 'data').length;
    if (roles.length === 0) return 'unknown';
    if (data === 0) return 'heading';
    const hasName = this.kindsBelow(index).some((kind, at) => isTyped(kind) && kinds[at] === 'word');
    return hasName ? 'unknown' : 'data';
  }

  /** The rows under this one, as far as the next header. */
  private bodyOf(header: SampleRow): SampleRow[] {
    const after = this.rows.filter(({ index }) => index > header.index);
    let isPreamble = isLabelLine(header.cells);
    const end = after.findIndex((row, at) => {
      if (this.startsAnotherTable(row, header, isPreamble) || (at === 0 && this.supersedes(row, header)))
        return true;
      isPreamble &&= row.filled === 1 || isLabelLine(row.cells);
      return false;
    });
    return end < 0 ? after : after.slice(0, end);
  }

  /** A full row of names is a better header than a line just above it that holds a value, such as `Account,12345`. */
  private supersedes(row: SampleRow, above: SampleRow): boolean {
    return (
      above.kinds.some((kind, at) => isTyped(kind) && !isYear(above.cells[at])) &&
      row.filled >= Math.max(2, above.filled) &&
      !row.kinds.some(isTyped) &&
      this.roleOf(row) === 'heading'
    );
  }

  private scoreOf(header: SampleRow, body: SampleRow[]): number {
    const usual = commonest(body.map(({ filled }) => filled).reverse());
    const hasBlankCorner = header.filled === usual - 1 && header.kinds[0] === 'blank';
    if (header.filled <= usual / 2 && !hasBlankCorner && !this.namesEveryFigure(header)) return -1;
    const weights = body.map((row) => {
      if (row.width > header.cells.length) return -row.filled;
      return row.cells.length < header.width ? 0 : weightOf(row);
    });
    // With no row to go by, the fuller row is the likelier header.
    return sum(weights) + (header === this.rows.at(-1) ? header.filled / 1e6 : 0);
  }

  /** As in a pivot table, whose columns of labels have no names. */
  private namesEveryFigure(row: SampleRow): boolean {
    if (row.filled < 2 || this.roleOf(row) !== 'heading') return false;
    return this.kindsBelow(row.index).every(
      (kind, at) => kind !== 'number' || (row.kinds[at] ?? 'blank') !== 'blank',
    );
  }

  private startsAnotherTable(row: SampleRow, header: SampleRow, isPreamble: boolean): boolean {
    const isApart = row.afterGap || isPreamble;
    const isWider = row.width > header.width;
    if ((!isApart && !isWider) || row.cells.join() === header.cells.join()) return false;
    // The lower row of a header is blank under the names that need no second part.
    const isLowerRow =
      !isApart && row.index === header.index + 1 && header.filled > 1 && row.kinds[0] === 'blank';
    if (isLowerRow) return false;
    const role = this.roleOf(row);
    if (role === 'heading') return row.filled > 1 || header.width === 1;
    return role === 'unknown' && isApart && isWider;
  }
}

/** A line such as `Account:;12345`, or a comment. */
export function isLabelLine(cells: string[]): boolean {
  const filled = cells.filter((cell) => cell.trim() !== '');
  if (/^#.*[:：]|^#+ \S+ \S/.test(filled[0] ?? '')) return true;
  return /[:：]\s*$/.test(filled[0] ?? '') && !/[:：]\s*$/.test(filled[1] ?? '');
}

/** A wrong delimiter leaves few numbers and dates whole, and leaves the right one inside the cells. */
function weightOf({ cells, kinds, filled }: SampleRow): number {
  return sum(
    kinds.map((kind, at) => {
      if (kind !== 'word') return kind === 'blank' ? 0 : 3;
      return filled === 1 || /[;\t|]./.test(cells[at]?.trim() ?? '') ? 0.2 : 1;
    }),
  );
}

function countsUp(cells: string[]): boolean {
  return cells.length > 3 && cells.every((cell, at) => Number(cell) === Number(cells[0]) + at);
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
