import { isNumeric, type Rows } from '../../shared/base/columns.ts';
import { printable } from './terminal.ts';

export interface Heading {
  title: string;
  isNumber?: boolean;
}

/** Columns of text, with numbers to the right. */
export function textTable(headings: Heading[], rows: string[][]): string {
  const lines = [headings.map(({ title }) => title), ...rows].map((cells) =>
    cells.map((cell) => printable(cell).replaceAll('\n', '\\n')),
  );
  const widths = headings.map((_, at) =>
    lines.reduce((widest, cells) => Math.max(widest, cells[at]?.length ?? 0), 0),
  );
  const padded = (cells: string[]): string =>
    widths
      .map((width, at) =>
        headings[at]?.isNumber ? (cells[at] ?? '').padStart(width) : (cells[at] ?? '').padEnd(width),
      )
      .join('  ')
      .trimEnd();
  return lines
    .toSpliced(
      1,
      0,
      widths.map((width) => '─'.repeat(width)),
    )
    .map(padded)
    .join('\n');
}

export function rowsTable({ columns, rows }: Rows): string {
  const headings = columns.map(({ name, type }) => ({ title: name, isNumber: isNumeric(type) }));
  return textTable(
    headings,
    rows.map((row) => row.map((cell) => cell ?? 'null')),
  );
}
