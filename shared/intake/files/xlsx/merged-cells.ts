import { listedInQuotes } from '../../../base/wording.ts';
import { isYear } from '../cells.ts';
import { enforce, type Limits } from '../limits.ts';
import type { TypedCell, TypedRow } from '../typed-rows.ts';
import type { Archive } from './archive.ts';
import { columnIndex } from './sheet.ts';

/** Lines count from 1 and columns from 0. Only the top left cell holds the value. */
export interface MergedRange {
  top: number;
  bottom: number;
  left: number;
  right: number;
}

const mergeTag = /<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)["']/g;

/** A sheet lists its merges after its rows, so they are found first, by a search that is far cheaper than parsing. */
export async function mergedRanges(archive: Archive, part: string, limits: Limits): Promise<MergedRange[]> {
  const ranges: MergedRange[] = [];
  let held = '';
  for await (const chunk of archive.bytesOf(part)) {
    const xml = held + chunk.toString('latin1');
    let end = 0;
    for (const found of xml.includes('mergeCell') ? xml.matchAll(mergeTag) : []) {
      const [tag, left = '', top, right = '', bottom] = found;
      ranges.push({
        top: Number(top),
        bottom: Number(bottom),
        left: columnIndex(left),
        right: columnIndex(right),
      });
      end = found.index + tag.length;
    }
    enforce(limits, 'mergedRanges', ranges.length);
    held = xml.slice(Math.max(end, xml.length - 256));
  }
  return ranges.sort((a, b) => a.top - b.top);
}

/**
 * Gives a cell that is merged down a column to each row that it spans. An amount is not repeated, since it
 * would then be summed once for each row.
 */
export class MergedCells {
  warning: string | undefined;
  private readonly waiting: MergedRange[];
  private open: { range: MergedRange; cell: TypedCell }[] = [];

  /** `labelColumns` hold names of things even where those are numbers. */
  constructor(
    ranges: MergedRange[],
    private readonly labelColumns: Set<number>,
  ) {
    this.waiting = ranges.filter(({ top, bottom }) => bottom > top).reverse();
  }

  /** Whether the row gained a cell. Rows must come in order. */
  fill({ line, cells }: TypedRow): boolean {
    if (this.open.length > 0) this.open = this.open.filter(({ range }) => range.bottom >= line);
    for (const { range, cell } of this.open) cells[range.left] ??= cell;
    const hasGained = this.open.length > 0;
    for (let range = this.waiting.at(-1); range && range.top <= line; range = this.waiting.at(-1)) {
      this.waiting.pop();
      const cell = range.top === line ? cells[range.left] : undefined;
      if (!cell) continue;
      if (cell.kind !== 'number' || this.labelColumns.has(range.left) || isYear(cell.text)) {
        this.open.push({ range, cell });
        continue;
      }
      this.warning ??=
        `The number ${listedInQuotes([cell.text])} in column ${range.left + 1} is merged over lines ${range.top} to ${range.bottom}. ` +
        'Only the first of them has it, so that sums stay right. A string field would get it on every line.';
    }
    return hasGained;
  }
}
