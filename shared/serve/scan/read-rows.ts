import type { Data } from 'apache-arrow';
import type { Column } from '../../base/columns.ts';
import { take, textData } from './arrow.ts';
import type { Filter } from './filter.ts';
import type { FetchedColumns } from './stored-parquet.ts';
import { valuesOf } from './values.ts';

/** Those of some rows of a row group that a filter keeps. Row numbers rise, here and below. */
export async function keptRows(
  fetched: FetchedColumns,
  { column, keeps }: Filter,
  rows: number[],
): Promise<number[]> {
  const kept: number[] = [];
  const verdicts = new WeakMap<Uint8Array, boolean>();
  const isPaged = await fetched.eachText(column, rows, (bytes, at) => {
    // A dictionary's long value is checked once, not for each row that has it.
    const verdict = bytes
      ? (verdicts.get(bytes) ?? keeps(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString()))
      : keeps(null);
    if (bytes && bytes.length > 100) verdicts.set(bytes, verdict);
    if (verdict) kept.push(rows[at] as number);
    return true;
  });
  if (isPaged) return kept;
  const [first = 0, last = 0] = [rows[0], rows.at(-1)];
  const [data] = await fetched.read([column], first, last - first + 1);
  const valueAt = valuesOf(data, column.type);
  return rows.filter((row) => keeps(valueAt(row - first)));
}

/** The size of each wanted row, as far as its columns have been read. It drops the rows that would not fit. */
export class RowBudget {
  private readonly sizes: number[];

  constructor(
    readonly rows: number[],
    columns: Column[],
    private readonly mostBytes: number,
  ) {
    // Roughly what a row takes as JSON, less its text.
    const overhead = columns.reduce((sum, { name }) => sum + name.length + 16, 0);
    rows.length = Math.min(rows.length, Math.ceil(mostBytes / overhead));
    this.sizes = rows.map(() => overhead);
  }

  get bytes(): number {
    return this.rows.reduce((sum, _, at) => sum + (this.sizes[at] ?? 0), 0);
  }

  /** Reads a column of text up to the row that fills the budget. Gives nothing for any other column. */
  async readText(fetched: FetchedColumns, column: Column): Promise<Data | undefined> {
    const values: (Uint8Array | null)[] = [];
    let total = 0;
    const isPaged = await fetched.eachText(column, this.rows, (bytes, at) => {
      // A view would keep its whole page alive while the next ones are read.
      values.push(bytes && new Uint8Array(bytes));
      this.sizes[at] = (this.sizes[at] ?? 0) + (bytes?.length ?? 0);
      total += this.sizes[at];
      return total < this.mostBytes;
    });
    if (!isPaged) return undefined;
    this.rows.length = values.length;
    return textData(values);
  }
}

/** Some rows of a row group. With a budget, they are its rows: those that are left once all of this is read. */
export async function readRows(
  batches: AsyncIterable<FetchedColumns>,
  columns: Column[],
  rows: number[],
  budget?: RowBudget,
): Promise<Data[]> {
  const read = new Map<Column, Data>();
  for await (const fetched of batches) {
    for (const column of budget ? fetched.columns : []) {
      const text = await budget?.readText(fetched, column);
      if (text) read.set(column, text);
    }
    const rest = fetched.columns.filter((column) => !read.has(column));
    const [first = 0, last = 0] = [rows[0], rows.at(-1)];
    const run = await fetched.read(rest, first, last - first + 1);
    const within = rows.length <= last - first ? rows.map((row) => row - first) : undefined;
    for (const [at, data] of run.entries()) read.set(rest[at] as Column, within ? take(data, within) : data);
  }
  return columns.map((column) => {
    const data = read.get(column) as Data;
    return data.length > rows.length ? take(data, [...rows.keys()]) : data;
  });
}
